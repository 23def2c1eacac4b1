package wire

import (
	"slices"
	"testing"

	"google.golang.org/protobuf/encoding/protojson"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

func TestNeeds(t *testing.T) {
	formula := func(text string) string {
		return `{"problem": {"objectives": [{"minimize": {"formula": "` + text + `"}}]}}`
	}
	for text, want := range map[string][]string{
		`{"solve": {"all": true, "method": "METHOD_PENALTY"}, "options": {"timeLimit": "1s"}}`: nil,
		`{"solve": {"best": 3}}`:                                 {"permopt.v1.SolveTask.best"},
		`{"pareto": {"method": "METHOD_CCM"}}`:                   {"permopt.v1.ParetoTask.method"},
		`{"problem": {"constraints": [{}, {"require": "a>b"}]}}`: {"permopt.v1.Constraint.require"},
		formula("-3*bow - 2.5*(middle - stern)^2 + (x0^3)"):      nil,
		formula("abs(x0)"):                                       {formulas},
		formula("x0 / x1"):                                       {formulas},
		formula("x0 ^ x1"):                                       {formulas},
		formula("x0 and x1"):                                     {formulas},
		formula("(x0 < x1)"):                                     {formulas},
	} {
		request := &permoptv1.SolveRequest{}
		if err := protojson.Unmarshal([]byte(text), request); err != nil {
			t.Fatal(err)
		}
		if got := Needs(request); !slices.Equal(got, want) || len(got) > 0 && !Knows(got[0]) {
			t.Errorf("%s: got %q, want %q", text, got, want)
		}
	}
	if Knows("permopt.v1.Problem.weather") || Knows("formulas 99") {
		t.Error("it knows the future")
	}
}
