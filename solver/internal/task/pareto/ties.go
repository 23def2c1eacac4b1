package pareto

import (
	"slices"
	"sync"
	"sync/atomic"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/plan"
	"github.com/permopt/permopt/solver/internal/search"
)

// eachTie visits, from several threads at once, the other points with the vector of an efficient
// outcome. It reports whether it got through them all.
func (s *space) eachTie(run *search.Run, o *outcome, visit func(model.Point)) bool {
	limit, last := s.tied(o.levels), s.last()
	return !run.Stopped() && plan.Auto.EachOptimum(run, s.boxed(s.Objectives[last], limit), limit[last], func(p model.Point) {
		if !slices.Equal(p, o.point) {
			visit(p)
		}
	})
}

// alone reports whether no other point has the vector of an efficient outcome.
func (s *space) alone(run *search.Run, o *outcome) (alone, proven bool) {
	var twin atomic.Bool
	phase := run.Phase(0)
	finished := s.eachTie(phase, o, func(model.Point) {
		twin.Store(true)
		phase.End()
	})
	return !twin.Load(), finished || twin.Load()
}

// listWeak completes the Slater set, given the Pareto vectors. A point is weakly efficient unless
// one of those is better in every objective, so the set is all that is left in their region.
func (f *front) listWeak() {
	left := region{{limit: f.everywhere()}}
	streamed := make(map[string]bool, len(f.efficient))
	for _, o := range f.efficient {
		for _, z := range left.cut(f.tied(o.levels), f.run.Stopped) {
			f.hold(len(z.limit))
		}
		if f.run.Stopped() {
			f.abandon()
			return
		}
		streamed[keyOf(o.point)] = true
	}
	pool := newPool()
	for i, z := range left {
		pool.add(func(run *search.Run) {
			if f.all {
				f.listPoints(run, z.limit, left[:i], streamed)
			} else {
				f.listVectors(run, pool, f.nowhere(), z.limit)
			}
		})
	}
	f.require(pool.drain(f.run))
}

// listPoints streams the points of a box, but for those of earlier zones and those already streamed.
func (f *front) listPoints(run *search.Run, box vector, earlier region, streamed map[string]bool) {
	f.require(f.eachBetween(run, f.nowhere(), box, func(p model.Point) {
		o := f.outcome(p)
		if !streamed[keyOf(o.point)] && !slices.ContainsFunc(earlier, func(z *zone) bool { return o.levels.within(z.limit) }) {
			f.list(o.point)
		}
	}))
}

// Once one vector has proved crowded, others will too, and this many repeats are sign enough.
const fewRepeats = 20

// listVectors streams a point for each new vector between two limits. One vector may have very many
// points, so if repeats abound, the search goes on in the boxes that lie around the last of them.
func (f *front) listVectors(run *search.Run, pool *pool, low, high vector) {
	var mu sync.Mutex
	var crowded vector
	phase, credit := run.Phase(0), mostUseless
	if f.crowded.Load() {
		credit = fewRepeats
	}
	finished := f.eachBetween(phase, low, high, func(p model.Point) {
		o := f.outcome(p)
		mu.Lock()
		defer mu.Unlock()
		if f.addVector(o.levels) {
			credit += fewRepeats
			f.list(o.point)
		} else {
			credit--
			if credit < 0 {
				crowded = o.levels
				phase.End()
			}
		}
	})
	if finished || crowded == nil {
		f.require(finished)
		return
	}
	f.crowded.Store(true)
	low, high = slices.Clone(low), slices.Clone(high)
	for i, e := range f.Objectives {
		under, tied := e.Below(crowded[i]), e.Tied(crowded[i])
		for _, side := range [][2]model.Level{{low[i], under}, {tied + 1, high[i]}} {
			low, high := slices.Clone(low), slices.Clone(high)
			low[i], high[i] = side[0], side[1]
			pool.add(func(run *search.Run) { f.listVectors(run, pool, low, high) })
		}
		low[i], high[i] = max(low[i], under+1), min(high[i], tied)
	}
}

func (f *front) addVector(v vector) bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	if !f.vectors.add(v) {
		return false
	}
	f.hold(len(v))
	return true
}
