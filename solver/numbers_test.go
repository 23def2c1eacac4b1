package solver_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/permopt/permopt/solver"
)

func TestHugeCostsOnlyForbid(t *testing.T) {
	const n = 25
	var optima []float64
	for _, huge := range []float64{1e5, 1e12, 1e18, 1e30} {
		random, values, costs := rand.New(rand.NewPCG(1, 1)), make([]float64, n), make([]float64, n*n)
		for at := range costs {
			values[at%n], costs[at] = float64(at%n), float64(1+random.IntN(99))
			if random.IntN(3) == 0 {
				costs[at] = huge
			}
		}
		result := mustSolve(t.Context(), t, solver.Request{Options: solver.Options{NodeLimit: 200_000}, Problem: solver.Problem{
			Domain:      solver.Permutations{Values: values},
			Objectives:  []solver.Objective{{Expression: solver.Expression{Assignment: costs}}},
			Constraints: []solver.Constraint{{Expression: solver.Expression{Linear: values}, Min: new(4300.0)}},
		}}, nil)
		optima = append(optima, result.Best.Objectives[0])
		if result.Status != solver.StatusOptimal || slices.Max(optima) != slices.Min(optima) {
			t.Fatalf("with costs of %v: %s, and the optima so far are %v", huge, result.Status, optima)
		}
	}
}

func TestALongSortIsProvenWithoutASearch(t *testing.T) {
	const n = 10_000
	values := make([]float64, n)
	for i := range values {
		values[i] = float64(i + 1)
	}
	result := mustSolve(t.Context(), t, solver.Request{Options: solver.Options{NodeLimit: 2000}, Problem: solver.Problem{
		Domain:     solver.Permutations{Values: values},
		Objectives: []solver.Objective{{Expression: solver.Expression{Linear: values}}},
	}}, nil)
	if want := float64(n * (n + 1) * (n + 2) / 6); result.Status != solver.StatusOptimal || *result.Bound != want {
		t.Fatalf("%s with the bound %v, want %v", result.Status, *result.Bound, want)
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

func formulaProblem(values []float64, text string, low, high *float64) solver.Problem {
	return solver.Problem{
		Domain:      solver.Permutations{Values: values},
		Constraints: []solver.Constraint{{Expression: solver.Expression{Formula: text}, Min: low, Max: high}},
	}
}

func TestAThirdIsAThird(t *testing.T) {
	zero, large := new(0.0), []float64{1e7, 2e7, 2e7, 3e7}
	for _, c := range []struct {
		problem solver.Problem
		count   int64
		exact   bool
	}{
		{formulaProblem(large, "(x0 + x1 + x2)/3 - x3", zero, nil), 9, true},
		{formulaProblem([]float64{1e8, 3e8}, "x0/3 - x1", zero, zero), 1, true},
		{formulaProblem(large, "(x0/3 - x1)^2/7", nil, zero), 1, true},
		{formulaProblem([]float64{1, 2}, "9007199254740993*x0 - 9007199254740992*x0", nil, new(1.0)), 1, true},
		// These denominators leave no room for integers, so the true fractions decide.
		{formulaProblem([]float64{1e17, 3e17, 7}, "x0/3 - x1 + (x0 - 3*x1)/1000000007/1000000009", zero, zero), 1, false},
	} {
		result := mustSolve(t.Context(), t, solver.Request{Problem: c.problem, Task: solver.Count{}}, nil)
		if result.Count.Int64() != c.count || result.Exact != c.exact {
			t.Errorf("%s: %v points, exact %v", c.problem.Constraints[0].Expression.Formula, result.Count, result.Exact)
		}
	}
	request := solver.Request{Problem: formulaProblem(large, "(x0 + x1 + x2)/3 - x3", zero, nil), Task: solver.Check{Point: large}}
	if broken := mustSolve(t.Context(), t, request, nil).Verdict.Violations; len(broken) != 1 || broken[0].Amount != 4e7/3 {
		t.Errorf("violations %+v", broken)
	}
}

func TestALongIntegerInAFormulaIsNamed(t *testing.T) {
	err := solver.Validate(solver.Request{Problem: formulaProblem([]float64{1, 2}, "12345678901234567891*x0", new(0.0), nil)})
	if err == nil || !strings.Contains(err.Error(), "12345678901234567891") {
		t.Fatalf("error %v", err)
	}
}

// Two traces that cancel, and that no integer scale can hold, put every row into floating point.
// So the count must stay, however tiny the row's numbers.
func TestTheToleranceFollowsTheRow(t *testing.T) {
	for seed := range uint64(600) {
		d := newDrawer(seed)
		d.modest = true
		problem := d.problem(0)
		want := len(slices.DeleteFunc(slices.Clone(d.points), func(x []float64) bool { return !meetsNearly(problem, x) }))
		for i := range problem.Constraints {
			e := &problem.Constraints[i].Expression
			e.Terms = append(e.Terms, solver.Term{Coefficient: 1e-60, Variables: []int{0}}, solver.Term{Coefficient: -1e-60, Variables: []int{0}}, solver.Term{Variables: []int{d.n - 1}})
		}
		if got := mustSolve(t.Context(), t, solver.Request{Problem: problem, Task: solver.Count{}}, nil); got.Count.Int64() != int64(want) {
			t.Errorf("seed %d: %v points, want %d", seed, got.Count, want)
		}
	}
}

// meetsNearly allows for limits that were rounded from fractions.
func meetsNearly(p solver.Problem, x []float64) bool {
	return !slices.ContainsFunc(p.Constraints, func(c solver.Constraint) bool {
		value := nearest(valueAt(p.Domain, c.Expression, x))
		return c.Min != nil && value < *c.Min || c.Max != nil && value > *c.Max
	})
}

func TestAHugeConstantBesideAQuadraticAssignment(t *testing.T) {
	table := &solver.QuadraticAssignment{Distance: []float64{0, 9, 1, 4, 0, 8, 0, 9, 0}, Flow: []float64{0, 5, 2, 6, 0, 3, 0, 2, 0}}
	result := mustSolve(t.Context(), t, solver.Request{Problem: solver.Problem{
		Domain:     solver.Permutations{Values: []float64{1, 2, 3}},
		Objectives: []solver.Objective{{Expression: solver.Expression{Constant: 1e16, QuadraticAssignment: table}}},
	}}, nil)
	if result.Status != solver.StatusOptimal || result.Best.Objectives[0] != 1e16+59 {
		t.Fatalf("%s at %v", result.Status, result.Best)
	}
}

func TestCheckWithoutAnObjectiveDoesNotSearchForEver(t *testing.T) {
	const n = 52
	random, values := rand.New(rand.NewPCG(3, 3)), make([]float64, n)
	problem := solver.Problem{Domain: solver.Permutations{Values: values}}
	for i := range values {
		values[i] = float64(i)
	}
	for range 12 {
		row, sum := make([]float64, n), 0.0
		for i := range row {
			row[i] = float64(random.IntN(1e9))
			sum += row[i] * values[i]
		}
		problem.Constraints = append(problem.Constraints, solver.Constraint{Expression: solver.Expression{Linear: row}, Min: &sum, Max: &sum})
	}
	request := solver.Request{Problem: problem, Task: solver.Check{Point: values}, Options: solver.Options{TimeLimit: patience}}
	if result := mustSolve(t.Context(), t, request, nil); result.Status != solver.StatusComplete || !result.Verdict.Feasible || result.Elapsed >= patience {
		t.Fatalf("%s after %v, verdict %+v", result.Status, result.Elapsed, result.Verdict)
	}
}
