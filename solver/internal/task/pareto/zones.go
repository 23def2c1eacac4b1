package pareto

import (
	"slices"
	"sync"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/plan"
	"github.com/permopt/permopt/solver/internal/search"
)

// A zoneSearch finds the Pareto vectors of any number of objectives (Tamby and Vanderpooten,
// "Enumeration of the nondominated set of multiobjective discrete optimization problems"). A zone
// with few points is swept. Any other is probed for its least value of the last objective, and the
// point found splits it.
type zoneSearch struct {
	*front
	pool *pool

	mu     sync.Mutex
	region region
	known  []*outcome // those that have been cut out of the region
	// Zones multiply with the objectives. Once they have cost as much as looking at every point of
	// the domain would, which is when this runs out, one tree with an archive does just that.
	credit float64
}

// What a node, and a look at one zone, cost in points passed through an archive.
const nodeCost, zoneCost = 20, 1.0 / 16

// searchZones completes the front from its ends, in a domain of about so many points.
func (f *front) searchZones(ends []*outcome, points float64) {
	s := &zoneSearch{front: f, pool: newPool(), region: region{{limit: f.everywhere()}}, credit: points}
	for _, weights := range f.directions(ends) {
		s.pool.add(func(run *search.Run) {
			o, proven := f.supported(run, weights, ends[0])
			s.take(run, o, proven)
		})
	}
	for _, o := range f.efficient {
		s.exclude(o)
	}
	f.require(s.pool.drain(f.run))
	if s.credit < 0 && !f.broken.Load() {
		f.sweepAll()
	}
}

// take records the result of a solve, and cuts a new efficient outcome out of the region.
func (s *zoneSearch) take(run *search.Run, o *outcome, proven bool) {
	if s.record(run, o, proven) {
		s.exclude(o)
	}
}

// exclude cuts out what an outcome covers, and plans the search of the new zones.
func (s *zoneSearch) exclude(o *outcome) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.credit < 0 || s.run.Stopped() {
		s.require(s.credit < 0)
		return
	}
	s.known = append(s.known, o)
	added := s.region.cut(s.below(o.levels), s.run.Stopped)
	s.credit -= zoneCost * float64(len(s.region)+len(added)*len(added))
	for _, z := range added {
		s.hold(len(z.limit))
		s.pool.add(func(run *search.Run) { s.search(run, z) })
	}
	s.require(!s.run.Stopped())
}

// search sweeps what is left of a zone, even one that has since been split: large zones come first,
// and one sweep saves those of all the pieces.
func (s *zoneSearch) search(run *search.Run, z *zone) {
	empty := s.openPart(z)
	if empty == nil {
		return
	}
	if efficient, ok := s.sweepBox(run, empty); ok {
		for _, o := range efficient {
			s.take(run, o, true)
		}
	} else {
		empty = s.probe(run, z)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.region.empty(empty)
	s.credit -= nodeCost*float64(run.Nodes()) + zoneCost*float64(len(s.region))
}

// openPart returns the smallest box around the zones that are left of one, or nil if none is.
func (s *zoneSearch) openPart(of *zone) (box vector) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.credit < 0 {
		return nil
	}
	for _, z := range s.region {
		if !z.done && z.limit.within(of.limit) {
			if box == nil {
				box = s.nowhere()
			}
			box.include(z.limit)
		}
	}
	return box
}

// probe returns a box that it has shown to hold no point.
func (s *zoneSearch) probe(run *search.Run, z *zone) (empty vector) {
	start, open := s.begin(z)
	if !open {
		return s.nowhere()
	}
	last := s.last()
	o, proven := s.minimize(run, s.boxed(s.Objectives[last], z.limit), start)
	if !proven {
		s.abandon(o)
		return s.nowhere()
	}
	empty = slices.Clone(z.limit)
	empty[last] = model.Top
	if o == nil {
		return empty
	}
	empty[last] = s.Objectives[last].Below(o.levels[last])
	if o.levels.within(z.limit) {
		efficient, proven := s.improve(run, o, last)
		if !s.record(run, efficient, proven) || !efficient.levels.within(z.limit) {
			efficient = o // the zone must be split even if a tie has carried the improvement out of it
		}
		s.exclude(efficient)
	}
	return empty
}

// begin reports whether a zone still needs a probe, and returns the best known start for it: an
// outcome that misses the zone only in the last objective.
func (s *zoneSearch) begin(z *zone) (start *outcome, open bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if z.done || s.credit < 0 {
		return nil, false
	}
	last := s.last()
	for _, o := range s.known {
		if o.levels[:last].within(z.limit) && (start == nil || o.levels[last] < start.levels[last]) {
			start = o
		}
	}
	return start, true
}

// sweepAll passes every feasible point through an archive, which is then the front.
func (f *front) sweepAll() {
	a := f.newArchive()
	for _, o := range f.efficient {
		a.add(o.point)
	}
	phase, largest, skipped := f.run.Phase(0), 0, false
	phase.Threads = 1
	finished := plan.Auto.Each(phase, f.Model, func(p model.Point) {
		if phase.Stopped() {
			skipped = true
		} else {
			a.add(p)
			if a.size > largest {
				largest = a.size
				f.hold(len(p) + len(a.levels))
			}
		}
	})
	if !finished || skipped {
		f.abandon(a.members()...)
		return
	}
	for _, o := range a.members() {
		f.record(f.run, o, !f.run.Stopped())
	}
}
