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
	shifts     []float64 // for each arc, what taking it adds to each row at the end of the path
	onward     []float64 // for each state, the row sums of its shortest path
	finish     int32     // the first state after the last layer
}

// A segment is the shortest path from a state as far as the next memoised layer.
type segment struct {
	first, end int32   // the sidetracks off it, ascending in cost
	next       int32   // the state at which it ends
	memoised   bool    // whether it starts in a memoised layer
	memo       int32   // the index of its start among the walker's memos plus 1, once it has one
	nearest    float64 // the cost of the cheapest sidetrack, here or in a later segment
}

// A sidetrack is an arc off the shortest path, with what it adds to the path's cost.
type sidetrack struct {
	cost      float64
	arc, head int32
}

// indexPaths builds the index, and memoises every stride-th layer, counted from the end.
func (x *pathIndex) indexPaths(l *layers, d *diagram, stride int) {
	depth, width := len(l.positions), l.width
	x.segments, x.sidetracks, x.finish = resize(x.segments, len(d.states)), x.sidetracks[:0], d.firsts[depth]
	x.shifts = resize(x.shifts, len(d.arcs)*width)
	x.onward = resize(x.onward, len(d.states)*width)
	clear(x.onward[int(x.finish)*width:])
	for s := x.finish; s < d.firsts[depth+1]; s++ {
		x.segments[s] = segment{memoised: true, nearest: math.Inf(1)}
	}
	for layer := depth - 1; layer >= 0; layer-- {
		for s := d.firsts[layer]; s < d.firsts[layer+1]; s++ {
			if len(d.arcsOf(s)) > 0 {
				x.sum(l, d, s)
				x.merge(d, s)
				x.segments[s].memoised = (depth-layer)%stride == 0 && layer > 0
			}
		}
	}
}

// sum computes the onward sums of a state and the shifts of its arcs.
func (x *pathIndex) sum(l *layers, d *diagram, s int32) {
	own := x.onward[int(s)*l.width:][:l.width]
	for at, e := range d.arcsOf(s) {
		step, rest := l.step(e.option), x.onward[int(e.head)*l.width:][:l.width]
		if at == 0 {
			add(own, step, rest)
			continue
		}
		shift := x.shifts[(int(d.states[s].arcs)+at)*l.width:][:l.width]
		for row := range shift {
			shift[row] = step[row] + rest[row] - own[row]
		}
	}
}

// merge lists the sidetracks of a state's segment: its own dearer arcs, and those of the next state.
func (x *pathIndex) merge(d *diagram, s int32) {
	arcs := d.arcsOf(s)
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
			x.sidetracks = append(x.sidetracks, sidetrack{arcs[at].cost, d.states[s].arcs + int32(at), arcs[at].head})
		}
		x.sidetracks = append(x.sidetracks, inherited...)
		seg.end = int32(len(x.sidetracks))
	}
	x.segments[s] = seg
}

func add(sum, a, b []float64) {
	a, b = a[:len(sum)], b[:len(sum)]
	for i := range sum {
		sum[i] = a[i] + b[i]
	}
}
