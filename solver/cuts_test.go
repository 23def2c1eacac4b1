package solver_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/permopt/permopt/solver"
)

var cuttingMethods = []solver.Method{solver.MethodCCM, solver.MethodMCCM, solver.MethodCPCM, solver.MethodSCM, solver.MethodPSCM}

// loading has a gap between its polyhedral bound and its optimum.
func loading() solver.Problem {
	return solver.Problem{
		Domain:     solver.Permutations{Values: []float64{2, 3, 7, 11, 12, 20}},
		Objectives: []solver.Objective{{Maximize: true, Expression: solver.Expression{Linear: []float64{9, 4, 7, 1, 8, 3}}}},
		Constraints: []solver.Constraint{
			{Expression: solver.Expression{Linear: []float64{8, 1, 9, 2, 5, 6}}, Max: new(270.0)},
			{Expression: solver.Expression{Linear: []float64{3, 7, 1, 4, 9, 2}}, Max: new(225.0)},
		},
	}
}

// solveForBounds returns the result of a task, and the bounds that it streamed.
func solveForBounds(t *testing.T, problem solver.Problem, task solver.Task) (result solver.Result, bounds []float64) {
	t.Helper()
	result, err := solver.Solve(t.Context(), solver.Request{Problem: problem, Task: task}, func(e solver.Event) error {
		if e.Bound != nil {
			bounds = append(bounds, e.Bound.Value)
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return result, bounds
}

func TestCuttingMethodsProveTheOptimumAndCountTheirWork(t *testing.T) {
	want, _ := solveForBounds(t, loading(), solver.Optimize{})
	for _, method := range cuttingMethods {
		got, _ := solveForBounds(t, loading(), solver.Optimize{Method: method})
		if got.Status != solver.StatusOptimal || *got.Bound != *want.Bound {
			t.Errorf("%s: %s at %v, want %v", method, got.Status, *got.Bound, *want.Bound)
		}
		stats := got.Statistics
		if closed := stats.GapClosedByCuts; stats.Cuts == 0 || stats.Iterations == 0 || closed == nil || *closed <= 0 || *closed > 1 {
			t.Errorf("%s: statistics %+v", method, stats)
		}
	}
}

func TestSeparationEqualsAndSemidefiniteBeatsThePolyhedralBound(t *testing.T) {
	optimum, _ := solveForBounds(t, loading(), solver.Optimize{})
	polyhedral, _ := solveForBounds(t, loading(), solver.Relax{})
	got, _ := solveForBounds(t, loading(), solver.Relax{Relaxation: solver.RelaxationSeparation})
	near := func(a, b float64) bool { return math.Abs(a-b) < 1e-6 }
	if got.Status != solver.StatusComplete || !near(*got.Bound, *polyhedral.Bound) || !slices.EqualFunc(got.Multipliers, polyhedral.Multipliers, near) {
		t.Errorf("separation: %s at %v by %v, want %v by %v", got.Status, *got.Bound, got.Multipliers, *polyhedral.Bound, polyhedral.Multipliers)
	}
	got, bounds := solveForBounds(t, loading(), solver.Relax{Relaxation: solver.RelaxationSemidefinite})
	if got.Status != solver.StatusComplete || bounds[0] > *polyhedral.Bound || *got.Bound > *polyhedral.Bound-1 || *got.Bound < *optimum.Bound {
		t.Errorf("semidefinite: %s from %v to %v, for a gap from %v to %v", got.Status, bounds[0], *got.Bound, *polyhedral.Bound, *optimum.Bound)
	}
}

func TestBoundsAndCutsRefuseWhatDoesNotFit(t *testing.T) {
	large, squared := loading(), loading()
	large.Domain = solver.Permutations{Values: make([]float64, 201), Length: 6}
	for i := range 201 {
		large.Domain.(solver.Permutations).Values[i] = float64(i)
	}
	squared.Constraints[1].Expression.Terms = []solver.Term{{Coefficient: 1, Variables: []int{0, 1}}}
	for want, request := range map[string]solver.Request{
		"solve.method: scm takes at most 200":                            {Problem: large, Task: solver.Optimize{Method: solver.MethodSCM}},
		"solve.method: ccm does not take products, as in constraints[1]": {Problem: squared, Task: solver.Optimize{Method: solver.MethodCCM}},
		"bound.relaxation: separation does not take products":            {Problem: squared, Task: solver.Relax{Relaxation: solver.RelaxationSeparation}},
		"needs a matrix of order 1201, above its limit of 600":           {Problem: large, Task: solver.Relax{Relaxation: solver.RelaxationSemidefinite}},
		"semidefinite does not take products, as in constraints[1]":      {Problem: squared, Task: solver.Relax{Relaxation: solver.RelaxationSemidefinite}},
	} {
		var refusal *solver.FieldError
		if err := solver.Validate(request); !errors.As(err, &refusal) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
