package auto

import (
	"encoding/binary"
	"sync"
	"sync/atomic"

	"github.com/permopt/permopt/solver/internal/band"
	"github.com/permopt/permopt/solver/internal/branch"
	"github.com/permopt/permopt/solver/internal/meet"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

// Each calls visit once for every feasible point, from several threads at once; the point is the
// thread's own. It ignores the objectives, and reports whether it got through all points.
func Each(run *search.Run, m *model.Model, visit func(model.Point)) bool {
	m = m.With(nil)
	s := band.Of(m, run.Stopped)
	if s.Empty {
		return true
	}
	// Points cannot be taken back, so trials of the tree have no audience.
	relax := suitedTree(run, m, s)
	if plan := worthMeeting(run, m, s); plan != nil {
		if !walk(run.Phase(min(trialNodes(s, plan.Steps), maxTrialNodes)), m, relax, nil, func(model.Point) {}) {
			return plan.Each(run, visit)
		}
	} else if worthSampling(s) && !findsPoint(dive(run, m.Domain), m, relax) {
		visit = listSamples(run, m, s, visit)
	}
	return walk(run, m, relax, nil, visit)
}

// Each is the package's Each by this tree alone.
func (tree Tree) Each(run *search.Run, m *model.Model, visit func(model.Point)) bool {
	m = m.With(nil)
	s := band.Of(m, run.Stopped)
	return s.Empty || walk(run, m, tree(run, m, s), nil, visit)
}

const (
	// A tree search for a narrow band spends a node on about this many points near it.
	pointsPerNode = 100
	// A trial may hold back the first point for this many nodes.
	maxTrialNodes = 1 << 20
	// No run waits for this many steps, which take hours.
	hopelessSteps = 1 << 38
)

// worthMeeting returns the plan to meet in the middle, if that is likely to beat a tree search.
func worthMeeting(run *search.Run, m *model.Model, s *band.System) *meet.Exhaustive {
	if plan := meet.Plan(run, m, s); plan != nil && !puzzle(s) && plan.Steps+plan.Matches < min(plan.Near/pointsPerNode, hopelessSteps) {
		return plan
	}
	return nil
}

// trialNodes is what a tree search may spend before a method that takes so many small steps.
// It is a few per cent of their time: enough for bands so near an extreme that the tree is tiny.
func trialNodes(s *band.System, steps float64) int64 {
	const stepsPerNode, shortPoint, propagationCost = 64, 16, 16
	nodes := steps / stepsPerNode / max(1, float64(s.N)/shortPoint)
	if len(s.Rows) > 1 && !dense(s) || !s.Affine() {
		nodes /= propagationCost
	}
	return 1 + int64(nodes)
}

// worthSampling reports whether the points are too rare for a tree to find, yet far too many to list:
// the caller can only want some.
func worthSampling(s *band.System) bool {
	const endlessBits = 24
	return subsetSum(s) && -s.ShareBits() > rareBits && solutionBits(s) > endlessBits && meet.SampleSteps(s) < sampleSteps
}

// findsPoint reports whether a search, which it ends, comes upon a point or gets to its end.
func findsPoint(phase *search.Run, m *model.Model, relax func(band.Counter) branch.Relaxation) bool {
	var found atomic.Bool
	return walk(phase, m, relax, nil, func(model.Point) {
		found.Store(true)
		phase.End()
	}) || found.Load()
}

// listSamples visits sampled points, for as long as new ones come and a part of the memory can
// remember them. It returns the visit for the rest of the search, which leaves those points out.
func listSamples(run *search.Run, m *model.Model, s *band.System, visit func(model.Point)) func(model.Point) {
	const entryBytes = 64
	var mu sync.Mutex
	seen, room := map[string]bool{}, run.Memory/4
	for round, before := uint64(0), -1; len(seen) > before && room > 0 && !run.Stopped(); round++ {
		phase := run.Phase(sampleSteps / meet.NodeSize)
		before, phase.Seed, phase.Memory = len(seen), run.Seed+round, run.Memory/2
		meet.Sample(phase, m, s, func(p model.Point) {
			key := spell(p)
			mu.Lock()
			defer mu.Unlock()
			if seen[key] {
				return
			}
			seen[key] = true
			visit(p)
			if room -= int64(len(key) + entryBytes); room <= 0 {
				phase.End()
			}
		})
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

// Optima returns the model whose feasible points are the optima of m, given the highest level that
// ties with its optimum.
func Optima(m *model.Model, level model.Level) *model.Model {
	switch e := m.Objective(); {
	case len(m.Objectives) == 0:
		return m
	case e.Exact():
		return m.With(nil, model.Between(e, level, level))
	default:
		return m.With(nil, model.Between(e, model.Bottom, level))
	}
}

// EachOptimum is Each for the points of [Optima].
func EachOptimum(run *search.Run, m *model.Model, level model.Level, visit func(model.Point)) bool {
	optima := Optima(m, level)
	_, capped := capOnObjective(m)
	if len(m.Objectives) == 0 || optima.Linear() && (capped && len(m.Constraints) == 1 || simple(band.Of(optima, run.Stopped))) {
		return Each(run, optima, visit)
	}
	// The bounds that proved the optimum are the best guide to its ties.
	return branch.Each(run, m, level, Strategy(run, m), visit)
}
