package solver_test

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/permopt/permopt/solver"
)

var largest = flag.Bool("largest", false, "try the limits at the largest size allowed too, which takes a minute")

// patience tells a run that ignores a limit from one on a busy machine. It measures no speed.
const patience = 30 * time.Second

// hardProblem returns a problem that no task finishes at once.
func hardProblem(kind string, n int, quadratic bool, objectives int) solver.Problem {
	random := rand.New(rand.NewPCG(1, uint64(n)))
	numbers := func() (drawn []float64, sum float64) {
		for range n {
			drawn = append(drawn, float64(1+random.IntN(1_000_000)))
			sum += drawn[len(drawn)-1]
		}
		return drawn, sum
	}
	values, total := numbers()
	p, mean := solver.Problem{Domain: solver.Permutations{Values: values}}, total/float64(n)
	switch kind {
	case "signed":
		p.Domain, mean = solver.Permutations{Values: values, Signed: true}, 0
	case "boolean":
		p.Domain, mean = solver.Booleans{Size: n}, 0.5
	}
	for range objectives {
		costs, _ := numbers()
		e := solver.Expression{Linear: costs}
		for i := 0; quadratic && i < n; i++ {
			e.Terms = append(e.Terms, solver.Term{Coefficient: float64(random.IntN(9) - 4), Variables: []int{i, random.IntN(n)}})
		}
		p.Objectives = append(p.Objectives, solver.Objective{Maximize: true, Expression: e})
	}
	row, sum := numbers()
	p.Constraints = []solver.Constraint{{Expression: solver.Expression{Linear: row}, Max: new(float64(int64(sum * mean)))}}
	return p
}

func everyTask(n int) map[string]solver.Task {
	tasks := map[string]solver.Task{
		"all": solver.Optimize{All: true}, "front": solver.Pareto{}, "weights": solver.Pareto{Weights: []float64{1, 2}},
		"check": solver.Check{Point: make([]float64, n)},
	}
	for _, method := range []solver.Method{"auto", "branch", "horizontal", "ccm", "mccm", "cpcm", "scm", "pscm", "convex", "penalty"} {
		tasks["solve "+string(method)] = solver.Optimize{Method: method}
		tasks["count "+string(method)] = solver.Count{Method: method}
		tasks["enumerate "+string(method)] = solver.Enumerate{Method: method}
	}
	for _, relaxation := range []solver.Relaxation{"polyhedral", "separation", "semidefinite", "convex"} {
		tasks["bound "+string(relaxation)] = solver.Relax{Relaxation: relaxation}
	}
	return tasks
}

func TestEveryTaskKeepsEveryLimit(t *testing.T) {
	sizes := []int{60}
	if *largest {
		sizes = append(sizes, 100_000)
	}
	for _, n := range sizes {
		for _, kind := range []string{"plain", "signed", "boolean", "quadratic"} {
			single, double := hardProblem(kind, n, kind == "quadratic", 1), hardProblem(kind, n, kind == "quadratic", 2)
			for name, task := range everyTask(n) {
				request := solver.Request{Problem: single, Task: task}
				if _, several := task.(solver.Pareto); several {
					request.Problem = double
				}
				t.Run(fmt.Sprintf("%d/%s/%s", n, kind, name), func(t *testing.T) {
					t.Parallel()
					keepsEveryLimit(t, request, time.Duration(10+n/400)*time.Millisecond)
				})
			}
		}
	}
}

func keepsEveryLimit(t *testing.T, request solver.Request, soon time.Duration) {
	limits := map[string]solver.Options{
		"time":   {TimeLimit: soon},
		"nodes":  {NodeLimit: 300},
		"memory": {MemoryLimit: 1 << 16}, // and a cancellation, since a search may need no more
	}
	for name, options := range limits {
		ctx, cancel := context.WithCancel(t.Context())
		if name == "memory" {
			time.AfterFunc(soon, cancel)
		}
		request.Options = options
		done := make(chan error, 1)
		go func() {
			_, err := solver.Solve(ctx, request, nil)
			done <- err
		}()
		select {
		case err := <-done:
			if errors.As(err, new(*solver.FieldError)) {
				cancel()
				return
			} else if err != nil {
				t.Errorf("under the limit on %s: %v", name, err)
			}
		case <-time.After(patience):
			t.Errorf("the limit on %s is ignored", name)
		}
		cancel()
	}
}

func TestANodeLimitStopsAJoin(t *testing.T) {
	ones, steps := make([]float64, 40), make([]float64, 40)
	for i := range ones {
		ones[i], steps[i] = 1, float64(1+i%2)
	}
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	result := mustSolve(ctx, t, solver.Request{Task: solver.Optimize{All: true}, Options: solver.Options{NodeLimit: 1000}, Problem: solver.Problem{
		Domain:     solver.Booleans{Size: 40},
		Objectives: []solver.Objective{{Maximize: true, Expression: solver.Expression{Linear: ones}}},
		Constraints: []solver.Constraint{
			{Expression: solver.Expression{Linear: ones}, Max: new(20.0)},
			{Expression: solver.Expression{Linear: steps}, Max: new(35.0)},
		},
	}}, nil)
	if result.Limit != solver.LimitNodes {
		t.Fatalf("stopped by %q", result.Limit)
	}
}

func TestManyShortRowsCompileAndCanBeCancelled(t *testing.T) {
	const n = 100_000
	values, constraints := make([]float64, n), make([]solver.Constraint, n)
	for i := range values {
		values[i] = float64(2 * i) // a common step, which once cost a pass over the values for each row
		constraints[i] = solver.Constraint{Expression: solver.Expression{Terms: []solver.Term{{Coefficient: 3, Variables: []int{i}}}}, Min: new(0.0)}
	}
	request := solver.Request{Problem: solver.Problem{Domain: solver.Permutations{Values: values}, Constraints: constraints}}
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	if err := solver.ValidateContext(ctx, request); err != nil {
		t.Fatal(err)
	}
	cancel()
	if err := solver.ValidateContext(ctx, request); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v", err)
	}
}
