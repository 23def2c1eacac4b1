package solver_test

import (
	"errors"
	"fmt"
	"math"
	"testing"

	"github.com/permopt/permopt/solver"
)

// rankProducts asks for the orders of 1, …, n with low ≤ Σ i·xᵢ ≤ high.
func rankProducts(n int, low, high float64) solver.Problem {
	ranks := make([]float64, n)
	for i := range ranks {
		ranks[i] = float64(i + 1)
	}
	return solver.Problem{
		Domain:      solver.Permutations{Values: ranks},
		Constraints: []solver.Constraint{{Expression: solver.Expression{Linear: ranks}, Min: &low, Max: &high}},
	}
}

// finalPoints runs a request, and fails the test if a final point comes twice.
func finalPoints(t *testing.T, request solver.Request) (solver.Result, []solver.Solution) {
	t.Helper()
	var points []solver.Solution
	seen := map[string]bool{}
	result, err := solver.Solve(t.Context(), request, func(e solver.Event) error {
		if e.Solutions == nil || !e.Solutions.Final {
			return nil
		}
		for _, s := range e.Solutions.Items {
			if seen[fmt.Sprint(s.Point)] {
				return fmt.Errorf("%v came twice", s.Point)
			}
			seen[fmt.Sprint(s.Point)], points = true, append(points, s)
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return result, points
}

var listingMethods = []solver.Method{solver.MethodAuto, solver.MethodBranch, solver.MethodHorizontal}

func TestEnumerateAndCountReportWhatTheyKnow(t *testing.T) {
	for name, c := range map[string]struct {
		problem solver.Problem
		points  int
	}{
		"the best and its 5 neighbours": {rankProducts(6, 90, 91), 6},
		"all":                           {rankProducts(6, 0, 1000), 720},
		"out of range":                  {rankProducts(6, 92, 93), 0},
		"in a gap":                      {rankProducts(3, 12, 12), 0},
		"one position":                  {rankProducts(1, 1, 1), 1},
	} {
		for _, method := range listingMethods {
			for task, streamed := range map[solver.Task]int{solver.Enumerate{Method: method}: c.points, solver.Count{Method: method}: 0} {
				result, points := finalPoints(t, solver.Request{Problem: c.problem, Task: task})
				if result.Status != solver.StatusComplete || result.Limit != "" || result.Count.Int64() != int64(c.points) || len(points) != streamed {
					t.Errorf("%s, %#v: %+v after %d points", name, task, result, len(points))
				}
			}
		}
	}
}

func TestEnumerateOnlyEvaluatesObjectives(t *testing.T) {
	problem := rankProducts(3, 13, 14)
	problem.Objectives = []solver.Objective{
		{Maximize: true, Expression: solver.Expression{Linear: []float64{1, 0, 0}}},
		{Expression: solver.Expression{Terms: []solver.Term{{Coefficient: 1, Variables: []int{1, 2}}}}},
	}
	_, points := finalPoints(t, solver.Request{Problem: problem, Task: solver.Enumerate{Method: solver.MethodHorizontal}})
	for _, s := range points {
		if s.Objectives[0] != s.Point[0] || s.Objectives[1] != s.Point[1]*s.Point[2] {
			t.Errorf("%v is valued at %v", s.Point, s.Objectives)
		}
	}
	if len(points) != 3 {
		t.Errorf("%d points, want 3", len(points))
	}
}

func TestStoppedListsClaimNoMoreThanTheyHave(t *testing.T) {
	wide := rankProducts(30, 7000, 7500)
	result, points := finalPoints(t, solver.Request{Problem: wide, Task: solver.Enumerate{Limit: 1000}})
	if result.Status != solver.StatusFeasible || result.Limit != solver.LimitSolutions || result.Count.Int64() != 1000 || len(points) != 1000 {
		t.Errorf("at the limit of solutions: %+v after %d points", result, len(points))
	}
	for nodes, want := range map[int64]solver.Status{1: solver.StatusUnknown, 20_000: solver.StatusFeasible} {
		result, _ = finalPoints(t, solver.Request{Problem: wide, Task: solver.Count{}, Options: solver.Options{NodeLimit: nodes}})
		if result.Status != want || result.Limit != solver.LimitNodes || (result.Count.Sign() > 0) != (want == solver.StatusFeasible) {
			t.Errorf("after %d nodes: %+v, want %s", nodes, result, want)
		}
	}
}

func TestCountNeedsNoMemory(t *testing.T) {
	var counts []int64
	for _, memory := range []int64{0, 20_000} {
		request := solver.Request{Problem: rankProducts(10, 330, 1000), Task: solver.Count{}, Options: solver.Options{MemoryLimit: memory, Threads: 1}}
		result, _ := finalPoints(t, request)
		counts = append(counts, result.Count.Int64())
		if result.Status != solver.StatusComplete || counts[0] != counts[len(counts)-1] {
			t.Errorf("with %d bytes: %+v, counts %v", memory, result, counts)
		}
	}
}

func TestAllOptima(t *testing.T) {
	// The two greatest values go in front in either order, and the other five anywhere: 2·5! ways.
	for _, weight := range []float64{1, math.Sqrt2 * 1e3} {
		problem := rankProducts(7, 0, 1000)
		problem.Objectives = []solver.Objective{{Maximize: true, Expression: solver.Expression{Linear: []float64{weight, weight, 0, 0, 0, 0, 0}}}}
		for _, method := range listingMethods {
			result, points := finalPoints(t, solver.Request{Problem: problem, Task: solver.Optimize{All: true, Method: method}})
			if result.Status != solver.StatusOptimal || result.Count.Int64() != 240 || len(points) != 240 {
				t.Errorf("%s, weight %v: %+v after %d points", method, weight, result, len(points))
			}
		}
	}
	result, _ := finalPoints(t, solver.Request{Problem: rankProducts(3, 12, 12), Task: solver.Optimize{All: true}})
	if result.Status != solver.StatusInfeasible || result.Count.Sign() != 0 {
		t.Errorf("with no point: %+v", result)
	}
}

func TestStoppedListOfOptimaIsNotOptimal(t *testing.T) {
	problem := rankProducts(14, 0, 1e6)
	problem.Objectives = []solver.Objective{{Expression: solver.Expression{Terms: []solver.Term{{Coefficient: 1, Variables: []int{0}}}}}}
	result, points := finalPoints(t, solver.Request{Problem: problem, Task: solver.Optimize{All: true}, Options: solver.Options{NodeLimit: 20_000}})
	if result.Status != solver.StatusFeasible || result.Limit != solver.LimitNodes || *result.Gap != 0 || result.Count.Int64() != int64(len(points)) {
		t.Errorf("%+v after %d points", result, len(points))
	}
}

func TestListingRefusals(t *testing.T) {
	linear, squared := rankProducts(3, 0, 20), rankProducts(3, 0, 20)
	squared.Constraints[0].Expression.Terms = []solver.Term{{Coefficient: 1, Variables: []int{0, 1}}}
	for _, c := range []struct {
		field   string
		problem solver.Problem
		task    solver.Task
	}{
		{"enumerate.limit", linear, solver.Enumerate{Limit: -1}},
		{"enumerate.method", linear, solver.Enumerate{Method: solver.MethodPenalty}},
		{"count.method", linear, solver.Count{Method: "guess"}},
		{"count.method", squared, solver.Count{Method: solver.MethodHorizontal}},
		{"solve.method", squared, solver.Optimize{Method: solver.MethodHorizontal}},
	} {
		err := solver.Validate(solver.Request{Problem: c.problem, Task: c.task})
		if refusal, ok := errors.AsType[*solver.FieldError](err); !ok || refusal.Field != c.field {
			t.Errorf("%#v: %v, want a refusal of %s", c.task, err, c.field)
		}
	}
}
