package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/permopt/permopt/cmd/permopt/internal/cli"
)

// smallDeck has two feasible points: 80,35,95 is worth 527 and 95,35,80 is worth 572.
const smallDeck = `variables: [bow, middle, stern]
domain: {permutations: {values: [35, 80, 95]}}
objectives:
  - maximize: {linear: [4.2, 2.2, 1.2]}
constraints:
  - {name: trim, expression: {linear: [-1, 0, 1]}, min: -20, max: 20}
`

const (
	impossibleDeck = smallDeck + "  - {name: hatch, expression: {linear: [0, 1, 0]}, min: 50}\n"
	twoObjectives  = `{domain: {booleans: {size: 2}}, objectives: [{name: gain, maximize: {linear: [1, 2]}}, {name: cost, minimize: {linear: [3, 1]}}]}`
)

func TestTasksForPeople(t *testing.T) {
	wantOutput(t, smallDeck, "solve -", "bow 95\nmiddle 35\nstern 80\n", "Optimal", "objective 572\n")
	wantOutput(t, smallDeck, "solve - --all", "objective bow middle stern\n 572 95 35 80\n", "count 1 point\n")
	wantOutput(t, smallDeck, "enumerate -", " 527 80 35 95\n", " 572 95 35 80\n", "Complete", "count 2 points")
	wantOutput(t, smallDeck, "enumerate - --limit 1", "Stopped at the limit on points", "at least 1 point")
	wantOutput(t, smallDeck, "count -", "count 2 points")
	wantOutput(t, smallDeck, "bound -", "shadow price", "trim from -20 to 20", "\nbound ")
	wantOutput(t, smallDeck, "check - --point 95,35,80", "Feasible and optimal")
	wantOutput(t, smallDeck, "check - --point 80,35,95", "A better point has objective 572", "Feasible but not optimal")
	wantOutput(t, smallDeck, "check - --point 35,80,95", "trim from -20 to 20 60 40", "Not feasible")
	wantOutput(t, smallDeck, "check - --point 35,35,95", "Not in the domain")
	wantOutput(t, impossibleDeck, "solve - --explain", " trim from -20 to 20\n hatch at least 50\n", "Infeasible")
	wantOutput(t, twoObjectives, "pareto -", "gain cost x0 x1\n", " 2 1 0 1\n", "count 3 points")
	wantOutput(t, twoObjectives, "check - --point 1,0", "dominated", "Pareto efficient no")
	wantOutput(t, "Max\n a + 2 b\nst\n a + b <= 1\nBin\n a b\nEnd", "solve -", "a 0\nb 1\n")
	wantOutput(t, "2  0 1 0 0  0 3 4 0", "solve -", "x = 1,2\n", "objective 3\n")
}

func TestRefusalsPointIntoTheFileOrAtTheFlag(t *testing.T) {
	wantRefusal(t, strings.Replace(smallDeck, "-1, 0, 1", "-1, 0", 1), "solve -", "standard input: line 6, column 31: constraints[0].expression.linear: 2 coefficients")
	wantRefusal(t, smallDeck, "solve - --relative-gap -1", "permopt: --relative-gap: ")
	wantRefusal(t, smallDeck, "solve - --hint 1,2", "permopt: --hint: ")
	wantRefusal(t, smallDeck, "count - --time-limit -1s", "permopt: --time-limit: ")
}

func TestNamesCannotCommandATerminal(t *testing.T) {
	problem := strings.Replace(smallDeck, "bow", `"\e[2J\n\u202e"`, 1)
	for _, line := range []string{"solve -", "enumerate -"} {
		wantOutput(t, problem, line, `\x1b[2J\n\u202e`)
	}
}

func TestConvertGivesTheSameProblem(t *testing.T) {
	converted := wantOutput(t, smallDeck, "convert -", `"variables":["bow","middle","stern"]`)
	wantOutput(t, converted, "solve - --format json", "objective 572\n")
}

func contentOf(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func TestOutputFiles(t *testing.T) {
	t.Chdir(t.TempDir())
	wantOutput(t, strings.Replace(smallDeck, "bow", "=bow", 1), "solve - --output plan.csv --plot plan.svg", "Optimal")
	const plan = "objective,'=bow,middle,stern\n572,95,35,80\n"
	if got := contentOf(t, "plan.csv"); got != plan || !strings.Contains(contentOf(t, "plan.svg"), "proven bound") {
		t.Errorf("plan.csv: %q, or the picture has no bound", got)
	}

	wantRefusal(t, twoObjectives, "solve - --output plan.csv --plot new.png", "pareto")
	if files, _ := filepath.Glob("*"); contentOf(t, "plan.csv") != plan || len(files) != 2 {
		t.Errorf("a refused run changed the files: %v", files)
	}

	wantOutput(t, impossibleDeck, "solve - --output plan.csv", "Infeasible")
	if got := contentOf(t, "plan.csv"); got != "objective,bow,middle,stern\n" {
		t.Errorf("an infeasible run left %q", got)
	}

	front := wantOutput(t, twoObjectives, "pareto - --output - --plot front.svg", "gain,cost,x0,x1\n", "2,1,0,1\n")
	if strings.Count(front, "\n") != 4 || !strings.Contains(contentOf(t, "front.svg"), "cost (less is better)") {
		t.Errorf("the front: %q, or its picture has no axis", front)
	}

	wantOutput(t, smallDeck, "convert - --output deck.json")
	wantRefusal(t, "", "convert deck.json --output ./deck.json", "would be overwritten")
}

func TestEveryTaskSaysWhenItIsNotExact(t *testing.T) {
	const problem = `{"domain": {"permutations": {"values": [1, 2]}}, "objectives": [{"minimize": {"linear": [1, 2]}}],
		"constraints": [{"expression": {"linear": [0.7071067811865476, 1e-30]}, "max": 1}]}`
	for _, task := range []string{"count", "enumerate", "bound", "pareto", "check --point 1,2"} {
		wantOutput(t, problem, task+" -", "not exact")
	}
	wantOutput(t, problem, "solve -", "up to rounding error")
}

// An interrupter presses Ctrl-C at the first line that it is shown.
type interrupter struct {
	strings.Builder
	press func()
}

func (w *interrupter) Write(p []byte) (int, error) {
	w.press()
	return w.Builder.Write(p)
}

func TestInterruptionInProcessGivesTheSolversResult(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	out := &interrupter{press: cancel}
	status := run(ctx, strings.Fields("enumerate - --json"), strings.NewReader("domain: {booleans: {size: 60}}"), out, io.Discard)
	text := strings.TrimSpace(out.String())
	last := text[strings.LastIndexByte(text, '\n')+1:]
	want := fmt.Sprintf(`"limit":"LIMIT_CANCELLED","exact":true,"count":"%d"`, strings.Count(text, `"point"`))
	if status != cli.ExitResult || !strings.Contains(last, want) {
		t.Errorf("status %d, got %.300s, want %s", status, last, want)
	}
}
