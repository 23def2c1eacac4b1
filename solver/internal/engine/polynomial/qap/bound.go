package qap

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// A Bound is the Gilmore-Lawler relaxation. Giving free position i the slot s costs at least its
// flows to the filled positions, plus the least scalar product of its other flows with the other
// distances from s. The best assignment at these costs bounds the node, and its reduced costs
// bound the children. It serves one thread.
//
// See Gilmore, "Optimal and suboptimal algorithms for the quadratic assignment problem", and Lawler,
// "The quadratic assignment problem".
type Bound struct {
	*Instance
	effort   *search.Effort
	symmetry *symmetry
	margin   float64
	sorted   []sortedLayer
	levels   []level // by the number of filled positions
	valid    int     // how many levels are up to date with their own steps

	positions, slots   []int // the free ones
	positionOn, slotOn []int // 1 if free, else 0
	cost               []float64
	flows, distances   []float64
	assigner
	rows, columns []float64 // estimates of the work below the children of each
	children      []cell
	point         model.Point
}

// A level is the state after one more position is filled.
type level struct {
	position, slot int
	filled         float64   // the cost among filled positions
	linear         []float64 // Instance.linear plus the flows to and from filled positions
}

// A sortedLayer lists, for each position, its flows above 0 and below 0 by descending size, and for
// each slot its distances in ascending order.
type sortedLayer struct{ positive, negative, distances [][]entry }

type entry struct {
	value float64
	to    int
}

// A node of this many free slots takes some tens of milliseconds.
const mostBoundSlots = 256

// CanBound reports whether the instance is small enough for Bound.
func (q *Instance) CanBound(run *search.Run) bool {
	return q.size <= mostBoundSlots && int64(8*q.size*q.size*(q.size+4*len(q.layers))) <= run.Memory/int64(2*run.Threads)
}

// Bound returns the relaxation.
func (q *Instance) Bound(effort *search.Effort) *Bound {
	size := q.size
	b := &Bound{
		Instance: q, effort: effort, symmetry: newSymmetry(q), assigner: newAssigner(size),
		// Each of up to size augmentations rounds the duals, of which there are twice as many.
		margin: 2*q.noise + 4*float64(size)*model.Epsilon*q.model.Objective().Magnitude,
		levels: make([]level, q.model.N+1), valid: 1,
		positionOn: make([]int, size), slotOn: make([]int, size),
		cost: make([]float64, size*size), flows: make([]float64, size+1), distances: make([]float64, size*(size+1)),
		rows: make([]float64, size), columns: make([]float64, size), point: make(model.Point, q.model.N),
	}
	b.levels[0] = level{filled: q.constant, linear: q.linear}
	for _, l := range q.layers {
		b.sorted = append(b.sorted, sortLayer(l, size))
	}
	return b
}

func sortLayer(l layer, size int) (s sortedLayer) {
	ascending := func(table []float64, i int, keep func(float64) bool) (entries []entry) {
		for j, x := range table[i*size:][:size] {
			if j != i && keep(x) {
				entries = append(entries, entry{x, j})
			}
		}
		slices.SortFunc(entries, func(a, b entry) int { return cmp.Compare(a.value, b.value) })
		return entries
	}
	for i := range size {
		s.positive = append(s.positive, ascending(l.flow, i, func(x float64) bool { return x > 0 }))
		slices.Reverse(s.positive[i])
		s.negative = append(s.negative, ascending(l.flow, i, func(x float64) bool { return x < 0 }))
		s.distances = append(s.distances, ascending(l.distance, i, func(float64) bool { return true }))
	}
	return s
}

