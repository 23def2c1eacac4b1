package qap

import (
	"cmp"
	"slices"

	"github.com/permopt/permopt/solver/internal/search"
)

// gilmoreLawler fills in the costs of the Gilmore-Lawler bound, and reports whether the run goes on.
// Giving free position i the slot s costs at least its flows to the filled positions, plus the least
// scalar product of its other flows with the other distances from s.
//
// See Gilmore, "Optimal and suboptimal algorithms for the quadratic assignment problem", and Lawler,
// "The quadratic assignment problem".
func (b *Bound) gilmoreLawler(run *search.Run, level *level) bool {
	m := len(b.slots)
	b.effort.Note(m*m*(8+m*len(b.layers)) + 8*b.size)
	for a, i := range b.positions {
		linear, cost := level.linear[i*b.size:][:b.size], b.cost[a*m:][:m]
		for c, slot := range b.slots {
			cost[c] = linear[slot]
		}
	}
	for l := 0; l < len(b.sorted) && !run.Stopped(); l++ {
		b.addProducts(&b.sorted[l])
	}
	return !run.Stopped()
}

// A sortedLayer lists, for each position, its flows above 0 and below 0 by descending size, and for
// each slot its distances in ascending order.
type sortedLayer struct{ positive, negative, distances [][]entry }

type entry struct {
	value float64
	to    int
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
