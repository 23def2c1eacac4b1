package feasible

import (
	"encoding/binary"
	"sync"
	"sync/atomic"

	"github.com/permopt/permopt/solver/internal/engine/feasible/meet"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/band"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// A sampler visits some feasible points, perhaps more than once, within a budget of its own.
// Which ones depends on the run's seed.
type sampler func(run *search.Run, visit func(model.Point))

// A list of more than 2 to this power rare points is one of which the caller can only want a part.
const endlessBits = 24

// suitedSampler returns the way to begin an endless list whose tree would be lost in a barren
// subtree for ever, or nil for any other list.
func suitedSampler(run *search.Run, m *model.Model, s *band.System, relax relaxer) sampler {
	switch {
	case solutionBits(s) <= endlessBits || -s.ShareBits() <= rareBits:
	case s.Puzzle() && s.Whole:
		return func(run *search.Run, visit func(model.Point)) {
			strategy := shuffledPropagation(run, s)
			restart(puzzleBudget(run, s), s, func(try *search.Run) { branch.Each(try, m, model.Top, strategy, visit) })
		}
	case s.SubsetSum() && meet.SampleSteps(s) < sampleSteps && !findsPoint(dive(run, m.Domain), m, relax):
		return func(run *search.Run, visit func(model.Point)) {
			meet.Sample(run.Phase(sampleSteps/meet.NodeSize), m, s, visit)
		}
	}
	return nil
}

// findsPoint reports whether a search, which it ends, comes upon a point or gets to its end.
func findsPoint(phase *search.Run, m *model.Model, relax relaxer) bool {
	var found atomic.Bool
	return walk(phase, m, relax, func(model.Point) {
		found.Store(true)
		phase.End()
	}) || found.Load()
}

const (
	// Samples are remembered in at most so many bytes, of which each takes some besides its key.
	sampleMemory, sampleOverhead = 64 << 20, 64
	// Sampling ends after this many rounds in a row that bring no new point.
	barrenRounds = 3
)

// listSamples visits sampled points, for as long as new ones come and can be remembered.
// It returns the visit for the rest of the search, which leaves those points out.
func listSamples(run *search.Run, sample sampler, visit func(model.Point)) func(model.Point) {
	var mu sync.Mutex
	seen, room := map[string]bool{}, min(sampleMemory, run.Memory/4)
	for round, fruitful := uint64(0), uint64(0); round < fruitful+barrenRounds && room > 0 && !run.Stopped(); round++ {
		phase := run.Phase(0)
		phase.Seed, phase.Memory = run.Seed+round, run.Memory/2
		before := len(seen)
		sample(phase, func(p model.Point) {
			key := spell(p)
			mu.Lock()
			defer mu.Unlock()
			if seen[key] {
				return
			}
			seen[key] = true
			visit(p)
			room -= int64(len(key) + sampleOverhead)
			if room <= 0 {
				phase.End()
			}
		})
		if len(seen) > before {
			fruitful = round + 1
		}
	}
	return func(p model.Point) {
		if !seen[spell(p)] {
			visit(p)
		}
	}
}

func spell(p model.Point) string {
	var text []byte
	for _, rank := range p {
		text = binary.AppendUvarint(text, uint64(rank))
	}
	return string(text)
}
