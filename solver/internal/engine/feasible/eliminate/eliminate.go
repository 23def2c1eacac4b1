package eliminate

import (
	"math/bits"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

// A table holds a cost for each choice of ranks. Bit j of a cell's index is the rank of its j-th position.
type table struct {
	positions []int
	costs     []int64
}

func (t table) at(p model.Point) int64 {
	index := 0
	for j, i := range t.positions {
		index |= p[i] << j
	}
	return t.costs[index]
}

// tabulate uses the point as scratch space.
func tabulate(positions []int, p model.Point, cost func(model.Point) int64) table {
	t := table{positions, make([]int64, 1<<len(positions))}
	for index := range t.costs {
		for j, i := range positions {
			p[i] = index >> j & 1
		}
		t.costs[index] = cost(p)
	}
	return t
}

// buckets hold each table under the first of its positions to be taken away.
type buckets struct {
	tables   [][]table
	turn     []int // of each position
	constant int64 // the tables without a position
}

func (b *buckets) add(t table) {
	if len(t.positions) == 0 {
		b.constant = plus(b.constant, t.costs[0])
		return
	}
	first := slices.MinFunc(t.positions, func(i, j int) int { return b.turn[i] - b.turn[j] })
	b.tables[first] = append(b.tables[first], t)
}

func plus(a, b int64) int64 {
	if a == infeasible || b == infeasible {
		return infeasible
	}
	return a + b
}

// Minimize settles best, unless the run stops or the tables would not fit its memory.
func (p *Plan) Minimize(run *search.Run, best *search.Best) {
	const cellBytes = 8
	effort := &search.Effort{Run: run}
	if cellBytes*p.cells > float64(run.Memory) {
		return
	}
	b := p.fill(effort)
	for _, i := range p.order {
		if run.Stopped() {
			return
		}
		b.add(without(i, p.scopes[i], b.tables[i], effort))
	}
	if run.Stopped() {
		return
	}
	if b.constant != infeasible {
		best.Offer(p.optimum(b))
	}
	best.RaiseTo(model.Top, "elimination")
}

// fill returns the buckets of the model's own tables, or some of them if the run stops.
func (p *Plan) fill(effort *search.Effort) *buckets {
	m, f := p.model, p.model.Objective().Int
	b, scratch := &buckets{tables: make([][]table, m.N), turn: make([]int, m.N)}, make(model.Point, m.N)
	for turn, i := range p.order {
		b.turn[i] = turn
	}
	add := func(positions []int, size int, cost func(model.Point) int64) {
		if !effort.Run.Stopped() {
			b.add(tabulate(positions, scratch, cost))
			effort.Spend(size << len(positions))
		}
	}
	for _, e := range f.Linear {
		b.add(table{[]int{e.Pos}, []int64{e.Coef * f.Values[0], e.Coef * f.Values[1]}})
	}
	for j, t := range f.Terms {
		alone := &model.Form[int64]{Values: f.Values, Terms: f.Terms[j : j+1]}
		add(slices.Compact(slices.Clone(t.Vars)), len(t.Vars), alone.At)
	}
	for _, c := range m.Constraints {
		add(c.Float.Support(m.N), c.Float.Size(), func(point model.Point) int64 {
			if c.Holds(point) {
				return 0
			}
			return infeasible
		})
	}
	return b
}

// without returns the least sum of some tables over the two ranks of a position, for each choice of the others.
func without(position int, others []int, tables []table, effort *search.Effort) table {
	const stepsPerLook = 4
	// The cells are visited in a Gray code, so that one bit of each table's index changes at most.
	bitOf := func(t table, i int) int { return 1 << (1 + slices.Index(t.positions, i)) >> 1 }
	own, flips := make([]int, len(tables)), make([][]int, len(others)+1)
	for k, t := range tables {
		own[k] = bitOf(t, position)
		for j, i := range others {
			flips[j] = append(flips[j], bitOf(t, i))
		}
	}
	least, indices := table{others, make([]int64, 1<<len(others))}, make([]int, len(tables))
	for step := 0; step < len(least.costs) && effort.Spend(stepsPerLook*(1+len(tables))); step++ {
		var low, high int64
		for k, t := range tables {
			low, high = plus(low, t.costs[indices[k]]), plus(high, t.costs[indices[k]|own[k]])
		}
		least.costs[step^step>>1] = min(low, high)
		for k, flip := range flips[bits.TrailingZeros(uint(step+1))] {
			indices[k] ^= flip
		}
	}
	return least
}

// optimum gives each position its better rank, in the reverse of the order.
func (p *Plan) optimum(b *buckets) model.Point {
	point := make(model.Point, len(p.order))
	for _, i := range slices.Backward(p.order) {
		var costs [2]int64
		for rank := range costs {
			point[i] = rank
			for _, t := range b.tables[i] {
				costs[rank] = plus(costs[rank], t.at(point))
			}
		}
		point[i] = slices.Index(costs[:], min(costs[0], costs[1]))
	}
	return point
}
