package solver_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/permopt/permopt/solver"
)

func workshop() solver.Problem {
	return solver.Problem{
		Domain: solver.Permutations{Items: []string{"frame", "paint", "wiring", "seats"}},
		Data: map[string]any{
			"time":  []int{4, 2, 3, 1},
			"due":   []float64{4, 9, 6, 8},
			"needs": [][]string{{"frame", "paint"}, {"wiring", "seats"}},
			"team":  []string{"red", "red", "blue", "blue"},
		},
		Series:      []solver.Series{{Name: "finish", Formula: "before + time[x[p]]"}},
		Objectives:  []solver.Objective{{Expression: solver.Expression{Formula: "sum(max(0, finish[pos(i)] - due[i]) for i in items)"}}},
		Constraints: []solver.Constraint{{Require: "all(pos(a) < pos(b) for a, b in needs)"}, {Require: "x[-1] != 'paint'"}},
	}
}

func TestAnAnswerShowsItsSeries(t *testing.T) {
	result := mustSolve(t.Context(), t, solver.Request{Problem: workshop()}, nil)
	want := &solver.Solution{Point: []float64{0, 2, 1, 3}, Objectives: []float64{3}, Series: []solver.SeriesValues{{Name: "finish", Values: []float64{4, 7, 9, 10}}}}
	if result.Status != solver.StatusOptimal || !result.Exact || !reflect.DeepEqual(result.Best, want) {
		t.Fatalf("%s at %+v", result.Status, result.Best)
	}
}

func TestViolationsAndConflictsNameWholeConstraints(t *testing.T) {
	problem := workshop()
	verdict := mustSolve(t.Context(), t, solver.Request{Problem: problem, Task: solver.Check{Point: []float64{1, 3, 0, 2}}}, nil).Verdict
	if !slices.Equal(verdict.Violations, []solver.Violation{{Constraint: 0, Amount: 1}}) || len(verdict.Series) != 1 {
		t.Errorf("verdict %+v", verdict)
	}
	problem.Constraints = append(problem.Constraints, solver.Constraint{Require: "x[0] == 'seats' or pos('paint') < pos('frame')"})
	conflict := mustSolve(t.Context(), t, solver.Request{Problem: problem, Task: solver.Optimize{Explain: true}}, nil).Conflict
	if conflict == nil || !slices.Equal(conflict.Constraints, []int{0, 2}) || !conflict.Irreducible {
		t.Errorf("conflict %+v", conflict)
	}
}

func numberedItems(n int) solver.Permutations {
	items := make([]string, n)
	for i := range items {
		items[i] = fmt.Sprint("i", i)
	}
	return solver.Permutations{Items: items}
}

func TestDisguisesReachTheLinearEngine(t *testing.T) {
	const n = 2000
	random, numbers := rand.New(rand.NewPCG(1, 1)), map[string]any{}
	for _, name := range []string{"height", "mass"} {
		list := make([]float64, n)
		for i := range list {
			list[i] = float64(random.IntN(1000)) / 10
		}
		numbers[name] = list
	}
	var optima []float64
	for _, text := range []string{"sum(height[p] * mass[x[p]] for p in range(n))", "sum(mass[i] * height[pos(i)] for i in items)"} {
		problem := solver.Problem{Domain: numberedItems(n), Data: numbers, Objectives: []solver.Objective{{Expression: solver.Expression{Formula: text}}}}
		result := mustSolve(t.Context(), t, solver.Request{Problem: problem, Options: solver.Options{NodeLimit: 1000}}, nil)
		if result.Status != solver.StatusOptimal || !slices.Equal(result.Engines, []string{"polyhedral"}) {
			t.Fatalf("%s: %s by %v", text, result.Status, result.Engines)
		}
		optima = append(optima, result.Best.Objectives[0])
	}
	if optima[0] != optima[1] {
		t.Errorf("optima %v", optima)
	}
}

func TestSeedsDrawDifferentPoints(t *testing.T) {
	problem := solver.Problem{Domain: numberedItems(12), Constraints: []solver.Constraint{{Require: "all(x[p] != p and x[x[p]] != p for p in range(n))"}}}
	drawn := map[string]bool{}
	for seed := range uint64(20) {
		result := mustSolve(t.Context(), t, solver.Request{Problem: problem, Options: solver.Options{Seed: seed}}, nil)
		drawn[fmt.Sprint(result.Best.Point)] = true
	}
	if len(drawn) != 20 {
		t.Errorf("%d different points from 20 seeds", len(drawn))
	}
}

func TestBadModelsAreRefusedByField(t *testing.T) {
	for want, spoil := range map[string]func(*solver.Problem){
		`constraints[1].require: column 10: "pant" is no item, no variable and no text of the data; did you mean "'paint'"?`: func(p *solver.Problem) {
			p.Constraints[1].Require = "x[-1] != 'pant'"
		},
		`series[0].formula: column 10: unknown name "tme"; did you mean "time"?`: func(p *solver.Problem) { p.Series[0].Formula = "before + tme[x[p]]" },
		`series[0].name: "due" is also`:                                          func(p *solver.Problem) { p.Series[0].Name = "due" },
		"series[0].size: -1":                                                     func(p *solver.Problem) { p.Series[0].Size = -1 },
		"data.time[1]: want a number":                                            func(p *solver.Problem) { p.Data["time"] = []any{1, nil} },
		"data.time[0][1]: 1e+200 is not":                                         func(p *solver.Problem) { p.Data["time"] = [][]float64{{1, 1e200}} },
		"constraints[0]: give require, or":                                       func(p *solver.Problem) { p.Constraints[0].Max = new(1.0) },
		"write require in place of expression": func(p *solver.Problem) {
			p.Constraints[0] = solver.Constraint{Expression: solver.Expression{Formula: "x0 < x1"}}
		},
		`items[1]: "a" is also`:                          func(p *solver.Problem) { p.Domain = solver.Permutations{Items: []string{"a", "a"}} },
		"domain.permutations.signed: items have no sign": func(p *solver.Problem) { p.Domain = solver.Permutations{Items: []string{"a"}, Signed: true} },
	} {
		problem := workshop()
		spoil(&problem)
		if err := solver.Validate(solver.Request{Problem: problem}); !errors.As(err, new(*solver.FieldError)) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

// BenchmarkCompile shows time and memory for ten and a hundred times the terms.
func BenchmarkCompile(b *testing.B) {
	for name, text := range map[string]string{
		"sort":      "sum(w[p] * w[x[p]] for p in range(n))",
		"tardiness": "sum(max(0, finish[pos(i)] - w[i]) for i in items)",
		"tour":      "sum(abs(w[x[p-1]] - w[x[p]]) for p in range(n))",
	} {
		for _, n := range []int{1000, 10_000, 100_000} {
			problem := solver.Problem{
				Domain:     numberedItems(n),
				Data:       map[string]any{"w": rand.New(rand.NewPCG(1, 1)).Perm(n)},
				Series:     []solver.Series{{Name: "finish", Formula: "before + w[x[p]]"}},
				Objectives: []solver.Objective{{Expression: solver.Expression{Formula: text}}},
			}
			b.Run(fmt.Sprint(name, "/", n), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					if err := solver.Validate(solver.Request{Problem: problem}); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
