package auto

import (
	"sync/atomic"

	"github.com/permopt/permopt/solver/internal/band"
	"github.com/permopt/permopt/solver/internal/branch"
	"github.com/permopt/permopt/solver/internal/propagate"
	"github.com/permopt/permopt/solver/internal/search"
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

// solvePuzzle searches by propagation. An early mistake can cost a search dearly, so it starts again
// in another order, with a growing budget, until it has a first solution.
func solvePuzzle(run *search.Run, best *search.Best, s *band.System) {
	network := propagate.Link(s)
	var streams atomic.Int64
	strategy := branch.Strategy{New: func() branch.Relaxation {
		p := network.New()
		p.Shuffle = run.Rand(int(streams.Add(1))).IntN
		return p
	}}
	budget := run.Phase(min(int64(puzzleNodes*s.N), puzzleWork/int64(s.N)))
	for nodes := int64(restartNodes * s.N); best.Point() == nil && !budget.Stopped(); nodes += nodes / 4 {
		branch.Minimize(budget.Phase(nodes), best, strategy)
	}
	if s.Objective == nil {
		budget = run.Phase(tightPuzzleNodes)
	}
	if solutionBits(s) <= fewSolutionBits {
		branch.Minimize(budget, best, strategy)
	}
}
