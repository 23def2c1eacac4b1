package prefix

import (
	"math/rand/v2"
	"sync"

	"github.com/permopt/permopt/solver/internal/engine/ordering/prefix/beam"
	"github.com/permopt/permopt/solver/internal/engine/ordering/prefix/ends"
	"github.com/permopt/permopt/solver/internal/engine/ordering/prefix/remainder"
	"github.com/permopt/permopt/solver/internal/engine/ordering/prefix/segments"
	"github.com/permopt/permopt/solver/internal/engine/ordering/prefix/stages"
	"github.com/permopt/permopt/solver/internal/heuristic"
	"github.com/permopt/permopt/solver/internal/heuristic/anneal"
	"github.com/permopt/permopt/solver/internal/search"
)

const (
	// Annealing seldom beats the beam, so it gets a small share, and none of a short search.
	annealShare, stepsBeforeAnnealing = 0.25, 1 << 26
	// A flow shop's bound is often the optimum, and then the proof waits only for the point.
	greedyShare = 1
	// A clock's diagram thins out only under a good point, so its descents start before the beam has earned
	// them, with this many steps times n³.
	descentShare, stepsPerFirstDescents = 0.5, 60
	// Loose precedences leave too many states for a proof, and then the points matter most.
	segmentShare, stepsBeforeSegments = 1, 1 << 20
)

// A plan is what a programme is searched with.
type plan struct {
	space  beam.Space
	bounds *remainder.Bounds // nil if the space has its own
	// localSearch starts a heuristic for one thread. It gets a share of the steps beyond a head start.
	localSearch func(random *rand.Rand) heuristic.Heuristic
	share       float64
	headStart   int64
}

func planOf(run *search.Run, best *search.Best, p *stages.Program) plan {
	if space := ends.New(p); space != nil {
		greedy := func(random *rand.Rand) heuristic.Heuristic { return space.Heuristic(run, best, random) }
		return plan{space: space, localSearch: greedy, share: greedyShare}
	}
	bounds := remainder.New(p, run, best)
	if table := bounds.Clock; table != nil && table.Uniform {
		descent := func(random *rand.Rand) heuristic.Heuristic { return table.Heuristic(run, best, random) }
		return plan{forward{bounds}, bounds, descent, descentShare, -stepsPerFirstDescents * int64(p.N*p.N*p.N)}
	}
	if path := segments.New(p); path != nil {
		exchanges := func(random *rand.Rand) heuristic.Heuristic { return path.Heuristic(run, best, random) }
		return plan{forward{bounds}, bounds, exchanges, segmentShare, stepsBeforeSegments}
	}
	program := sync.OnceValue(func() *anneal.Program { return anneal.NewProgram(best.Model, run.Stopped) })
	annealer := func(random *rand.Rand) heuristic.Heuristic { return program().Heuristic(run, best, random) }
	return plan{forward{bounds}, bounds, annealer, annealShare, stepsBeforeAnnealing}
}

func (p plan) schedulers(run *search.Run) []*heuristic.Scheduler {
	schedulers := make([]*heuristic.Scheduler, run.Threads)
	for thread := range schedulers {
		start := func() []heuristic.Heuristic { return []heuristic.Heuristic{p.localSearch(run.Rand(1 + thread))} }
		schedulers[thread] = &heuristic.Scheduler{Run: run, Share: func() float64 { return p.share }, Start: start}
	}
	return schedulers
}
