package join

import "math"

// A reach bounds how far the rest of a path can move each row with what it has left to spend, so that a
// walk leaves a prefix that is too far from the limits. It stands in for the linear programme that would
// close the same node of a tree.
//
// The bound is Lagrangian. For any slope σ ≥ 0, a suffix that costs at most left has
//
//	sum ≥ min over all suffixes of (sum + σ·cost) − σ·left,
//
// and the minimum is a shortest path. The same holds for minus the sum. Each row has a slope of its own,
// and all are worked at once in their lanes, with costs counted in ticks.
type reach struct {
	slopes  lanes          // for each tick
	perCost float64        // ticks in a unit of cost
	priced  [mostRows]bool // whether a lane's multiplier is at least 1/σ
	anchor  lanes          // like the packing's floor, for the test from below

	suffixes, prefixes []extent // for each state
	byArc              []extent // of the suffixes that begin with each arc, beyond the shortest from its tail
}

// An extent holds the least of sum + σ·cost over some paths, and the least of σ·cost − sum.
type extent struct{ up, down lanes }

const (
	// The budget is this many ticks.
	ticks = 256
	// A slope lets the whole budget move a row by this many of its standard deviations. Between a quarter
	// and one, the work hardly changes.
	deviations = 0.7
)

// survey chooses the slopes and finds the extents of the suffixes.
func (w *walker) survey() {
	w.perCost = ticks / max(w.spare, 1e-200)
	w.chooseSlopes()
	w.suffixes = resize(w.suffixes, len(w.states))
	w.byArc = resize(w.byArc, len(w.arcs))
	empty := w.emptyPath()
	for s := int32(len(w.states)) - 2; s >= 0; s-- {
		if len(w.arcsOf(s)) == 0 { // in the last layer, or on no path
			w.suffixes[s] = empty
			continue
		}
		// A walk's sums already hold the shortest suffix.
		shortest := extent{w.onward[s], empty.down.minus(w.onward[s])}
		var all extent
		for at, e := range w.arcsOf(s) {
			through := w.extend(w.suffixes[e.head], e)
			w.byArc[int(w.states[s].arcs)+at] = through.beyond(shortest)
			if at == 0 {
				all = through
			} else {
				all = w.widest(all, through)
			}
		}
		w.suffixes[s], w.segments[s].extent = all, all.beyond(shortest)
	}
}

func (x extent) beyond(y extent) extent { return extent{x.up.minus(y.up), x.down.minus(y.down)} }

// surveyPrefixes finds the extents of the prefixes, which only tables need.
func (w *walker) surveyPrefixes() {
	w.prefixes = resize(w.prefixes, len(w.states))
	highest := w.bias.plus(w.bias).minus(w.ones)
	for s := range w.prefixes {
		w.prefixes[s] = extent{highest, highest}
	}
	w.prefixes[0] = w.emptyPath()
	for s := range w.finish {
		for _, e := range w.arcsOf(s) {
			w.prefixes[e.head] = w.widest(w.prefixes[e.head], w.extend(w.prefixes[s], e))
		}
	}
}

// emptyPath starts down from just below the span, which keeps it positive.
func (w *walker) emptyPath() extent { return extent{down: w.bias.minus(w.ones)} }

func (w *walker) extend(x extent, e arc) extent {
	step, price := w.packed[e.option], w.slopes.times(uint64(min(int(e.cost*w.perCost), ticks)))
	return extent{x.up.plus(price).plus(step), x.down.plus(price).minus(step)}
}

func (w *walker) widest(x, y extent) extent {
	return extent{x.up.least(y.up, w.guards, w.bits), x.down.least(y.down, w.guards, w.bits)}
}

// chooseSlopes estimates each row's variance over the cheap paths, as if the sidetracks off the shortest
// were taken independently, each with a chance that falls with its cost.
func (w *walker) chooseSlopes() {
	var variances [mostRows]float64
	for s := int32(0); s < w.finish; s = w.segments[s].next {
		for _, t := range w.sidetracks[w.segments[s].first:w.segments[s].end] {
			odds := decay(steepness * t.cost * w.perCost / ticks)
			weight, shift := odds/((1+odds)*(1+odds)), w.shifts[t.arc].plus(w.bias)
			for k := range w.scales {
				size := float64(int64(shift.lane(k, w.bits))) - w.span
				variances[k] += weight * size * size
			}
		}
	}
	w.slopes = lanes{}
	for k, s := range w.scales {
		// The cap keeps every lane below its guard.
		slope := math.Floor(min(deviations*math.Sqrt(variances[k])/ticks, w.span/(2*ticks+4)))
		w.slopes = w.slopes.plus(inLane(k, w.bits, uint64(slope)))
		w.priced[k] = slope*w.perCost >= s.perCost*(1+1e-9)
	}
}

// anchorBelow sets what the sums are tested against from below. That is a row's lower limit, or its upper
// one if it is priced: the slack below that then takes at least 1/σ of the budget for each unit.
func (w *walker) anchorBelow() {
	w.anchor = lanes{w.guards, w.guards, w.guards}
	for k, s := range w.scales {
		anchor := s.low
		if w.priced[k] {
			anchor = max(math.Floor(s.high-s.lost), 0)
		}
		w.anchor = w.anchor.minus(inLane(k, w.bits, uint64(anchor)))
	}
}

// leeway returns the most that the extent of a wanted suffix can be, after a prefix with that much left.
// Lowest must come under the upper limits and highest over the lower ones; for one prefix both are its sums.
func (w *walker) leeway(left float64, lowest, highest lanes) (up, down lanes) {
	give := w.slopes.times(uint64(int(left*w.perCost) + 1))
	return w.ceiling.plus(give).minus(lowest), w.anchor.plus(give).plus(highest)
}

// within reports whether the extent is within a leeway. It is spelled out so that the compiler inlines it.
func (x *extent) within(up, down lanes, guards uint64) bool {
	return (up.a-x.up.a)&(up.b-x.up.b)&(up.c-x.up.c)&
		(down.a-x.down.a)&(down.b-x.down.b)&(down.c-x.down.c)&guards == guards
}
