package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/permopt/permopt/cmd/permopt/internal/cli"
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
	notes := regexp.MustCompile(`(?m)^permopt: (read \d+ items|\d+ left out).*\n`)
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
