package format

import (
	"fmt"
	"strings"
	"testing"
)

// Each file has one $, which the refusal of its formula must point at.
func TestRefusalPointsAtTheCharacter(t *testing.T) {
	for _, text := range []string{
		"constraints:\n  - é + $ < 3",
		"constraints:\n  - require: &rule 'x[0] == ''a'' and $'",
		"constraints:\n  - a +\n    b +\n\n    $",
		"constraints:\n  - > # note\n    a +\n    b + $\n",
		"constraints:\n  - |\n    a +\n      b + $\n",
		"constraints: [\"a \\\n  + \\\"b\\\" + $\"]",
		`{"constraints": [{"require": "a \u003c\n\t\"\ud83d\ude00\" \/ $"}]}`,
	} {
		file, err := Read(strings.NewReader(text), Options{})
		if err != nil {
			t.Fatal(err)
		}
		formula := file.Problem.GetConstraints()[0].GetRequire()
		inner := (&source{text: formula}).errorAt(strings.Index(formula, "$"), "bad")
		want := (&source{text: text}).errorAt(strings.Index(text, "$"), "constraints[0].require: bad")
		if got := file.Refusal("constraints[0].require", strings.TrimPrefix(inner.Error(), "line 1, ")); *got != *want {
			t.Errorf("%q: got %v, want %v", text, got, want)
		}
	}
}

func TestRefusalOfAField(t *testing.T) {
	file, err := Read(strings.NewReader("data:\n  T: [1]\n  t: [1, 2]\nobjectives:\n  - minimize: (a +\nname: b"), Options{})
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range [][3]string{
		{"data.t[1]", "bad", "line 3, column 10: data.t[1]: bad"},
		{"objectives[0].minimize.formula", "column 5: it ends", "line 5, column 19: objectives[0].minimize.formula: it ends"},
		{"domain", "missing", "domain: missing"},
	} {
		if got := file.Refusal(c[0], c[1]).Error(); got != c[2] {
			t.Errorf("got %q, want %q", got, c[2])
		}
	}
}

func TestFirstGuessesAreToldWhatToWrite(t *testing.T) {
	wantFaults(t, YAML, map[string]string{
		"objectives:\n  - minimize: |a - b|\n":             "line 2, column 15: write abs(a - b)",
		"constraints:\n  - |x[0] - x[1]| < 3\n":            "write abs(a - b)",
		"constraints:\n  - > a < 3\n":                      "begins on the next line",
		"constraints:\n  - 'paint' != x[0]\n":              "begins with a quote",
		"constraints:\n  - !(a < b)\n":                     `write "not"`,
		"constraints:\n  - ! a < b\n":                      `write "not"`,
		"constraints:\n  - !a or b\n":                      `write "not"`,
		"constraints: [x[0] < 3]\n":                        "needs quotes",
		"constraints:\n  - {name: a, require: x[0] < 3}\n": "needs quotes",
		"objectives: [{minimize: max(a, b)}]\n":            "put the formula in quotes",
		"constraints:\n  - sum(x[4: 8]) < 3\n":             "put the formula in quotes",
		"objectives:\n  - minimize: sum(x[4: 8])\n":        "write x[4:8]",
		"items: [a, b]\n":                                  "belongs under domain.permutations",
		"minimize: a\n":                                    "belongs under objectives",
		"objectives:\n  minimize: a\n":                     "begins with a dash",
	})
}

func TestTablesAreHeldAgainstTheValues(t *testing.T) {
	const model = "domain: {permutations: {values: %s, length: 2}}\nobjectives: [minimize: {assignment: %s}]"
	wantFaults(t, YAML, map[string]string{fmt.Sprintf(model, "[1, 2, 3]", "[[1, 2], [3, 4], [5, 6]]"): "need one for each of the 3"})
	for values, want := range map[string]int{"[1, 2, 2]": 0, "[2, 1]": 1} {
		warnings := 0
		read(t, fmt.Sprintf(model, values, "[1, 2, 3, 4]"), Options{Warn: func(*Error) { warnings++ }})
		if warnings != want {
			t.Errorf("%s: %d warnings", values, warnings)
		}
	}
}
