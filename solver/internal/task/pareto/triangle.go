package pareto

import (
	"cmp"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/plan"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// A triangle is the search between two neighbours on the hull. The outcomes found so far form a
// staircase, and anything new lies under the corner between two steps.
//
// Efficient points crowd near the edge, where the weighted sum is least and a low cutoff lets the
// relaxations fix most positions. So one tree lists the points in a strip along the edge, which
// closes every corner in the strip, and wider strips follow for the corners that stick out.
type triangle struct {
	*front
	sum    *model.Sum
	steps  []step // by rising first level, and so by falling second level
	levels vector
}

const (
	// The first strip is this share of the triangle's height.
	firstStrip = 0.05
	// Strips widen fast while a sweep takes at most cheapNodes, as its set-up is then most of its cost.
	cheapNodes, cheapGrowth, dearGrowth = 150, 3, 1.6
)

type step struct {
	*outcome
	final  bool        // whether it has been recorded as efficient
	corner vector      // between it and the next step
	height model.Level // of the corner in the sum; Bottom once the corner is known to be empty
}

func (f *front) newTriangle(left, right *outcome) *triangle {
	t := &triangle{front: f, sum: model.Combine(f.Domain, f.Objectives, f.normal(left, right)), levels: make(vector, 2)}
	t.steps = []step{{outcome: left, final: true}, {outcome: right, final: true, height: model.Bottom}}
	t.open(0)
	return t
}

func (t *triangle) open(i int) {
	s := &t.steps[i]
	s.corner = t.corner(s.outcome, t.steps[i+1].outcome)
	s.height = t.sum.Most(s.corner)
}

func (s *step) closed() bool { return s.height == model.Bottom }

// search sweeps ever wider strips. The sides of the open corners slow each node down, so they join
// the model only once sweeps are dear. Where even that meets too many points, probes take over.
func (t *triangle) search(run *search.Run) {
	edge := t.sum.Value(t.sum.Eval(t.steps[0].point))
	reach := firstStrip * (t.sum.Value(t.steps[0].height) - edge)
	for dear, crowded := false, false; !run.Stopped(); t.recordProven(run) {
		first := slices.IndexFunc(t.steps, func(s step) bool { return !s.closed() })
		box, level, before := t.everywhere(), model.Top, run.Nodes()
		if dear {
			box = t.openBox()
		}
		if reach > 0 {
			level = t.sum.Ceil(edge + reach)
		}
		switch {
		case first < 0:
			return
		case crowded:
			t.probe(run, first)
		case !t.sweep(run, box, level):
			dear, crowded = true, dear
		case dear || run.Nodes()-before > cheapNodes:
			dear, reach = true, reach*dearGrowth
		default:
			reach *= cheapGrowth
		}
	}
	for _, s := range t.steps {
		if !s.final {
			t.abandon(s.outcome)
		}
		t.require(s.closed())
	}
}

// openBox returns the smallest box around the open corners.
func (t *triangle) openBox() vector {
	box := t.nowhere()
	for _, s := range t.steps {
		if !s.closed() {
			box.include(s.corner)
		}
	}
	return box
}

// sweep lists the points up to a level of the sum, in a box around the open corners, and closes the
// corners that this empties. It gives up, with false, if too many of the points are of no use,
// or there is no room for more.
func (t *triangle) sweep(run *search.Run, box vector, level model.Level) bool {
	phase, m, credit := run.Phase(0), t.boxed(t.sum.Expr, box), mostUseless
	phase.Threads = 1
	wanted := min(level, t.highest())
	finished := branch.Sweep(phase, m, wanted, plan.Auto.Nodes(phase, m), func(p model.Point) model.Level {
		if t.insert(p) {
			wanted, credit = min(level, t.highest()), credit+uselessPerFind
		}
		credit--
		if credit < 0 || len(t.steps) > t.room(run) {
			phase.End()
		}
		return wanted
	})
	for i := range t.steps {
		if finished && t.steps[i].height <= level {
			t.steps[i].height = model.Bottom
		}
	}
	return finished
}

func (t *triangle) highest() model.Level {
	highest := model.Bottom
	for i := range t.steps {
		highest = max(highest, t.steps[i].height)
	}
	return highest
}

// probe is a step of the epsilon-constraint method, which ties do not slow down: it finds the lowest
// point under the corner of a step, and closes the corner that then reaches furthest right.
func (t *triangle) probe(run *search.Run, i int) {
	corner := slices.Clone(t.steps[i].corner)
	o, proven := t.minimize(run, t.boxed(t.Objectives[1], corner), t.steps[i].outcome)
	if o == nil || !t.insert(o.point) {
		if proven {
			t.steps[i].height = model.Bottom
		}
		return
	}
	corner[1] = t.Objectives[1].Below(o.levels[1])
	for i := range t.steps {
		if s := &t.steps[i]; proven && s.corner.within(corner) {
			s.height = model.Bottom
		}
	}
}

// insert adds a copy of a point that lies under an open corner, and drops the steps that it covers.
func (t *triangle) insert(p model.Point) bool {
	t.evaluate(p, t.levels)
	// Only the first corner that reaches far enough right can reach high enough.
	i, _ := slices.BinarySearchFunc(t.steps[:len(t.steps)-1], t.levels[0], func(s step, level model.Level) int {
		return cmp.Compare(s.corner[0], level)
	})
	if t.steps[i].closed() || !t.levels.within(t.steps[i].corner) {
		return false
	}
	from, to := i+1, i+1
	if !t.steps[i].final && t.covers(t.levels, t.steps[i].levels) {
		from--
	}
	for !t.steps[to].final && t.covers(t.levels, t.steps[to].levels) {
		to++
	}
	t.steps = slices.Replace(t.steps, from, to, step{outcome: &outcome{slices.Clone(p), slices.Clone(t.levels)}})
	t.open(from - 1)
	t.open(from)
	return true
}

// recordProven records each step between two empty corners: whatever dominated it would be in one.
func (t *triangle) recordProven(run *search.Run) {
	for i := 1; i < len(t.steps); i++ {
		if s := &t.steps[i]; !s.final && s.closed() && t.steps[i-1].closed() {
			s.final = true
			t.record(run, s.outcome, true)
		}
	}
}
