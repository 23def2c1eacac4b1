package oracle

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
)

// An Assigner minimises Σ cost(i, rank(i)) over the completions of a partial point of an unsigned
// domain, by shortest augmenting paths. It keeps its prices between calls, so similar costs are
// cheap. It serves one thread.
type Assigner struct {
	Rows    []int     // the free positions
	Columns []int     // the ranks that remain
	Cost    []float64 // the caller fills in len(Rows) × len(Columns); +Inf forbids a pair

	partial *model.Partial
	byRank  []float64 // the prices, kept across Restrict
	price   []float64 // for each column, as are the next five
	room    []int
	head    []int // a row that holds the column, or none
	reach   []float64
	via     []int // the row through which the search reached it
	open    []int
	column  []int // for each row, as is the next
	next    []int // another row with the same column, or none
	rowOf   []int // for each free position

	detour []float64 // between columns, as of Sensitize
	gap    float64
}

const none = -1

// NewAssigner returns an assigner, which Restrict must precede any use of.
func NewAssigner(d *model.Domain) *Assigner {
	k := len(d.Values)
	return &Assigner{
		byRank: make([]float64, k), price: make([]float64, k), reach: make([]float64, k),
		room: make([]int, k), head: make([]int, k), via: make([]int, k), open: make([]int, k),
		column: make([]int, d.N), next: make([]int, d.N), rowOf: make([]int, d.N),
	}
}

// Restrict makes the assigner range over the completions of p, which must then stay as it is.
func (a *Assigner) Restrict(p *model.Partial) {
	a.partial, a.Rows, a.Columns = p, a.Rows[:0], a.Columns[:0]
	for i, rank := range p.Point {
		if rank == model.Free {
			a.rowOf[i], a.Rows = len(a.Rows), append(a.Rows, i)
		}
	}
	for rank, left := range p.Left {
		if left > 0 {
			a.Columns = append(a.Columns, rank)
		}
	}
	size := len(a.Rows) * len(a.Columns)
	a.Cost = slices.Grow(a.Cost[:0], size)[:size]
}

func (a *Assigner) row(r int) []float64 { return a.Cost[r*len(a.Columns):][:len(a.Columns)] }

// Minimize writes a cheapest completion to the free positions of point. It returns the value of its
// dual solution, a bound however the search was rounded, and the sum of the sizes of the prices in
// that, for the caller's own margin. The bound is +Inf if there is no completion, and −Inf if
// stopped said so on the way.
func (a *Assigner) Minimize(point model.Point, stopped func() bool) (bound, size float64) {
	price := a.startPrices()
	waiting := none
	for r := range a.Rows {
		c, least := cheapest(a.row(r), price)
		if math.IsInf(least, 1) {
			return least, 0
		}
		if a.room[c] > 0 {
			a.room[c]--
			a.link(r, c)
		} else {
			a.next[r], waiting = waiting, r
		}
	}
	for waiting != none {
		r := waiting
		if waiting = a.next[r]; stopped() {
			return math.Inf(-1), 0
		}
		if !a.augment(r) {
			return math.Inf(1), 0
		}
	}
	for r, i := range a.Rows {
		_, least := cheapest(a.row(r), price)
		point[i], bound = a.Columns[a.column[r]], bound+least
	}
	for c, rank := range a.Columns {
		a.byRank[rank] = price[c]
		bound += price[c] * float64(a.partial.Left[rank])
		size += math.Abs(price[c]) * float64(a.partial.Left[rank])
	}
	return bound, size
}

// startPrices empties the columns. Old prices serve only if every column fills up: one with room
// to spare must have price 0, the highest.
func (a *Assigner) startPrices() []float64 {
	price := a.price[:len(a.Columns)]
	for c, rank := range a.Columns {
		price[c], a.room[c], a.head[c] = 0, a.partial.Left[rank], none
		if a.partial.Full() {
			price[c] = a.byRank[rank]
		}
	}
	if len(price) == 0 {
		return price
	}
	highest := slices.Max(price)
	for c := range price {
		price[c] -= highest
	}
	return price
}

func cheapest(row, price []float64) (column int, least float64) {
	least = math.Inf(1)
	for c, cost := range row {
		if cost -= price[c]; cost < least {
			column, least = c, cost
		}
	}
	return column, least
}

func (a *Assigner) link(r, c int) { a.column[r], a.next[r], a.head[c] = c, a.head[c], r }

func (a *Assigner) unlink(r int) {
	at := &a.head[a.column[r]]
	for *at != r {
		at = &a.next[*at]
	}
	*at = a.next[r]
}

// augment places a row along a shortest path to a column with room (Dijkstra's method).
func (a *Assigner) augment(start int) bool {
	k := len(a.Columns)
	price, reach, via, open := a.price[:k], a.reach[:k], a.via[:k], a.open[:k]
	for c, cost := range a.row(start) {
		reach[c], via[c], open[c] = cost-price[c], start, c
	}
	for len(open) > 0 {
		nearest, distance := 0, math.Inf(1)
		for at, c := range open {
			if reach[c] < distance {
				nearest, distance = at, reach[c]
			}
		}
		if math.IsInf(distance, 1) {
			break
		}
		c, last := open[nearest], len(open)-1
		open[nearest], open[last] = open[last], c
		if open = open[:last]; a.room[c] > 0 {
			for _, done := range a.open[last:k] {
				price[done] -= max(0, distance-reach[done])
			}
			a.shift(start, c)
			return true
		}
		for r := a.head[c]; r != none; r = a.next[r] {
			row := a.row(r)
			base := distance - row[c] + price[c]
			for _, other := range open {
				if d := base + row[other] - price[other]; d < reach[other] {
					reach[other], via[other] = d, r
				}
			}
		}
	}
	return false
}

// shift moves each row on the path that ends in column c one step along it.
func (a *Assigner) shift(start, c int) {
	a.room[c]--
	for r := a.via[c]; r != start; r = a.via[c] {
		from := a.column[r]
		a.unlink(r)
		a.link(r, c)
		c = from
	}
	a.link(start, c)
}
