package feasible

import (
	"sync/atomic"

	"github.com/permopt/permopt/solver/internal/engine"
	"github.com/permopt/permopt/solver/internal/engine/feasible/propagate"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/band"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

const (
	// A puzzle with up to 2 to this power solutions is taken to be tight: propagation may search it all.
	fewSolutionBits = 20
	// The budget of a puzzle, and of the first of its restarts, for each position.
	puzzleNodes, restartNodes = 1 << 10, 4
	// A node looks at every position, and a puzzle may look at so many in all.
	puzzleWork = 1 << 26
	// A tight one with no objective gets this many nodes, since no bound can do better.
	tightPuzzleNodes = 1 << 22
)

// solvePuzzle searches by propagation: with restarts for a first solution, and then to the end if the
// puzzle is tight.
func solvePuzzle(c *engine.Case, best *search.Best) {
	run, s := c.Run, c.Rows()
	if s.Empty {
		best.RaiseTo(model.Top, "range")
		return
	}
	strategy, budget := shuffledPropagation(run, s), puzzleBudget(run, s)
	first := budget.Phase(0)
	restart(first, s, func(try *search.Run) {
		branch.Minimize(try, best, strategy)
		if best.Point() != nil {
			first.End()
		}
	})
	if s.Objective == nil {
		budget = run.Phase(tightPuzzleNodes)
	}
	if solutionBits(s) <= fewSolutionBits {
		branch.Minimize(budget, best, strategy)
	}
}

func puzzleBudget(run *search.Run, s *band.System) *search.Run {
	return run.Phase(int64(min(puzzleNodes*s.N, puzzleWork/s.N)))
}

// restart repeats a search with a growing budget until the run stops, since an early mistake can cost
// one search dearly (Gomes, Selman and Kautz, "Boosting combinatorial search through randomization").
func restart(run *search.Run, s *band.System, try func(*search.Run)) {
	for nodes := int64(restartNodes * s.N); !run.Stopped(); nodes += nodes / 4 {
		try(run.Phase(nodes))
	}
}

// shuffledPropagation returns a strategy that takes another order each time that it is used.
func shuffledPropagation(run *search.Run, s *band.System) branch.Strategy {
	network := propagate.Link(s)
	var streams atomic.Int64
	return branch.Strategy{New: func() branch.Relaxation {
		p := network.New()
		p.Shuffle = run.Rand(int(streams.Add(1))).IntN
		return p
	}}
}
