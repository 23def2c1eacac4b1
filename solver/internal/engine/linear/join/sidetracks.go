package join

import "math"

// A pathIndex describes each path of a diagram by its sidetracks: the arcs by which it leaves the
// shortest path to the last layer (Eppstein, "Finding the k shortest paths"). Staying on that changes
// neither cost nor sums, so a walk takes one step for each sidetrack, not for each layer.
//
// Every few layers comes a memoised one, where a walk may consult a table of suffixes.
type pathIndex struct {
	segments   []segment // for each state
	sidetracks []sidetrack
	shifts     []lanes // for each arc, what taking it adds to the sums at the end of the path
	onward     []lanes // for each state, the row sums of its shortest path
	finish     int32   // the first state after the last layer
}

// A segment is the shortest path from a state as far as the next memoised layer.
type segment struct {
	first, end int32   // the sidetracks off it, ascending in cost
	next       int32   // the state at which it ends
	memoised   bool    // whether it starts in a memoised layer
	memo       int32   // the index of its start among the walker's memos plus 1, once it has one
	nearest    float64 // the cost of the cheapest sidetrack, here or in a later segment
	extent     extent  // of all suffixes, beyond the shortest
}

// A sidetrack is an arc off the shortest path, with what it adds to the path's cost.
type sidetrack struct {
	cost      float64
	arc, head int32
}

// indexPaths builds the index from the steps of each option. It memoises every stride-th layer, counted
// from the end.
func (x *pathIndex) indexPaths(d *diagram, steps []lanes, stride int) {
	depth := len(d.firsts) - 2
	x.segments, x.sidetracks, x.finish = resize(x.segments, len(d.states)), x.sidetracks[:0], d.firsts[depth]
	x.shifts = resize(x.shifts, len(d.arcs))
	x.onward = resize(x.onward, len(d.states))
	clear(x.onward[x.finish:])
	for s := x.finish; s < d.firsts[depth+1]; s++ {
		x.segments[s] = segment{memoised: true, nearest: math.Inf(1)}
	}
	for layer := depth - 1; layer >= 0; layer-- {
		for s := d.firsts[layer]; s < d.firsts[layer+1]; s++ {
			if len(d.arcsOf(s)) > 0 {
				x.merge(d, steps, s)
				x.segments[s].memoised = (depth-layer)%stride == 0 && layer > 0
			}
		}
	}
}

// merge lists the sidetracks of a state's segment: its own dearer arcs, and those of the next state.
func (x *pathIndex) merge(d *diagram, steps []lanes, s int32) {
	arcs := d.arcsOf(s)
	sumsBy := func(e arc) lanes { return steps[e.option].plus(x.onward[e.head]) }
	x.onward[s] = sumsBy(arcs[0])
	seg := x.segments[arcs[0].head]
	if seg.memoised {
		seg = segment{next: arcs[0].head, nearest: seg.nearest}
	}
	if len(arcs) > 1 {
		inherited := x.sidetracks[seg.first:seg.end]
		seg.first, seg.nearest = int32(len(x.sidetracks)), min(seg.nearest, arcs[1].cost)
		for at := 1; at < len(arcs); at++ {
			for ; len(inherited) > 0 && inherited[0].cost < arcs[at].cost; inherited = inherited[1:] {
				x.sidetracks = append(x.sidetracks, inherited[0])
			}
			x.shifts[d.states[s].arcs+int32(at)] = sumsBy(arcs[at]).minus(x.onward[s])
			x.sidetracks = append(x.sidetracks, sidetrack{arcs[at].cost, d.states[s].arcs + int32(at), arcs[at].head})
		}
		x.sidetracks = append(x.sidetracks, inherited...)
		seg.end = int32(len(x.sidetracks))
	}
	x.segments[s] = seg
}
