package rlt

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/engine/polynomial/qap/lanes"
)

// An Ascent works on one dual at a time, for one thread.
type Ascent struct {
	problem
	dual  *Dual
	exact []float64 // the linear costs, size × size

	linear    []float32   // [i][j], less the least of each row
	distances [][]float32 // of each term, [l][j]
	pairs     []float32   // [k][l][j] for one position: what the other placement leaves of each pair
	least     []float32   // the soft minima of pairs over l or over k
	row, most []float32
	proof     Dual
}

const (
	// MostSlots is the most free slots of a dual. A sweep over so many takes about a millisecond.
	MostSlots = 36
	// A sweep sees no linear cost as greater than this, which no pairs can make up for.
	mostLinear = 1 << 10
	// The relative error of one operation.
	epsilon = 1.0 / (1 << 24)
	// Each step goes this many times the way to its goal (successive over-relaxation). At 1.6 it oscillates.
	overshoot = 1.4
	// A placement keeps so many shares of its cost, and gives one to each other position or slot.
	ownShares = 2
)

// New returns an ascent for tables of size × size, or nil if their numbers do not suit float32.
func New(size int, terms []Term) *Ascent {
	p, ok := newProblem(size, terms)
	if !ok {
		return nil
	}
	return &Ascent{problem: p, distances: make([][]float32, len(p.terms))}
}

// Bytes returns the memory of a dual over m slots. An ascent takes less than two such.
func Bytes(m int) int { return 3 * 4 * m * m * lanes.Pad(m) }

// Steps returns the work of a sweep over m slots, in steps of about one plain multiplication.
func (a *Ascent) Steps(m int) int {
	steps := m * m * m * lanes.Pad(m) * (7 + len(a.terms)) / 2
	if lanes.Fast {
		steps /= lanes.Width
	}
	return steps + 2*m*m*m
}

// Load turns to a dual, and the linear costs that go with it.
func (a *Ascent) Load(d *Dual, linear []float64) {
	m, width := d.m, d.width
	a.dual, a.exact = d, linear
	a.linear, a.least = zeroed(a.linear, m*width), zeroed(a.least, m*width)
	a.row, a.most = zeroed(a.row, width), zeroed(a.most, width)
	a.pairs = slices.Grow(a.pairs[:0], m*m*width)[:m*m*width]
	for i, position := range d.positions {
		costs, least := linear[position*a.size:], math.Inf(1)
		for _, slot := range d.slots {
			least = min(least, costs[slot])
		}
		for j, slot := range d.slots {
			a.linear[i*width+j] = float32(min((costs[slot]-least)/a.unit, mostLinear))
		}
	}
	for at, t := range a.terms {
		a.distances[at] = zeroed(a.distances[at], m*width)
		for l, to := range d.slots {
			for j, from := range d.slots {
				a.distances[at][l*width+j] = t.distance[from*a.size+to]
			}
		}
	}
}

// Spread returns about the standard deviation of the pairs, which is the scale for temperatures.
func (a *Ascent) Spread() float64 {
	variance := 0.0
	for _, t := range a.terms {
		variance += a.variance(t.flow, a.dual.positions) * a.variance(t.distance, a.dual.slots)
	}
	return a.unit * math.Sqrt(variance)
}

// Sweep improves the dual by block coordinate ascent. Each placement in turn takes the least of its pairs
// with each position, and hands the sum back in equal shares; and then likewise with each slot.
//
// With true minima that soon gets stuck. So it takes soft ones, which makes it Sinkhorn's scaling on
// the programme with an entropy term (Kushinsky, Maron, Dym and Lipman, "Sinkhorn algorithm for lifted
// assignment problems"). A lower temperature leads to a better bound, but more slowly.
func (a *Ascent) Sweep(temperature float64) {
	d, t := a.dual, float32(max(temperature/a.unit, epsilon))
	for i := range d.m {
		byPosition, bySlot := a.gather(d, i)
		u, v := d.uOf(i), d.vOf(i)

		least := a.least[:len(u)]
		lanes.SoftMin(least, byPosition, v, t)
		lanes.Approach(u, least, a.shares(i, least, v, t), overshoot)

		least = a.least[:len(v)]
		lanes.SoftMin(least, bySlot, u, t)
		d.clearDiagonal(least)
		lanes.Approach(v, least, a.shares(i, least, u, t), overshoot)
		d.clearDiagonal(v)
		d.turn(i)
	}
}

// gather works out the pairs of position i, less what the other placement of each has taken. It returns
// them as [k][l] and as [l][k].
func (a *Ascent) gather(d *Dual, i int) (byPosition, bySlot lanes.View) {
	m, width := d.m, d.width
	for k, other := range d.positions {
		if k == i {
			continue
		}
		block, at := part(a.pairs, without(i, k), m*width), d.positions[i]*a.size+other
		lanes.Combine(block, a.distances[0], d.turnedOf(k), d.uOf(k)[without(k, i)*width:][:m], a.terms[0].flow[at])
		for t := 1; t < len(a.terms); t++ {
			lanes.AddScaled(block, a.distances[t], a.terms[t].flow[at])
		}
	}
	return lanes.View{Table: a.pairs, Width: width, Outer: m * width, Inner: width},
		lanes.View{Table: a.pairs, Width: width, Outer: width, Inner: m * width}
}

// shares returns one share of the cost of each placement of position i, if it took these two sets of
// amounts. The costs count from their soft minimum, as the position must go somewhere.
func (a *Ascent) shares(i int, first, second []float32, temperature float32) []float32 {
	m, row := a.dual.m, a.row
	copy(row, a.linear[i*len(row):])
	lanes.AddRows(row, first)
	lanes.AddRows(row, second)
	count := float32(m-1) + ownShares
	base, share := lanes.SoftMinOf(row[:m], temperature*count), 1/count
	for j, cost := range row[:m] {
		row[j] = (cost - base) * share
	}
	clear(row[m:])
	return row
}

// Costs writes m × m linear costs, such that no assignment is worth less than their sum minus the margin.
// If ok is false they are of no use. In a copy of the dual, each placement in turn takes the true minima
// and keeps them, so the later of a pair leaves it at 0 or more.
func (a *Ascent) Costs(costs []float64) (margin float64, ok bool) {
	d := &a.proof
	d.copyAmounts(a.dual)
	clear(a.most)
	for i, position := range d.positions {
		byPosition, bySlot := a.gather(d, i)
		u, v := d.uOf(i), d.vOf(i)
		lanes.SoftMin(u, byPosition, v, 0)
		lanes.SoftMin(v, bySlot, u, 0)
		d.clearDiagonal(v)
		d.turn(i)

		clear(a.row)
		lanes.AddRows(a.row, u)
		lanes.AddRows(a.row, v)
		lanes.Largest(a.most, u)
		lanes.Largest(a.most, v)
		for j, slot := range d.slots {
			costs[i*d.m+j] = a.exact[position*a.size+slot] + a.unit*float64(a.row[j])
		}
	}
	// With M the greatest amount, each of the m²/2 pairs is a sum of at most 1 + 3M in size, with 4
	// roundings for each term and 3 more. Each of the m costs adds up 2m amounts, with an error of at most
	// 2m²·M·epsilon. Half as much again covers errors of second order, and the caller's sums in float64.
	m, most := float64(d.m), float64(slices.Max(a.most[:d.m]))
	roundings := m*m/2*float64(4*len(a.terms)+3)*(1+3*most) + m*2*m*m*most
	return 1.5 * roundings * epsilon * a.unit, most < barred
}
