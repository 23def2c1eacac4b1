package join

import "math"

// routes describe the paths of a diagram by where they leave the cheapest way on (as in Eppstein's
// "Finding the k shortest paths"). Staying on it changes neither cost nor sums, so a walk takes one
// step for each turn, not for each layer.
//
// Every few layers comes a gate, where a walk may consult a table.
type routes struct {
	stops  []stop // for each state
	turns  []turn
	shifts []float64 // for each edge, what taking it adds to each row at the end of the path
	onward []float64 // for each state, the row sums of its cheapest way on
	finish int32     // the first state after the last layer
}

type stop struct {
	first, end int32   // the turns off its cheapest way up to the next gate, ascending in cost
	next       int32   // the state at that gate
	isGate     bool    // whether it is at a gate itself
	gate       int32   // its index among the walker's gates plus 1, once it has one
	nearest    float64 // the cost of the cheapest turn all the way on
}

type turn struct {
	cost       float64
	edge, head int32
}

// lay builds the routes with a gate every stride layers, counted from the end.
func (r *routes) lay(l *layers, d *diagram, stride int) {
	depth, width := len(l.positions), l.width
	r.stops, r.turns, r.finish = resize(r.stops, len(d.states)), r.turns[:0], d.firsts[depth]
	r.shifts, r.onward = resize(r.shifts, len(d.edges)*width), resize(r.onward, len(d.states)*width)
	clear(r.onward[int(r.finish)*width:])
	for s := r.finish; s < d.firsts[depth+1]; s++ {
		r.stops[s] = stop{isGate: true, nearest: math.Inf(1)}
	}
	for layer := depth - 1; layer >= 0; layer-- {
		for s := d.firsts[layer]; s < d.firsts[layer+1]; s++ {
			if len(d.edgesOf(s)) > 0 {
				r.sum(l, d, s)
				r.merge(d, s)
				r.stops[s].isGate = (depth-layer)%stride == 0 && layer > 0
			}
		}
	}
}

// sum computes the onward sums of a state and the shifts of its edges.
func (r *routes) sum(l *layers, d *diagram, s int32) {
	own := r.onward[int(s)*l.width:][:l.width]
	for at, e := range d.edgesOf(s) {
		step, rest := l.step(e.option), r.onward[int(e.head)*l.width:][:l.width]
		if at == 0 {
			add(own, step, rest)
			continue
		}
		shift := r.shifts[(int(d.states[s].edges)+at)*l.width:][:l.width]
		for row := range shift {
			shift[row] = step[row] + rest[row] - own[row]
		}
	}
}

// merge lists the turns of a state: its own dearer edges, and those of the next state on its way.
func (r *routes) merge(d *diagram, s int32) {
	edges := d.edgesOf(s)
	st := r.stops[edges[0].head]
	if st.isGate {
		st = stop{next: edges[0].head, nearest: st.nearest}
	}
	if len(edges) > 1 {
		inherited := r.turns[st.first:st.end]
		st.first, st.nearest = int32(len(r.turns)), min(st.nearest, edges[1].cost)
		for at := 1; at < len(edges); at++ {
			for ; len(inherited) > 0 && inherited[0].cost < edges[at].cost; inherited = inherited[1:] {
				r.turns = append(r.turns, inherited[0])
			}
			r.turns = append(r.turns, turn{edges[at].cost, d.states[s].edges + int32(at), edges[at].head})
		}
		r.turns = append(r.turns, inherited...)
		st.end = int32(len(r.turns))
	}
	r.stops[s] = st
}

func add(sum, a, b []float64) {
	a, b = a[:len(sum)], b[:len(sum)]
	for i := range sum {
		sum[i] = a[i] + b[i]
	}
}
