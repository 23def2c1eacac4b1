package qap

import (
	"math"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// liftable draws a model with enough positions to be lifted, and few enough points for brute force.
func liftable(g *brute.Gen) *model.Model {
	values, n, subset := []float64{1, 2, 3, 5, 8, 9, 12, 13}, 8, model.All
	switch g.IntN(5) {
	case 0:
		values, n = []float64{1, 1, 1, 2, 2, 2, 3, 3, 3, 7}, 10
	case 1:
		values, n = []float64{1, 1, 2, 2, 3, 3, 4, 4, 5}, 7
	case 2:
		subset = model.Even
	}
	g.Domain = model.Permutations(values, n, false, subset)
	m := randomModel(g)
	if g.IntN(4) == 0 {
		e := model.Compile(g.Domain, g.Affine(), nil)
		m.Constraints = append(m.Constraints, model.NewConstraint(e, math.Inf(-1), (e.Low+e.High)/2))
	}
	return m
}

// strategyOf lifts on any processor.
func strategyOf(q *Instance, run *search.Run) branch.Strategy {
	return branch.Strategy{New: func() branch.Relaxation {
		return &branch.Deferred{Make: func(first *branch.Node) branch.Relaxation {
			b := q.Bound(first.Effort)
			b.lifter = newLifter(q, run)
			return b
		}}
	}}
}

func TestLiftsKeepEveryOptimum(t *testing.T) {
	seeds := 36
	if testing.Short() {
		seeds = 6
	}
	brute.Each(t, kinds[:1], seeds, func(t *testing.T, g *brute.Gen) {
		m := liftable(g)
		q := New(m, 1<<30)
		if q == nil {
			t.Skip("more squares than values")
		}
		brute.CheckEngine(t, m, func(run *search.Run, best *search.Best) { branch.Minimize(run, best, strategyOf(q, run)) })
		optimum := brute.Optimum(m)
		count := func(run *search.Run, strategy branch.Strategy) int64 {
			var points atomic.Int64
			branch.Each(run, m, optimum, strategy, func(model.Point) { points.Add(1) })
			return points.Load()
		}
		run, unbounded := brute.Run(t, 2, 0), branch.Strategy{New: func() branch.Relaxation { return branch.Chain{} }}
		if got, want := count(run, strategyOf(q, run)), count(run, unbounded); got != want {
			t.Errorf("%d optima, want %d", got, want)
		}
	})
}

// These are large enough for trials and for the ledger's choices. Gilmore-Lawler alone is the reference.
func TestLiftsFindTheSameOptimumInFewerNodes(t *testing.T) {
	brute.Each(t, kinds[:1], 5, func(t *testing.T, g *brute.Gen) {
		const n = 11
		d := model.Permutations(floats.Span(make([]float64, n), 1, n), n, false, model.All)
		f := model.Form[float64]{Quadratic: []model.Quadratic[float64]{{Flow: g.Numbers(n * n), Distance: g.Numbers(n * n)}}}
		m := &model.Model{Domain: d, Objectives: []*model.Expr{model.Compile(d, f, nil)}}
		solve := func(lifts bool) (model.Level, int) {
			run, best := brute.Run(t, 1, 0), search.NewBest(m)
			c := &counter{Bound: New(m, 1<<30).Bound(&search.Effort{Run: run})}
			c.lifter = nil
			if lifts {
				c.lifter = newLifter(c.Instance, run)
			}
			branch.Minimize(run, best, branch.Strategy{New: func() branch.Relaxation { return c }})
			return best.Level(), c.nodes
		}
		got, nodes := solve(true)
		want, plainNodes := solve(false)
		if got != want || nodes > plainNodes/5 {
			t.Errorf("level %v in %d nodes, and without lifts %v in %d", got, nodes, want, plainNodes)
		}
	})
}

type counter struct {
	*Bound
	nodes int
}

func (c *counter) Tighten(node *branch.Node) {
	c.nodes++
	c.effort = node.Effort
	c.Bound.Tighten(node)
}

func TestTheLedgerTakesTheCheaperWayAndTriesTheOther(t *testing.T) {
	for _, plainSteps := range []float64{10, 1000} {
		var a account
		const liftedSteps, subtrees = 100, 5000
		total, lifts := 0.0, 0
		for range subtrees {
			lift, steps := a.favoursLift(), plainSteps
			if lift {
				steps = liftedSteps
				lifts++
			}
			a.book(lift, steps)
			total += steps
		}
		if total > 1.1*subtrees*min(plainSteps, liftedSteps) || lifts <= firstSubtrees || lifts == subtrees {
			t.Errorf("plain at %v steps: %d lifts, %v steps in all", plainSteps, lifts, total)
		}
	}
}
