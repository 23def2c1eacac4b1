package solver_test

import (
	"errors"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/permopt/permopt/solver"
)

// tradeOff has the efficient vector (6, 10), which no weighted sum finds.
func tradeOff() solver.Problem {
	return solver.Problem{
		Domain: solver.Permutations{Values: []float64{1, 2, 4}},
		Objectives: []solver.Objective{
			{Maximize: true, Expression: solver.Expression{Linear: []float64{2, 1, 0}}},
			{Maximize: true, Expression: solver.Expression{Linear: []float64{0, 1, 3}}},
		},
	}
}

func finalVectors(t *testing.T, problem solver.Problem, task solver.Task) (vectors [][]float64, result solver.Result) {
	t.Helper()
	request := solver.Request{Problem: problem, Task: task, Options: solver.Options{Threads: 1}}
	result, err := solver.Solve(t.Context(), request, func(event solver.Event) error {
		if event.Solutions != nil && event.Solutions.Final {
			for _, item := range event.Solutions.Items {
				vectors = append(vectors, item.Objectives)
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return vectors, result
}

func TestParetoStreamsTheUnsupportedPointLast(t *testing.T) {
	got, result := finalVectors(t, tradeOff(), solver.Pareto{})
	if result.Status != solver.StatusComplete || result.Count.Int64() != 5 || slices.IndexFunc(got, func(v []float64) bool { return v[0] == 6 }) < 3 {
		t.Errorf("%v with %v", result.Status, got)
	}
	slices.SortFunc(got, slices.Compare)
	if want := [][]float64{{4, 14}, {5, 13}, {6, 10}, {9, 7}, {10, 5}}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestParetoWeightsCountInEachDirection(t *testing.T) {
	got, result := finalVectors(t, tradeOff(), solver.Pareto{Weights: []float64{1.5, 1}})
	if want := [][]float64{{5, 13}, {9, 7}}; result.Status != solver.StatusComplete || len(got) != 1 ||
		!slices.Equal(result.Best.Objectives, got[0]) || !slices.Equal(got[0], want[0]) && !slices.Equal(got[0], want[1]) {
		t.Errorf("%v with %v, want one of %v", result.Status, got, want)
	}
}

func TestParetoWeightsSayWhenTheirSumIsRounded(t *testing.T) {
	for weight, want := range map[float64]bool{1e-9: true, 1e-20: false} {
		if _, result := finalVectors(t, tradeOff(), solver.Pareto{Weights: []float64{1, weight}}); result.Exact != want {
			t.Errorf("weight %v: exact is %v", weight, result.Exact)
		}
	}
}

func TestCheckVerdicts(t *testing.T) {
	problem, yes, no := tradeOff(), new(true), new(false)
	problem.Constraints = []solver.Constraint{{Expression: solver.Expression{Linear: []float64{0.1, 0, 0.2}}, Max: new(0.95)}}
	for _, c := range []struct {
		point []float64
		want  solver.Verdict
	}{
		{[]float64{1, 4, 2}, solver.Verdict{InDomain: true, Feasible: true, Pareto: yes, Slater: yes, Smale: yes, Objectives: []float64{6, 10}}},
		{[]float64{2, 1, 4}, solver.Verdict{
			InDomain: true, Pareto: no, Slater: no, Smale: no, Objectives: []float64{5, 13}, Violations: []solver.Violation{{Value: 1, Amount: 0.05}},
		}},
		{[]float64{2, 4, 1}, solver.Verdict{
			InDomain: true, Feasible: true, Pareto: no, Slater: yes, Smale: no, Objectives: []float64{8, 7},
			Better: &solver.Solution{Point: []float64{4, 1, 2}, Objectives: []float64{9, 7}},
		}},
		{[]float64{1, 3, 2}, solver.Verdict{Pareto: no, Slater: no, Smale: no, DomainError: "3 in position 1 is not a value of the domain"}},
	} {
		if _, result := finalVectors(t, problem, solver.Check{Point: c.point}); result.Status != solver.StatusComplete || !reflect.DeepEqual(*result.Verdict, c.want) {
			t.Errorf("%v: %v with %+v", c.point, result.Status, result.Verdict)
		}
	}
}

func TestCheckGivesThePointsOwnGap(t *testing.T) {
	problem := tradeOff()
	problem.Objectives = problem.Objectives[:1]
	_, result := finalVectors(t, problem, solver.Check{Point: []float64{1, 4, 2}})
	if *result.Bound != 10 || *result.Gap != 4 || *result.Verdict.Slater || result.Verdict.Better.Objectives[0] != 10 {
		t.Errorf("bound %v, gap %v, verdict %+v", *result.Bound, *result.Gap, result.Verdict)
	}
}

func TestExplainNamesTheConflict(t *testing.T) {
	atLeast := func(limit float64, row ...float64) solver.Constraint {
		return solver.Constraint{Expression: solver.Expression{Linear: row}, Min: &limit}
	}
	problem := solver.Problem{Domain: tradeOff().Domain, Constraints: []solver.Constraint{atLeast(3, 1, 0, 0), atLeast(2, 0, 1, 0), atLeast(3, 0, 0, 1)}}
	_, result := finalVectors(t, problem, solver.Optimize{Explain: true})
	if want := (&solver.Conflict{Constraints: []int{0, 2}, Irreducible: true}); !reflect.DeepEqual(result.Conflict, want) {
		t.Errorf("got %+v, want %+v", result.Conflict, want)
	}
}

func TestParetoAndCheckRefusals(t *testing.T) {
	for _, c := range []struct {
		field string
		task  solver.Task
	}{
		{"pareto.efficiency", solver.Pareto{Efficiency: "weak"}},
		{"pareto.efficiency", solver.Pareto{Efficiency: solver.EfficiencySmale, Weights: []float64{1, 1}}},
		{"pareto.all", solver.Pareto{All: true, Weights: []float64{1, 1}}},
		{"pareto.weights", solver.Pareto{Weights: []float64{1}}},
		{"pareto.weights", solver.Pareto{Weights: []float64{0, 0}}},
		{"pareto.weights[1]", solver.Pareto{Weights: []float64{1, -1}}},
		{"pareto.weights[0]", solver.Pareto{Weights: []float64{math.Inf(1), 1}}},
		{"check.point", solver.Check{Point: []float64{1, 2}}},
		{"check.point[2]", solver.Check{Point: []float64{1, 2, math.NaN()}}},
	} {
		err := solver.Validate(solver.Request{Problem: tradeOff(), Task: c.task})
		if refusal, ok := errors.AsType[*solver.FieldError](err); !ok || refusal.Field != c.field {
			t.Errorf("%+v: got %v, want a refusal of %s", c.task, err, c.field)
		}
	}
}
