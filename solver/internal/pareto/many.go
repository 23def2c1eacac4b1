package pareto

import (
	"math"
	"slices"
	"sync"

	"github.com/permopt/permopt/solver/internal/auto"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

// A zoneSearch finds the Pareto vectors of any number of objectives (Tamby and Vanderpooten,
// "Enumeration of the nondominated set of multiobjective discrete optimization problems"). Each zone
// is probed for its least value of the last objective, until all are empty.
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

func (f *front) searchZones() {
	s := &zoneSearch{front: f, pool: newPool(), region: region{{limit: f.everywhere()}}}
	s.credit = math.Exp2(auto.Bits(f.Domain))
	s.seed()
	if len(s.known) == 0 {
		return
	}
	for _, z := range s.region {
		s.plan(z)
	}
	f.require(s.pool.drain(f.run))
	if s.credit < 0 && !f.broken.Load() {
		f.sweepAll()
	}
}

// seed outlines the front by supported points: the best for the total, for each objective, and for
// weights that favour each one.
func (s *zoneSearch) seed() {
	const favour = 4
	even := slices.Repeat([]float64{1}, len(s.Objectives))
	centre, proven := s.supported(s.run, even, nil)
	if s.take(s.run, centre, proven, false); centre == nil || !proven {
		return
	}
	for i := range even {
		s.pool.add(func(run *search.Run) {
			o, proven := s.extreme(run, i, centre)
			s.take(run, o, proven, false)
		})
	}
	for i := range even {
		s.pool.add(func(run *search.Run) {
			weights := slices.Clone(even)
			weights[i] = favour * float64(len(even)-1) / 2
			o, proven := s.supported(run, weights, centre)
			s.take(run, o, proven, false)
		})
	}
	s.require(s.pool.drain(s.run))
}

// take records the result of a solve, and cuts a proven outcome out of the region. If planning is
// set, the new zones are then probed.
func (s *zoneSearch) take(run *search.Run, o *outcome, proven, planning bool) {
	if s.record(run, o, proven); proven && o != nil {
		s.exclude(o, planning)
	}
}

func (s *zoneSearch) exclude(o *outcome, planning bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.credit < 0 {
		return
	}
	s.known = append(s.known, o)
	before := len(s.region)
	added := s.region.cut(s.below(o.levels))
	s.credit -= float64(before+len(added)*len(added)) / 16
	for _, z := range added {
		if s.hold(len(z.limit)); planning {
			s.plan(z)
		}
	}
}

func (s *zoneSearch) plan(z *zone) { s.pool.add(func(run *search.Run) { s.probe(run, z) }) }

func (s *zoneSearch) probe(run *search.Run, z *zone) {
	start, open := s.begin(z)
	if !open {
		return
	}
	last := s.last()
	o, proven := s.minimize(run, s.boxed(s.Objectives[last], z.limit), start)
	if !proven {
		s.abandon(o)
		return
	}
	under := slices.Clone(z.limit)
	if under[last] = model.Top; o != nil {
		under[last] = s.Objectives[last].Below(o.levels[last])
	}
	if o != nil && o.levels.within(z.limit) {
		efficient, proven := s.improve(run, o, last)
		if s.take(run, efficient, proven, true); proven && !efficient.levels.within(z.limit) {
			s.exclude(o, true) // rounding has let it drift out of the zone, which must still be split
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.region.empty(under)
}

// begin reports whether a zone still needs a probe, and returns the best known start for it: an
// outcome that misses the zone only in the last objective.
func (s *zoneSearch) begin(z *zone) (start *outcome, open bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if z.done || s.credit < 0 {
		return nil, false
	}
	s.credit -= Tune[8] + float64(len(s.region))/16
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
	a := archive{space: f.space, members: slices.Clone(f.efficient), levels: f.everywhere()}
	phase, largest, skipped := f.run.Phase(0), 0, false
	phase.Threads = 1
	finished := auto.Each(phase, f.Model, func(p model.Point) {
		if phase.Stopped() {
			skipped = true
		} else if a.add(p) && len(a.members) > largest {
			largest = len(a.members)
			f.hold(len(p) + len(a.levels))
		}
	})
	if !finished || skipped {
		f.abandon(a.members...)
		return
	}
	for _, o := range a.members {
		f.record(f.run, o, true)
	}
}
