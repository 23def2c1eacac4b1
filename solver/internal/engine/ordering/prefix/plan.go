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
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

const (
	// Annealing seldom beats the beam, so it gets a small share, and none of a short search.
	annealShare, stepsBeforeAnnealing = 0.25, 1 << 26
	// With more items even the narrow passes take long, so annealing starts at once, with an even share.
	mostItemsBeamFirst = 160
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
	if p.N > mostItemsBeamFirst {
		return plan{forward{bounds}, bounds, annealer, 1, 1}
	}
	return plan{forward{bounds}, bounds, annealer, annealShare, stepsBeforeAnnealing}
}

// A side is the local searches of all threads.
type side struct {
	plan
	run        *search.Run
	best       *search.Best
	schedulers []*heuristic.Scheduler
	leads      bool        // whether their last turn improved the best point, and the beam has not since
	level      model.Level // of that point, after their last turn
}

// catchUp gives them their share of the steps of the beam and the bounds.
func (s *side) catchUp(steps int64) {
	const stepsPerThread = 1 << 20 // that make another worth starting
	steps -= s.headStart
	if steps <= 0 {
		return
	}
	before, threads := s.best.Level(), int(min(int64(s.run.Threads), 1+steps/stepsPerThread))
	s.leads = s.leads && before == s.level
	for thread := len(s.schedulers); thread < threads; thread++ {
		start := func() []heuristic.Heuristic { return []heuristic.Heuristic{s.localSearch(s.run.Rand(1 + thread))} }
		s.schedulers = append(s.schedulers, &heuristic.Scheduler{Run: s.run, Share: s.currentShare, Start: start})
	}
	s.run.Parallel(threads, func(thread int) { s.schedulers[thread].CatchUp(steps / int64(threads)) })
	s.level = s.best.Level()
	s.leads = s.level < before || !s.best.HasPoint()
}

// currentShare is larger after a turn that beat the beam.
func (s *side) currentShare() float64 {
	const leadersShare = 3
	if s.leads && s.headStart > 0 {
		return leadersShare
	}
	return s.share
}
