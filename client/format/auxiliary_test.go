package format

import (
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"
)

func TestWhatModellingToolsAddIsTakenOut(t *testing.T) {
	const plain = "max\n o: 2 a + 3 b\nst\n r: 1 <= a + b <= 1.5\nbinary\n a b\nend\n"
	want, err := Read(strings.NewReader(plain), Options{})
	if err != nil {
		t.Fatal(err)
	}
	for tool, text := range map[string]string{
		"GLPK":   "max\n o: 2 a + 3 b\nst\n r: a + b - ~r_1 = 1\nbounds\n 0 <= ~r_1 <= 0.5\nbinary\n a b\nend\n",
		"Gurobi": "max\n o: 2 a + 3 b\nst\n r: Rgr + a + b = 1.5\nbounds\n Rgr <= 0.5\nbinary\n a b\nend\n",
		"PuLP":   "*SENSE:Maximize\nNAME\nROWS\n N o\n G r\nCOLUMNS\n a o 2 r 1\n b o 3 r 1\nRHS\n s r 1\nRANGES\n s r 0.5\nBOUNDS\n BV s a\n BV s b\nENDATA\n",
	} {
		warnings := 0
		got, err := Read(strings.NewReader(text), Options{Warn: func(*Error) { warnings++ }})
		if err != nil || warnings != 1 || !proto.Equal(got.Problem, want.Problem) {
			t.Errorf("%s: got %v, %v and %d warnings", tool, got, err, warnings)
		}
	}
	got, err := Read(strings.NewReader("max\n o: 10 ONE + 2 a\nst\n c: ONE = 1\nbinary\n a\nend\n"), Options{})
	if err != nil || len(got.Problem.Variables) != 1 || len(got.Problem.Constraints) != 0 {
		t.Fatalf("Pyomo: got %v, %v", got, err)
	}
	if terms := got.Problem.Objectives[0].GetMaximize().Terms; terms[0].Coefficient != 10 || len(terms[0].Variables) != 0 || terms[1].Variables[0] != 0 {
		t.Errorf("Pyomo: the objective is %v", terms)
	}
}

func TestPastingIsNamedAsTheCause(t *testing.T) {
	for text, want := range map[string]string{
		"```json\n{\"name\": \"a\"}\n```\n":                    "line 1, column 1: this is a Markdown fence",
		"```yaml\nname: a\n```\n":                              "line 1, column 1: this is a Markdown fence",
		"{\"name\":\u00a0\"a\"}":                               "line 1, column 9: this is a no-break space",
		"domain:\n\u00a0\u00a0booleans:\n    size: 3\nname: a": "line 2, column 1: this is a no-break space",
	} {
		if _, err := Read(strings.NewReader(text), Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}
