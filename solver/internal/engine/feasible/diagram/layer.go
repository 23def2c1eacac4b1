package diagram

import (
	"math/bits"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

// A layer is a set of packed states, numbered in the order of their arrival.
type layer struct {
	words  int
	size   int
	states []uint64
	slots  []int32 // a hash table with linear probing: 1 + the number of a state, or 0
}

const leastSlots = 64

// reset empties the layer, and makes room for about so many states.
func (l *layer) reset(words, expected int) {
	l.words, l.size, l.states = words, 0, l.states[:0]
	l.rehash(max(leastSlots, 2<<bits.Len(uint(expected))))
}

func (l *layer) state(number int) []uint64 { return l.states[number*l.words:][:l.words] }

func (l *layer) rehash(slots int) {
	l.slots = slices.Grow(l.slots[:0], slots)[:slots]
	clear(l.slots)
	for number := range l.size {
		*l.slot(l.state(number)) = int32(number + 1)
	}
}

// slot returns the slot that holds a state, or else the empty one for it.
func (l *layer) slot(state []uint64) *int32 {
	mask := uint64(len(l.slots) - 1)
	for at := hash(state) & mask; ; at = (at + 1) & mask {
		if l.slots[at] == 0 || slices.Equal(l.state(int(l.slots[at]-1)), state) {
			return &l.slots[at]
		}
	}
}

func hash(state []uint64) (h uint64) {
	const golden = 0x9e3779b97f4a7c15
	for _, word := range state {
		high, low := bits.Mul64(h^word^word>>32, golden)
		h = high ^ low ^ low>>32
	}
	return h
}

// insert returns the number of a state, which is the next one if it is new.
func (l *layer) insert(state []uint64) int {
	if 2*l.size >= len(l.slots) {
		l.rehash(2 * len(l.slots))
	}
	slot := l.slot(state)
	if *slot == 0 {
		l.states = append(l.states, state...)
		l.size++
		*slot = int32(l.size)
	}
	return int(*slot - 1)
}

// A cursor holds one state unpacked, and makes its children.
type cursor struct {
	*Plan
	effort search.Effort
	wanted int64 // the highest total of the objective that a point may have

	state  []uint64
	left   []int // in each stock
	point  model.Point
	totals []int64 // by sum, without its constant; 0 for one that is not begun
	saved  []int64
	child  []uint64
}

func (p *Plan) newCursor(run *search.Run) *cursor {
	return &cursor{
		Plan: p, effort: search.Effort{Run: run}, wanted: p.whole[objective].High,
		left: slices.Clone(p.domain.Supply), point: make(model.Point, p.domain.N), totals: make([]int64, len(p.sums)),
	}
}

// root resets a layer to the one state in which nothing is filled.
func (c *cursor) root(l *layer) {
	clear(c.totals)
	l.reset(c.stockWords, 1)
	l.insert(make([]uint64, c.stockWords))
}

// load unpacks a state in which so many positions are filled.
func (c *cursor) load(filled int, state []uint64, cost int64) {
	c.state, c.totals[objective] = state, cost
	for stock := range c.stocks {
		c.left[stock] = c.domain.Supply[stock] - int(c.stocks[stock].get(state))
	}
	if filled == 0 {
		return
	}
	s := &c.steps[filled-1]
	for j := range s.ranks {
		c.point[s.ranks[j].index] = int(s.ranks[j].get(state))
	}
	for j := range s.totals {
		c.totals[s.totals[j].index] = s.totals[j].get(state)
	}
}

// What a child costs in steps of effort: for each field or update, and for its place in the hash table.
const fieldSteps, childSteps = 8, 96

// expand puts the children of the loaded state into the next layer, and tells reach of each: its number
// there, its rank and its cost. It reports whether the run goes on.
func (c *cursor) expand(s *step, next *layer, reach func(number, rank int, cost int64)) bool {
	c.saved = c.saved[:0]
	for j := range s.updates {
		c.saved = append(c.saved, c.totals[s.updates[j].sum])
	}
	fields := len(s.ranks) + len(s.totals)
	steps := fieldSteps * (len(c.stocks) + fields)
	for rank, stock := range c.domain.Stock {
		if c.left[stock] == 0 || !c.candidates.Allows(s.position, rank) {
			continue
		}
		steps += 2 * fieldSteps * len(s.updates)
		if c.place(s, rank) {
			steps += childSteps + fieldSteps*fields
			reach(next.insert(c.pack(s, stock)), rank, c.totals[objective])
		}
		for j, total := range c.saved {
			c.totals[s.updates[j].sum] = total
		}
	}
	return c.effort.Spend(steps)
}

// place adds a rank to the totals, and reports whether every sum can still end as it must.
func (c *cursor) place(s *step, rank int) bool {
	c.point[s.position] = rank
	for j := range s.updates {
		u := &s.updates[j]
		sum := c.sums[u.sum]
		total := c.totals[u.sum] + sum.row.Term(u.coef, s.position, rank)
		for _, product := range u.products {
			total += product.at(c.point)
		}
		switch room := sum.row.Band.Shift(-total); {
		case sum.owner != noSum:
			if u.last {
				c.totals[sum.owner] += sum.weight * (sum.constant + total) * (sum.constant + total)
			}
		case u.sum == objective:
			if total+u.rest.Low > c.wanted {
				return false
			}
		case u.rest.Within(room):
			// The constraint is sure to hold. All such states get the least such total, and so merge.
			total = max(sum.row.Band.Low, c.whole[u.sum].Low) - u.rest.Low
		case !u.rest.Hits(room):
			return false
		}
		c.totals[u.sum] = total
	}
	return true
}

func (c *cursor) pack(s *step, stock int) []uint64 {
	c.child = slices.Grow(c.child[:0], s.words)[:s.words]
	clear(c.child)
	if c.stocks != nil {
		copy(c.child, c.state[:c.stockWords])
		c.stocks[stock].add(c.child, 1)
	}
	for j := range s.ranks {
		s.ranks[j].add(c.child, int64(c.point[s.ranks[j].index]))
	}
	for j := range s.totals {
		s.totals[j].add(c.child, c.totals[s.totals[j].index])
	}
	return c.child
}
