package solver_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"go.uber.org/goleak"

	"github.com/permopt/permopt/solver"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// capacityProblem is the most profit from n values under some capacities.
func capacityProblem(n, rows int) solver.Problem {
	random := rand.New(rand.NewPCG(uint64(n), uint64(rows)))
	draw := func(most int) (numbers []float64, sum float64) {
		for range n {
			numbers = append(numbers, float64(1+random.IntN(most)))
			sum += numbers[len(numbers)-1]
		}
		return numbers, sum
	}
	values, total := draw(1000)
	profits, _ := draw(100)
	p := solver.Problem{
		Domain:     solver.Permutations{Values: values},
		Objectives: []solver.Objective{{Maximize: true, Expression: solver.Expression{Linear: profits}}},
	}
	for range rows {
		row, sum := draw(100)
		p.Constraints = append(p.Constraints, solver.Constraint{Expression: solver.Expression{Linear: row}, Max: new(0.93 * sum * total / float64(n))})
	}
	return p
}

func mustSolve(ctx context.Context, t *testing.T, request solver.Request, emit func(solver.Event) error) solver.Result {
	t.Helper()
	result, err := solver.Solve(ctx, request, emit)
	if err != nil {
		t.Fatal(err)
	}
	result.Elapsed = 0
	return result
}

func TestOneThreadRepeatsExactly(t *testing.T) {
	request := solver.Request{Problem: capacityProblem(120, 6), Options: solver.Options{Threads: 1, Seed: 5, NodeLimit: 8000}}
	first, second := mustSolve(t.Context(), t, request, nil), mustSolve(t.Context(), t, request, nil)
	if first.Limit != solver.LimitNodes || first.Best == nil || !reflect.DeepEqual(first, second) {
		t.Fatalf("%+v, then %+v", first, second)
	}
}

// A countdown is a context that ends once it has been asked for its error, as Solve does first.
type countdown struct {
	context.Context
	cancel func()
}

func (c countdown) Err() error {
	defer c.cancel()
	return c.Context.Err()
}

func TestCancellationKeepsWhatIsKnown(t *testing.T) {
	request := solver.Request{Problem: capacityProblem(20_000, 8)}
	for _, when := range []string{"before the start", "in set-up", "at the first bound", "at the first point"} {
		ctx, cancel := context.WithCancel(t.Context())
		switch when {
		case "before the start":
			cancel()
		case "in set-up":
			ctx = countdown{ctx, cancel}
		}
		result := mustSolve(ctx, t, request, func(e solver.Event) error {
			if e.Solutions != nil || when == "at the first bound" {
				cancel()
			}
			return nil
		})
		cancel()
		if result.Limit != solver.LimitCancelled || when == "at the first point" && (result.Status != solver.StatusFeasible || *result.Bound < result.Best.Objectives[0]) {
			t.Errorf("%s: status %q, limit %q", when, result.Status, result.Limit)
		}
	}
}

func TestGoalsStopTheRun(t *testing.T) {
	problem := capacityProblem(150, 6)
	bound := *mustSolve(t.Context(), t, solver.Request{Problem: problem, Task: solver.Relax{}}, nil).Bound
	near := math.Floor(bound * 0.999)
	for _, test := range []struct {
		task  solver.Optimize
		limit solver.Limit
	}{
		{solver.Optimize{Gap: bound - near}, solver.LimitGap},
		{solver.Optimize{RelativeGap: 1e-3}, solver.LimitGap},
		{solver.Optimize{Target: &near}, solver.LimitTarget},
	} {
		result := mustSolve(t.Context(), t, solver.Request{Problem: problem, Task: test.task}, nil)
		if result.Status != solver.StatusFeasible || result.Limit != test.limit || result.Best.Objectives[0] < near*0.9999 {
			t.Errorf("%+v: status %q, limit %q, best %v", test.task, result.Status, result.Limit, result.Best.Objectives)
		}
	}
}

