package oracle

import (
	"math"

	"github.com/permopt/permopt/solver/internal/model"
)

// An Assigner minimises Σ cost(i, rank(i)) over the completions of a partial point of an unsigned
// domain, by shortest augmenting paths. It keeps its prices between calls, so similar costs are
// cheap, and works only on the pairs that it is given. It serves one thread.
type Assigner struct {
	Rows []int // the free positions

	partial *model.Partial
	pairs   []Move // row by row
	starts  []int  // of each row's pairs, and their end
	rowOf   []int  // for each free position
	holds   []int  // for each row, its pair
	next    []int  // for each row, another that holds the same rank, or none
	ranks   []int  // those that remain
	columns []column
	reached []int // the ranks that the current search has come to: first those that it has passed

	detour []float64 // between the ranks that remain, as of Sensitize
	gap    float64
}

// A column is what the assigner knows of a rank.
type column struct {
	price    float64
	reach    float64 // its distance in the current search; +Inf if not reached, −Inf once passed
	distance float64 // the same, kept once passed
	room     int
	head     int // a row that holds it, or none
	via, by  int // the row and the pair through which the search reached it
	index    int // in ranks
}

const none = -1

// NewAssigner returns an assigner, which Restrict must precede any use of.
func NewAssigner(d *model.Domain) *Assigner {
	return &Assigner{columns: make([]column, len(d.Values)), rowOf: make([]int, d.N), holds: make([]int, d.N), next: make([]int, d.N)}
}

// Restrict makes the assigner range over the completions of p, which must then stay as it is.
// Candidates appends the pairs of a free position: ranks whose stocks are not empty.
func (a *Assigner) Restrict(p *model.Partial, candidates func(i int, pairs []Move) []Move) {
	a.partial, a.Rows, a.ranks, a.pairs, a.starts = p, a.Rows[:0], a.ranks[:0], a.pairs[:0], append(a.starts[:0], 0)
	for i, rank := range p.Point {
		if rank == model.Free {
			a.rowOf[i], a.Rows, a.pairs = len(a.Rows), append(a.Rows, i), candidates(i, a.pairs)
			a.starts = append(a.starts, len(a.pairs))
		}
	}
	for rank, left := range p.Left {
		if left > 0 {
			a.columns[rank].index, a.ranks = len(a.ranks), append(a.ranks, rank)
		}
	}
}

// Pairs returns those of Rows[row]. The caller fills in their costs before Minimize.
func (a *Assigner) Pairs(row int) []Move { return a.pairs[a.starts[row]:a.starts[row+1]] }

// Size returns the number of pairs.
func (a *Assigner) Size() int { return len(a.pairs) }

// Minimize writes a cheapest completion to the free positions of point. It returns the value of its
// dual solution, a bound however the search was rounded, and the sum of the sizes of the prices in
// that, for the caller's own margin. The bound is +Inf if there is no completion, and −Inf if
// stopped said so on the way.
func (a *Assigner) Minimize(point model.Point, stopped func() bool) (bound, size float64) {
	a.empty()
	waiting := none
	for r := range a.Rows {
		if pair, _ := a.cheapest(r); pair != none && a.columns[a.pairs[pair].Rank].room > 0 {
			a.columns[a.pairs[pair].Rank].room--
			a.link(r, pair)
		} else {
			a.next[r], waiting = waiting, r
		}
	}
	for waiting != none {
		r := waiting
		waiting = a.next[r]
		if stopped() {
			return math.Inf(-1), 0
		}
		if !a.augment(r) {
			return math.Inf(1), 0
		}
	}
	for r, i := range a.Rows {
		_, least := a.cheapest(r)
		point[i], bound = a.pairs[a.holds[r]].Rank, bound+least
	}
	for _, rank := range a.ranks {
		worth := a.columns[rank].price * float64(a.partial.Left[rank])
		bound, size = bound+worth, size+math.Abs(worth)
	}
	return bound, size
}

// Excesses writes, by rank, how far each pair of a row would at least raise the bound of Minimize.
func (a *Assigner) Excesses(row int, excesses []float64) {
	_, least := a.cheapest(row)
	for _, pair := range a.Pairs(row) {
		excesses[pair.Rank] = pair.Cost - a.columns[pair.Rank].price - least
	}
}

// empty starts with no row placed. Old prices serve only if every column fills up: one with room to
// spare must have price 0, the highest.
func (a *Assigner) empty() {
	highest := math.Inf(-1)
	for _, rank := range a.ranks {
		highest = max(highest, a.columns[rank].price)
	}
	for _, rank := range a.ranks {
		c := &a.columns[rank]
		c.price, c.reach, c.room, c.head = c.price-highest, math.Inf(1), a.partial.Left[rank], none
		if !a.partial.Full() {
			c.price = 0
		}
	}
}

// cheapest returns the pair of a row whose cost less its price is least, or none.
func (a *Assigner) cheapest(r int) (pair int, least float64) {
	pair, least = none, math.Inf(1)
	for at, p := range a.Pairs(r) {
		if cost := p.Cost - a.columns[p.Rank].price; cost < least {
			pair, least = a.starts[r]+at, cost
		}
	}
	return pair, least
}

func (a *Assigner) link(r, pair int) {
	c := &a.columns[a.pairs[pair].Rank]
	a.holds[r], a.next[r], c.head = pair, c.head, r
}

// unlink frees a row, and returns the column that it held.
func (a *Assigner) unlink(r int) *column {
	c := &a.columns[a.pairs[a.holds[r]].Rank]
	at := &c.head
	for *at != r {
		at = &a.next[*at]
	}
	*at = a.next[r]
	return c
}

// augment places a row along a shortest path to a column with room (Dijkstra's method).
func (a *Assigner) augment(start int) bool {
	a.reached = a.reached[:0]
	a.scan(start, 0)
	for passed := 0; passed < len(a.reached); passed++ {
		open, nearest, distance := a.reached[passed:], 0, math.Inf(1)
		for at, rank := range open {
			if reach := a.columns[rank].reach; reach < distance {
				nearest, distance = at, reach
			}
		}
		open[0], open[nearest] = open[nearest], open[0]
		c := &a.columns[open[0]]
		c.reach, c.distance = math.Inf(-1), distance
		if c.room > 0 {
			for at, rank := range a.reached {
				other := &a.columns[rank]
				other.reach = math.Inf(1)
				if at < passed {
					other.price -= max(0, distance-other.distance)
				}
			}
			a.shift(start, c)
			return true
		}
		for r := c.head; r != none; r = a.next[r] {
			a.scan(r, distance-a.pairs[a.holds[r]].Cost+c.price)
		}
	}
	return false
}

// scan goes on from a row, whose pairs lie at base plus their cost less their price.
func (a *Assigner) scan(r int, base float64) {
	for at, p := range a.Pairs(r) {
		c := &a.columns[p.Rank]
		if distance := base + p.Cost - c.price; distance < c.reach {
			if c.reach > math.MaxFloat64 {
				a.reached = append(a.reached, p.Rank)
			}
			c.reach, c.via, c.by = distance, r, a.starts[r]+at
		}
	}
}

// shift moves each row on the path that ends in the column one step along it.
func (a *Assigner) shift(start int, c *column) {
	c.room--
	for c.via != start {
		from := a.unlink(c.via)
		a.link(c.via, c.by)
		c = from
	}
	a.link(start, c.by)
}
