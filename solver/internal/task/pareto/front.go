package pareto

import (
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/plan"
	"github.com/permopt/permopt/solver/internal/search"
)

// A Kind says which points count as efficient.
type Kind int

// The kinds.
const (
	Pareto Kind = iota // no point is as good in every objective and better in one
	Slater             // no point is better in every objective
	Smale              // no other point is as good in every objective
)

// A front is one search for an efficient set. Every kind starts from the Pareto vectors.
type front struct {
	*space
	run  *search.Run
	kind Kind
	all  bool

	broken  atomic.Bool  // whether some part of the answer was cut short
	crowded atomic.Bool  // whether a Slater vector has had too many points to list
	bytes   atomic.Int64 // held in the lists below, and in zones

	mu        sync.Mutex
	efficient []*outcome      // one for each Pareto vector, in the order of their proofs
	vectors   vectorSet       // those, and the Slater vectors so far
	unproven  []*outcome      // what was in hand at a stop
	streamed  map[string]bool // the final points, where inexact ties could reach one twice
}

func newFront(run *search.Run, m *model.Model, kind Kind, all bool) *front {
	f := &front{space: newSpace(m), run: run, kind: kind, all: all}
	f.vectors = (vectorSet{space: f.space, keys: map[string]bool{}})
	if !f.exact() {
		f.streamed = map[string]bool{}
	}
	return f
}

// Front streams an efficient set as final: every point of it if all is set, or else one for each
// vector. It reports whether it got to the end, and whether it saw a feasible point. If stopped, it
// streams as not final the points in hand that no other known point covers.
func Front(run *search.Run, m *model.Model, method plan.Method, kind Kind, all bool) (complete, feasible bool) {
	f := newFront(run, m, kind, all)
	f.method = method
	switch ends := f.findEnds(); {
	case len(ends) == 2:
		f.searchPlane(ends[0], ends[1])
	case len(ends) > 2:
		f.searchZones(ends, math.Exp2(m.Bits()))
	}
	if kind == Slater && !f.broken.Load() && len(f.efficient) > 0 {
		f.listWeak()
	}
	if f.broken.Load() {
		f.handUnproven()
	}
	return !f.broken.Load(), len(f.efficient)+len(f.unproven) > 0
}

// record takes the result of a solve for an efficient outcome, and reports whether it is a proven
// one with a new vector. Then its part of the answer is streamed, by searches within the given run.
func (f *front) record(run *search.Run, o *outcome, proven bool) bool {
	if !proven {
		f.abandon(o)
	}
	if !proven || o == nil || !f.admit(o) {
		return false
	}
	switch {
	case f.kind == Smale:
		if alone, proven := f.alone(run, o); !proven {
			f.abandon(o)
		} else if alone {
			f.hand(o.point)
		}
	case f.kind == Pareto && f.all:
		f.hand(o.point)
		f.require(f.eachTie(run, o, f.list))
	default:
		f.hand(o.point)
	}
	return true
}

func (f *front) admit(o *outcome) bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	if !f.vectors.add(o.levels) {
		return false
	}
	f.efficient = append(f.efficient, o)
	f.hold(len(o.point) + len(o.levels))
	return true
}

// abandon notes that the answer is cut short, with some outcomes in hand. Nil ones are ignored.
func (f *front) abandon(held ...*outcome) {
	f.broken.Store(true)
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, o := range held {
		if o != nil {
			f.unproven = append(f.unproven, o)
		}
	}
}

// require notes that the answer is cut short unless a step finished.
func (f *front) require(finished bool) {
	if !finished {
		f.broken.Store(true)
	}
}

// What an item of a list or a map takes beyond its numbers, in bytes.
const itemOverhead = 80

// hold accounts for an item of so many numbers. The other half of the memory is for the engines, and
// for points that the reader has not yet taken.
func (f *front) hold(numbers int) {
	if f.bytes.Add(int64(8*numbers+itemOverhead)) > f.run.Memory/2 {
		f.run.Stop(search.Memory)
	}
}

// hand streams a final point that is held anyway.
func (f *front) hand(p model.Point) {
	if f.fresh(p) {
		f.run.Hand(p, true)
	}
}

// list streams a final point of which there may be any number, and so waits for a slow reader.
func (f *front) list(p model.Point) {
	if f.fresh(p) {
		f.require(f.run.List(p))
	}
}

func (f *front) fresh(p model.Point) bool {
	if f.streamed == nil {
		return true
	}
	key := keyOf(p)
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.streamed[key] {
		return false
	}
	f.streamed[key] = true
	f.hold(len(key) / 8)
	return true
}

// After a stop, unproven outcomes are compared with others only this many times, to end promptly.
const mostComparisons = 2_000_000

func (f *front) handUnproven() {
	known, left := slices.Concat(f.efficient, f.unproven), mostComparisons
	for at, o := range f.unproven {
		beaten := false
		for i := 0; i < len(known) && left > 0 && !beaten; i, left = i+1, left-1 {
			rival := known[i]
			beaten = rival != o && f.covers(rival.levels, o.levels) && (i < len(f.efficient)+at || !f.covers(o.levels, rival.levels))
		}
		if !beaten {
			f.run.Hand(o.point, false)
		}
	}
}
