package solver_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/permopt/permopt/solver"
)

func formulaRequest(e solver.Expression) solver.Request {
	return solver.Request{Problem: solver.Problem{
		Variables:  []string{"bow", "middle", "stern"},
		Domain:     solver.Permutations{Values: []float64{1, 2, 3}},
		Objectives: []solver.Objective{{Maximize: true, Expression: e}},
	}}
}

func TestFormulaAddsToTheOtherParts(t *testing.T) {
	for _, c := range []struct {
		expression solver.Expression
		best       float64
		exact      bool
	}{
		{solver.Expression{Constant: 0.1, Formula: "0.2"}, 0.3, true},
		{solver.Expression{Linear: []float64{0.1, 0, 0}, Formula: "0.2*bow"}, 0.9, true},
		{solver.Expression{Formula: "bow/3"}, 1, true},
		{solver.Expression{Linear: []float64{1, 0, 0}, Formula: "1", Divisor: 3}, 4.0 / 3, true},
		{solver.Expression{Formula: "bow + 1e-40"}, 3, false},
	} {
		result, err := solver.Solve(t.Context(), formulaRequest(c.expression), nil)
		if err != nil {
			t.Fatal(err)
		}
		if got := result.Best.Objectives[0]; got != c.best || result.Exact != c.exact {
			t.Errorf("%+v: best %v, exact %v; want %v, %v", c.expression, got, result.Exact, c.best, c.exact)
		}
	}
}

func TestFormulaErrorNamesTheField(t *testing.T) {
	err := solver.Validate(formulaRequest(solver.Expression{Formula: "bow - stren"}))
	refusal, ok := errors.AsType[*solver.FieldError](err)
	if !ok || refusal.Field != "objectives[0].maximize.formula" || !strings.HasSuffix(refusal.Reason, `did you mean "stern"?`) {
		t.Errorf("got %v", err)
	}
}
