package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/permopt/permopt/cmd/permopt/internal/cli"
	"github.com/permopt/permopt/cmd/permopt/internal/layout"
)

// TestMain makes the test binary the command itself when it is called by that name.
func TestMain(m *testing.M) {
	if filepath.Base(os.Args[0]) == "permopt" {
		main()
	}
	for _, variable := range os.Environ() {
		if name, _, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "PERMOPT_") {
			os.Unsetenv(name) // no test may reach the developer's own server
		}
	}
	os.Exit(m.Run())
}

// An outcome is what a command line left behind.
type outcome struct {
	status         int
	stdout, stderr string
}

// execute runs a command line, whose words hold no spaces, in this process.
func execute(t *testing.T, stdin, line string) outcome {
	t.Helper()
	var stdout, stderr strings.Builder
	status := run(t.Context(), append([]string{}, strings.Fields(line)...), strings.NewReader(stdin), &stdout, &stderr)
	return outcome{status, stdout.String(), stderr.String()}
}

// wantOutput checks that a command succeeds with no more than a note on what it read, and prints each text with any spacing.
func wantOutput(t *testing.T, stdin, line string, texts ...string) string {
	t.Helper()
	got := execute(t, stdin, line)
	notes := regexp.MustCompile(`(?m)^permopt: (read \d+ items?|\d+ left out).*\n`)
	if got.status != cli.ExitResult || notes.ReplaceAllString(got.stderr, "") != "" {
		t.Errorf("%s: status %d, %s", line, got.status, got.stderr)
	}
	squeezed := regexp.MustCompile(` +`).ReplaceAllString(got.stdout, " ")
	for _, text := range texts {
		if !strings.Contains(squeezed, text) {
			t.Errorf("%s: %q is missing from\n%s", line, text, got.stdout)
		}
	}
	return got.stdout
}

func wantRefusal(t *testing.T, stdin, line, text string) {
	t.Helper()
	if got := execute(t, stdin, line); got.status != cli.ExitBadInput || got.stdout != "" || !strings.Contains(got.stderr, text) {
		t.Errorf("%s: got %+v, want a refusal with %q", line, got, text)
	}
}

func TestUsageMistakes(t *testing.T) {
	for line, want := range map[string]string{
		"slove x":                             "Did you mean this?",
		"solve":                               "name a file",
		"solve a b":                           "one file at a time",
		"solve - --limit 3":                   "unknown flag",
		"solve - --method best":               "choose one of auto, branch",
		"solve - --hint 1,,2":                 "number 2 is missing",
		"solve - --target NaN":                "not a finite number",
		"solve - --memory-limit 2x":           "not a size",
		"solve - --plot a.pdf":                ".svg or .png",
		"solve - --output a.xlsx":             "writes CSV",
		"solve - --json --output -":           "both want standard output",
		"solve no-such-file.json":             "no-such-file.json: ",
		"solve blades.csv":                    "balance and groups",
		"balance deck.json":                   "not a table",
		"convert - --output model.lp":         "writes JSON",
		"solve - --server http://127.0.0.1:1": "without http://",
		"check -":                             "needs a point",
		"solve - --encoding klingon":          "(see --encoding)",
		"solve - --output no/such.csv":        "no/such.csv",
	} {
		wantRefusal(t, smallDeck, line, want)
	}
}

func TestVersionAndCompletion(t *testing.T) {
	wantOutput(t, "", "version", "permopt "+buildVersion())
	wantOutput(t, "", "completion bash", "__start_permopt")
	if got := execute(t, "", "__complete bound x --relaxation s").stdout; !strings.Contains(got, "semidefinite\n") {
		t.Errorf("completions: %q", got)
	}
}

func wantNarrow(t *testing.T, text string) {
	t.Helper()
	for line := range strings.SplitSeq(text, "\n") {
		if layout.TextWidth(line) > layout.PageWidth {
			t.Errorf("wider than the page: %q", line)
		}
	}
}

func TestHelpFitsThePage(t *testing.T) {
	var visit func(*cobra.Command)
	visit = func(cmd *cobra.Command) {
		wantNarrow(t, wantOutput(t, "", strings.TrimPrefix(cmd.CommandPath(), "permopt")+" --help", "Usage:"))
		for _, sub := range cmd.Commands() {
			visit(sub)
		}
	}
	visit(newRootCommand())
}

func TestAnswersFitThePage(t *testing.T) {
	wantNarrow(t, wantOutput(t, "", "pareto ../../examples/clusters.json"))
	wantNarrow(t, wantOutput(t, "", "enumerate ../../examples/deck.json --limit 2", "bay6_stbd_high"))
	wantNarrow(t, wantOutput(t, "", "groups ../../examples/cells.csv --groups 2 --size 15 --node-limit 100", "C01"))
	wantNarrow(t, wantOutput(t, "domain: {booleans: {size: 200}}", "solve -", "x = "))
}