func TestAHintIsTheFirstPoint(t *testing.T) {
	request := solver.Request{Problem: capacityProblem(25, 3)}
	optimum := mustSolve(t.Context(), t, request, nil).Best
	request.Task, request.Options.NodeLimit = solver.Optimize{Hint: optimum.Point}, 1
	if best := mustSolve(t.Context(), t, request, nil).Best; !reflect.DeepEqual(best, optimum) {
		t.Fatalf("best %v, want %v", best, optimum)
	}
}

func TestAnErrorFromEmitEndsTheRun(t *testing.T) {
	gone := errors.New("gone")
	if _, err := solver.Solve(t.Context(), solver.Request{Problem: capacityProblem(200, 8)}, func(solver.Event) error { return gone }); !errors.Is(err, gone) {
		t.Fatalf("error %v", err)
	}
}

func TestRefusalsNameTheField(t *testing.T) {
	objective := func(e solver.Expression) func(*solver.Request) {
		return func(r *solver.Request) { r.Problem.Objectives[0].Expression = e }
	}
	domain := func(d solver.Domain) func(*solver.Request) { return func(r *solver.Request) { r.Problem.Domain = d } }
	task := func(task solver.Task) func(*solver.Request) { return func(r *solver.Request) { r.Task = task } }
	for field, spoil := range map[string]func(*solver.Request){
		"domain":                        domain(nil),
		"domain.booleans.size":          domain(solver.Booleans{Size: 2_000_000_000}),
		"domain.permutations.values":    domain(solver.Permutations{}),
		"domain.permutations.values[1]": domain(solver.Permutations{Values: []float64{1, -2, 3}, Signed: true}),
		"domain.permutations.length":    domain(solver.Permutations{Values: []float64{1, 2}, Length: 3}),
		"domain.permutations.subset":    domain(solver.Permutations{Values: []float64{1, 1, 3}, Subset: solver.SubsetOdd}),

		"objectives[0].maximize":                          objective(solver.Expression{Terms: []solver.Term{{Coefficient: 1e99, Variables: []int{0, 1}}}}),
		"objectives[0].maximize.linear":                   objective(solver.Expression{Linear: []float64{1}}),
		"objectives[0].maximize.linear[2]":                objective(solver.Expression{Linear: []float64{1, 2, math.NaN()}}),
		"objectives[0].maximize.terms[0].variables[0]":    objective(solver.Expression{Terms: []solver.Term{{Variables: []int{3}}}}),
		"objectives[0].maximize.squares[0].weight":        objective(solver.Expression{Squares: []solver.Square{{Weight: new(math.Inf(1))}}}),
		"objectives[0].maximize.assignment":               objective(solver.Expression{Assignment: []float64{1}}),
		"objectives[0].maximize.quadraticAssignment.flow": objective(solver.Expression{QuadraticAssignment: &solver.QuadraticAssignment{}}),

		"variables[2]":     func(r *solver.Request) { r.Problem.Variables = []string{"a", "b", "a"} },
		"constraints[0]":   func(r *solver.Request) { r.Problem.Constraints[0].Max = nil },
		"objectives":       func(r *solver.Request) { r.Problem.Objectives = make([]solver.Objective, 2) },
		"options.threads":  func(r *solver.Request) { r.Options.Threads = -1 },
		"solve.hint":       task(solver.Optimize{Hint: []float64{0, 0, 0}}),
		"solve.method":     task(solver.Optimize{Method: "guess"}),
		"solve.all":        task(solver.Optimize{All: true, Gap: 1}),
		"bound.relaxation": task(solver.Relax{Relaxation: "guess"}),
	} {
		request := solver.Request{Problem: capacityProblem(3, 1)}
		spoil(&request)
		var refusal *solver.FieldError
		if err := solver.Validate(request); !errors.As(err, &refusal) || refusal.Field != field {
			t.Errorf("want a refusal of %s, got %v", field, err)
		}
	}
}
