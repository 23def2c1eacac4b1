package solver_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/permopt/permopt/solver"
)

func TestHugeCostsOnlyForbid(t *testing.T) {
	const n = 25
	var optima []float64
	for _, huge := range []float64{1e5, 1e12, 1e18, 1e30} {
		random, values, costs := rand.New(rand.NewPCG(1, 1)), make([]float64, n), make([]float64, n*n)
		for at := range costs {
			if values[at%n], costs[at] = float64(at%n), float64(1+random.IntN(99)); random.IntN(3) == 0 {
				costs[at] = huge
			}
		}
		result := mustSolve(t.Context(), t, solver.Request{Options: solver.Options{NodeLimit: 200_000}, Problem: solver.Problem{
			Domain:      solver.Permutations{Values: values},
			Objectives:  []solver.Objective{{Expression: solver.Expression{Assignment: costs}}},
			Constraints: []solver.Constraint{{Expression: solver.Expression{Linear: values}, Min: new(4300.0)}},
		}}, nil)
		if optima = append(optima, result.Best.Objectives[0]); result.Status != solver.StatusOptimal || slices.Max(optima) != slices.Min(optima) {
			t.Fatalf("with costs of %v: %s, and the optima so far are %v", huge, result.Status, optima)
		}
	}
}

func TestRoundingCoarserThanTheToleranceLosesNoPoint(t *testing.T) {
	row := solver.Expression{Linear: []float64{math.Sqrt2 / 2, math.Sqrt2 / 2, -math.Sqrt2 / 2}}
	problem := solver.Problem{
		Domain:      solver.Permutations{Values: []float64{100000000.1, 200000000.2, 300000000.3}},
		Constraints: []solver.Constraint{{Expression: row, Min: new(0.0), Max: new(0.0)}},
	}
	solve := func(task solver.Task) solver.Result {
		return mustSolve(t.Context(), t, solver.Request{Problem: problem, Task: task}, nil)
	}
	status, count := solve(solver.Optimize{}).Status, solve(solver.Count{}).Count
	verdict := solve(solver.Check{Point: []float64{100000000.1, 200000000.2, 300000000.3}}).Verdict
	if status != solver.StatusOptimal || count.Int64() != 2 || !verdict.Feasible {
		t.Fatalf("%s, %v points, verdict %+v", status, count, verdict)
	}
}

func TestAnExpressionThatWouldUnderflowIsRefused(t *testing.T) {
	err := solver.Validate(solver.Request{Problem: solver.Problem{
		Domain:     solver.Permutations{Values: []float64{1e-170, 2e-170}},
		Objectives: []solver.Objective{{Expression: solver.Expression{Terms: []solver.Term{{Coefficient: 1e90, Variables: []int{0, 0}}}}}},
	}})
	if refusal, ok := errors.AsType[*solver.FieldError](err); !ok || refusal.Field != "objectives[0].minimize" {
		t.Fatalf("error %v", err)
	}
}
