package solver_test

import (
	"slices"
	"testing"

	"github.com/permopt/permopt/solver"
)

func TestASourceNamesWhatProvedTheBound(t *testing.T) {
	minimize := func(d solver.Domain, terms ...solver.Term) solver.Problem {
		return solver.Problem{Domain: d, Objectives: []solver.Objective{{Expression: solver.Expression{Terms: terms}}}}
	}
	term := func(coefficient float64, variables ...int) solver.Term {
		return solver.Term{Coefficient: coefficient, Variables: variables}
	}
	values := solver.Permutations{Values: []float64{1, 2, 4, 7, 11}}
	quadratic := minimize(values, term(3, 0, 1), term(-2, 1, 2), term(5, 2, 3), term(-4, 0, 4), term(1, 3, 4), term(20, 0))
	attained := minimize(solver.Booleans{Size: 4}, term(-1, 0, 1, 2), term(-1, 1, 2, 3))
	unconstrained := loading() // so its polyhedral bound is the optimum
	unconstrained.Constraints = nil

	for _, c := range []struct {
		problem    solver.Problem
		relaxation solver.Relaxation
		want       []string
	}{
		{attained, solver.RelaxationConvex, []string{"range"}},
		{quadratic, solver.RelaxationConvex, []string{"range", "sphere", "convex"}},
		{quadratic, solver.RelaxationSemidefinite, []string{"range", "semidefinite"}},
		{loading(), solver.RelaxationPolyhedral, []string{"polyhedral"}},
		{loading(), solver.RelaxationSemidefinite, []string{"polyhedral", "semidefinite"}},
		{unconstrained, solver.RelaxationSemidefinite, []string{"polyhedral"}},
	} {
		var got []string
		request := solver.Request{Problem: c.problem, Task: solver.Relax{Relaxation: c.relaxation}}
		_, err := solver.Solve(t.Context(), request, func(e solver.Event) error {
			if e.Bound != nil {
				got = append(got, e.Bound.Source)
			}
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
		// A quick run of bounds may reach the caller as its last alone.
		got, last := slices.Compact(got), c.want[len(c.want)-1]
		foreign := slices.ContainsFunc(got, func(source string) bool { return !slices.Contains(c.want, source) })
		if foreign || len(got) == 0 || got[len(got)-1] != last {
			t.Errorf("%s: sources %v, want %v", c.relaxation, got, c.want)
		}
	}
}
