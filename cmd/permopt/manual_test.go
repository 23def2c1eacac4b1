//go:build unix

package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var fencedBlock = regexp.MustCompile("(?ms)^```(\\w*)(?: (\\S+))?\n(.*?)^```$")

// A step is a block of commands in the manual, and the lines that the manual says it prints.
type step struct {
	commands string
	shown    []string
}

// stepsOf reads a page as its reader would follow it. A block with a file's name after its language
// is saved, and one of sh or console is run. The test starts the server by itself.
func stepsOf(page string) (steps []step) {
	for _, block := range fencedBlock.FindAllStringSubmatch(page, -1) {
		language, file, text := block[1], block[2], block[3]
		switch {
		case file != "":
			steps = append(steps, step{commands: fmt.Sprintf("cat > %s <<'END OF FILE'\n%sEND OF FILE\n", file, text)})
		case language == "sh" && !strings.HasPrefix(text, "permopt serve"):
			steps = append(steps, step{commands: text})
		case language == "console":
			steps = append(steps, consoleStep(text))
		}
	}
	return steps
}

func consoleStep(text string) (s step) {
	continued := false
	for line := range strings.Lines(text) {
		command, prompted := strings.CutPrefix(line, "$ ")
		if prompted || continued {
			s.commands += command
			continued = strings.HasSuffix(line, "\\\n") || strings.HasSuffix(line, "|\n")
		} else {
			s.shown = append(s.shown, line)
		}
	}
	return s
}

// missingLine returns the first of the shown lines that is not printed in its turn, or "". Spaces do
// not count, "…" stands for any text, and more may be printed than is shown.
func missingLine(shown []string, output string) string {
	squeezed := func(line string) string { return strings.Join(strings.Fields(line), "") }
	printed := strings.Split(output, "\n")
	for _, line := range shown {
		if squeezed(line) == "" || squeezed(line) == "…" {
			continue
		}
		pattern := regexp.MustCompile("^" + strings.ReplaceAll(regexp.QuoteMeta(squeezed(line)), "…", ".*") + "$")
		at := slices.IndexFunc(printed, func(line string) bool { return pattern.MatchString(squeezed(line)) })
		if at < 0 {
			return line
		}
		printed = printed[at+1:]
	}
	return ""
}

// TestManual follows each page in one shell, in a folder that has only the examples. A command may
// fail only if the page shows what it then prints.
func TestManual(t *testing.T) {
	if testing.Short() {
		t.Skip("takes some seconds")
	}
	for name, programs := range map[string][]string{"tutorial.md": nil, "recipes.md": nil, "http.md": {"curl", "jq"}} {
		t.Run(name, func(t *testing.T) {
			for _, program := range programs {
				if _, err := exec.LookPath(program); err != nil {
					t.Skip(err) // .ci/run installs it
				}
			}
			followPage(t, contentOf(t, filepath.Join(repository, "docs", name)))
		})
	}
}

func followPage(t *testing.T, page string) {
	const endOfStep = "end of step, with status "
	folder, binary := installInTemporaryFolder(t)
	_, url := startOwnServer(t, binary, folder)
	steps := stepsOf(strings.ReplaceAll(page, "localhost:8080", strings.TrimPrefix(url, "http://")))
	script := "set -o pipefail\n"
	for _, s := range steps {
		script += fmt.Sprintf("status=0; trap 'status=$?' ERR\n%secho \"%s$status\"\n", s.commands, endOfStep)
	}
	shell := exec.CommandContext(t.Context(), "bash", "-c", script)
	shell.Dir, shell.Env = folder, []string{"PATH=" + folder + ":" + os.Getenv("PATH"), "HOME=" + folder}
	output, err := shell.CombinedOutput()
	if err != nil || len(steps) < 5 {
		t.Fatalf("%d steps: %v\n%s", len(steps), err, output)
	}
	rest := string(output)
	for _, s := range steps {
		var printed, status string
		printed, rest, _ = strings.Cut(rest, endOfStep)
		status, rest, _ = strings.Cut(rest, "\n")
		missing := missingLine(s.shown, printed)
		if missing != "" || status != "0" && s.shown == nil {
			t.Errorf("%sends with status %s, and lacks the line %q in\n%.3000s", s.commands, status, missing, printed)
		}
	}
}

var (
	recipeFile = regexp.MustCompile("(?ms)^```yaml \\S+\n(.*?)^```$")
	recipeRule = regexp.MustCompile("(?m)^\\| [^|]+ \\| `(.+)` \\|$")
)

// TestRecipesOtherRules puts each rule in a recipe's table in the place of the recipe's own.
func TestRecipesOtherRules(t *testing.T) {
	for _, recipe := range strings.Split(contentOf(t, filepath.Join(repository, "docs", "recipes.md")), "\n## ")[1:] {
		file := recipeFile.FindStringSubmatch(recipe)[1]
		rules := recipeRule.FindAllStringSubmatch(recipe, -1)
		if len(rules) == 0 {
			t.Errorf("no rules in %.20q", recipe)
		}
		for _, rule := range rules {
			section := "constraints:\n"
			if strings.Contains(rule[1], "imize: ") {
				section = "objectives:\n"
			}
			head, _, _ := strings.Cut(file, section)
			wantOutput(t, head+section+"  - "+rule[1], "solve - --threads 1", "Optimal")
		}
	}
}