// Tighten implements branch.Relaxation.
func (b *Bound) Tighten(node *branch.Node) {
	level := b.follow(node)
	m := len(b.slots)
	b.effort.Note(m*m*(8+m*len(b.layers)) + 8*b.size)
	for a, i := range b.positions {
		linear, cost := level.linear[i*b.size:][:b.size], b.cost[a*m:][:m]
		for c, slot := range b.slots {
			cost[c] = linear[slot]
		}
	}
	for l := 0; l < len(b.sorted) && !node.Run.Stopped(); l++ {
		b.addProducts(&b.sorted[l])
	}
	if node.Run.Stopped() {
		return
	}
	base := level.filled - b.margin
	limit := node.Cutoff() - base
	least := b.solve(b.cost, m, limit)
	node.Raise(base + least)
	if node.Closed() {
		return
	}
	if least > limit { // a huge base has rounded the excess away, and the assignment is unfinished
		least = b.solve(b.cost, m, math.Inf(1))
	}
	b.split(node, base+least)
}

// follow brings the levels in line with the node's trail, lists what is free, and returns the last level.
func (b *Bound) follow(node *branch.Node) *level {
	for i := range b.size {
		b.positionOn[i], b.slotOn[i] = 1, 1
	}
	for at, i := range node.Trail {
		slot := b.first[node.Point[i]]
		for b.slotOn[slot] == 0 {
			slot++
		}
		b.positionOn[i], b.slotOn[slot] = 0, 0
		if next := &b.levels[at+1]; at+1 >= b.valid || next.position != i || next.slot != slot {
			b.descend(&b.levels[at], next, i, slot)
			b.valid = at + 2
		}
	}
	b.positions, b.slots = b.positions[:0], b.slots[:0]
	for i := range b.size {
		if b.positionOn[i] == 1 {
			b.positions = append(b.positions, i)
		}
		if b.slotOn[i] == 1 {
			b.slots = append(b.slots, i)
		}
	}
	return &b.levels[len(node.Trail)]
}

func (b *Bound) descend(from, to *level, position, slot int) {
	size := b.size
	if to.linear == nil {
		to.linear = make([]float64, size*size)
	}
	to.position, to.slot, to.filled = position, slot, from.filled+from.linear[position*size+slot]
	copy(to.linear, from.linear)
	for _, l := range b.layers {
		out := l.distance[slot*size:][:size]
		for i, flow := range l.flow[position*size:][:size] {
			if b.positionOn[i] == 0 {
				continue
			}
			linear, back := to.linear[i*size:][:size], l.flow[i*size+position]
			if l.symmetric {
				flow, back = 2*flow, 0
			}
			if flow != 0 {
				floats.AddScaled(linear, flow, out)
			}
			for s := 0; back != 0 && s < size; s++ {
				linear[s] += back * l.distance[s*size+slot]
			}
		}
	}
}

// addProducts adds the least scalar products of a layer to the costs: the greatest flows take the
// shortest distances, and flows below 0 the longest.
func (b *Bound) addProducts(l *sortedLayer) {
	m := len(b.slots)
	for c, slot := range b.slots {
		at := c // the t-th shortest distance goes to row t
		for _, e := range l.distances[slot] {
			b.distances[at] = e.value
			at += m * b.slotOn[e.to]
		}
	}
	for a, i := range b.positions {
		cost := b.cost[a*m:][:m]
		addRows(cost, b.freeFlows(l.positive[i]), b.distances, 0, m)
		addRows(cost, b.freeFlows(l.negative[i]), b.distances, (m-2)*m, -m)
	}
}

func (b *Bound) freeFlows(entries []entry) []float64 {
	count := 0
	for _, e := range entries {
		b.flows[count] = e.value
		count += b.positionOn[e.to]
	}
	return b.flows[:count]
}

// addRows adds to sum each weight times a row of the table, the first at start and the others a
// stride apart.
func addRows(sum, weights, table []float64, start, stride int) {
	for ; len(weights) >= 3; weights, start = weights[3:], start+3*stride {
		u, v, w := weights[0], weights[1], weights[2]
		x, y, z := table[start:][:len(sum)], table[start+stride:][:len(sum)], table[start+2*stride:][:len(sum)]
		for c := range sum {
			sum[c] += u*x[c] + v*y[c] + w*z[c]
		}
	}
	for t, w := range weights {
		for c, x := range table[start+t*stride:][:len(sum)] {
			sum[c] += w * x
		}
	}
}
