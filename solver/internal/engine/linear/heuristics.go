package linear

import (
	"sync"

	"github.com/permopt/permopt/solver/internal/engine/linear/relax"
	"github.com/permopt/permopt/solver/internal/heuristic"
	"github.com/permopt/permopt/solver/internal/heuristic/anneal"
	"github.com/permopt/permopt/solver/internal/heuristic/local"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/oracle"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

const (
	// Heuristics take one step for so many of the tree's: more while there is no point, and as many as
	// the tree in a model of so many positions that no proof is likely.
	usualShare, pointlessShare, largeShare = 1.0 / 15, 1.0 / 3, 1.0
	largeModel                             = 400
	// They wait until they have this many steps to spend.
	leastTurn = 400 * search.StepsPerNode
	// Once there is a point, neighbourhoods get this many times the steps of the swaps.
	neighbourhoodWeight = 8
	// Until then annealing gets this many times theirs: it is far better at many narrow bands.
	annealingWeight = 3
	// The tree settles a model of this many positions sooner than a heuristic is set up.
	tinyModel = 12
)

// repairEarly tries for any feasible point before the relaxation is solved, from the hint or else from
// the best order for the objective alone. It gives up after some passes over the coefficients.
func repairEarly(run *search.Run, best *search.Best, coefficients int) {
	const turns, coefficientsPerNode = 20, 400
	if best.Point() != nil {
		return
	}
	m := best.Model
	sorter, start := oracle.NewSorter(m.Domain), make(model.Point, m.N)
	sorter.Minimize(model.Dense(m.Objective().Float.Linear, m.N), start)
	if best.Hint != nil {
		start = best.Hint
	}
	swaps := local.New(run.Rand(1), best, start, sorter.Order, nil)
	swaps.Insist()
	for turn := 0; turn < turns && best.Point() == nil && !run.Stopped(); turn++ {
		swaps.Continue(run.Phase(int64(coefficients / coefficientsPerNode)))
	}
}

// startHeuristics makes a first, short attempt at a feasible point, from the hint and from the
// relaxation. It returns the later turns of each thread.
func startHeuristics(run *search.Run, best *search.Best, root *relax.Root, relaxation func() branch.Relaxation) func(thread int) func(int64) {
	n := best.Model.N
	swapsFrom := func(start model.Point, thread int) *local.Search {
		return local.New(run.Rand(2*thread+1), best, start, root.Order, root.Prices)
	}
	var first *local.Search
	if n > tinyModel {
		if best.Hint != nil && best.Point() == nil {
			swapsFrom(best.Hint, 0).Continue(run.Phase(int64(n / 2)))
		}
		first = swapsFrom(root.Point, 0)
		first.Continue(run.Phase(int64(n / 2)))
	}
	cheapMoves := sync.OnceValue(root.CheapMoves)
	return func(thread int) func(int64) {
		scheduler := &heuristic.Scheduler{Run: run, LeastTurn: leastTurn, Share: func() float64 { return share(best) }}
		scheduler.Start = func() []heuristic.Heuristic {
			swaps := first
			if thread > 0 || swaps == nil {
				swaps = swapsFrom(root.Point, thread)
			}
			neighbourhoods := local.NewNeighbourhoods(run, run.Rand(2*thread+2), best, relaxation(), cheapMoves())
			return []heuristic.Heuristic{
				heuristic.InPhases("neighbourhood search", neighbourhoodWeight, run, neighbourhoods.Continue),
				heuristic.InPhases("local search", 1, run, swaps.Continue),
				anneal.UntilFeasible(run, best, run.Rand(-1-thread), annealingWeight),
			}
		}
		return scheduler.CatchUp
	}
}

func share(best *search.Best) float64 {
	switch {
	case best.Model.N >= largeModel:
		return largeShare
	case !best.HasPoint():
		return pointlessShare
	}
	return usualShare
}
