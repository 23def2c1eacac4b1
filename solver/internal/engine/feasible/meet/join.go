// Package meet finds the points that meet narrow bands by meeting in the middle (Horowitz and Sahni,
// "Computing partitions with applications to the knapsack problem").
//
// Two blocks of positions each take their own values. The arrangements of one go in a hash table by
// their sums, and those of the other look up the sums that they lack. So a·b points cost a + b steps.
// An [Exhaustive] plan does that for every way to deal the values, and [Sample] for some blocks of
// one point.
package meet

import (
	"math/bits"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

const (
	// NodeSize is the number of arrangements that count as one node of the search.
	NodeSize = search.StepsPerNode / 16 // an arrangement takes about 16 steps
	// An arrangement in the table takes an item, a link, and up to two slots with their marks.
	itemBytes = 16 + 4 + 2*(4+4)
	// A slot has 2 to this power marks.
	markBits = 5
	// A block's ranks are the bits of a word, and so is an arrangement.
	wordBits = 64
)

// An item is an arrangement of a block: its gain, and its choice in each position as digits.
type item struct{ gain, code uint64 }

// A block is some positions and the stocks to fill them from.
type block struct {
	positions []int
	choices   []choice
	left      []int      // by the block's own numbering of stocks
	gains     [][]uint64 // by index in positions and in choices
	digitBits int
	single    bool // whether each choice is a stock of one

	items []item
	flush func() bool // takes the items; false ends the arrangements
	due   int         // the length of items at which to flush
}

type choice struct {
	rank, stock int
	siblings    uint64 // the choices that draw on the same stock
}

func digitBits(choices int) int { return max(1, bits.Len(uint(choices-1))) }

// fill sets the block's positions and its stocks, which are given with repeats and ascending.
func (b *block) fill(d *model.Domain, k *key, positions, stocks []int) {
	b.positions, b.choices, b.left = positions, b.choices[:0], b.left[:0]
	for j, stock := range stocks {
		if j > 0 && stock == stocks[j-1] {
			b.left[len(b.left)-1]++
			continue
		}
		rank, first := len(d.Values)-len(d.Supply)+stock, len(b.choices) // skips the negative ranks
		if d.Signed && d.Opposite(rank) != rank {
			b.choices = append(b.choices, choice{rank, len(b.left), 3 << first}, choice{d.Opposite(rank), len(b.left), 3 << first})
		} else {
			b.choices = append(b.choices, choice{rank, len(b.left), 1 << first})
		}
		b.left = append(b.left, 1)
	}
	b.digitBits, b.single = digitBits(len(b.choices)), len(b.choices) == len(stocks) && len(b.left) == len(stocks)
	for j, i := range positions {
		if j == len(b.gains) {
			b.gains = append(b.gains, make([]uint64, wordBits))
		}
		for c, choice := range b.choices {
			b.gains[j][c] = k.gain(i, choice.rank)
		}
	}
}

// each appends every arrangement to items, and flushes now and then. It reports whether it finished.
func (b *block) each(gain uint64) bool {
	b.items, b.due = b.items[:0], NodeSize
	return b.extend(len(b.positions)-1, 1<<len(b.choices)-1, item{gain: gain}) && b.flush()
}

// extend fills the positions from index j down, from the choices that are in stock.
func (b *block) extend(j int, inStock uint64, so item) bool {
	gains, code := b.gains[j][:wordBits], so.code<<(b.digitBits%wordBits)
	for rest := inStock; rest != 0; rest &= rest - 1 {
		c := bits.TrailingZeros64(rest) % wordBits
		next := item{so.gain + gains[c], code | uint64(c)}
		if j == 0 {
			b.items = append(b.items, next)
			continue
		}
		choice, after := &b.choices[c], inStock
		if b.left[choice.stock] == 1 {
			after &^= choice.siblings
		}
		if j == 1 { // the last position, without a call
			for ; after != 0; after &= after - 1 {
				last := bits.TrailingZeros64(after) % wordBits
				b.items = append(b.items, item{next.gain + b.gains[0][last], next.code<<(b.digitBits%wordBits) | uint64(last)})
			}
			continue
		}
		if j == 3 && b.single && bits.OnesCount64(after) == 3 {
			b.appendSix(after, next)
			continue
		}
		b.left[choice.stock]--
		finished := b.extend(j-1, after, next)
		b.left[choice.stock]++
		if !finished {
			return false
		}
	}
	if len(b.items) < b.due {
		return true
	}
	finished := b.flush()
	b.due = len(b.items) + NodeSize
	return finished
}

// appendSix fills the last three positions with three choices in every order, which spares most calls of extend.
func (b *block) appendSix(three uint64, so item) {
	x, y, z := uint64(bits.TrailingZeros64(three)), uint64(bits.TrailingZeros64(three&(three-1))), uint64(bits.Len64(three)-1)
	first, second, third, digit := b.gains[0], b.gains[1], b.gains[2], uint64(1)<<b.digitBits
	order := func(x, y, z uint64) item {
		return item{so.gain + third[x] + second[y] + first[z], ((so.code*digit+x)*digit+y)*digit + z}
	}
	b.items = append(b.items, order(x, y, z), order(x, z, y), order(y, x, z), order(y, z, x), order(z, x, y), order(z, y, x))
}

// write puts an arrangement into a point.
func (b *block) write(code uint64, p model.Point) {
	for _, i := range b.positions {
		p[i] = b.choices[code&(1<<b.digitBits-1)].rank
		code >>= b.digitBits
	}
}

// A joiner matches the arrangements of two blocks, on one thread.
type joiner struct {
	*key
	model *model.Model
	meter search.Meter
	visit func(model.Point)
	point model.Point

	stored, probing        block
	slots                  []slot
	links                  []int32 // for each stored item the next in its slot, counted from 1
	bucketShift, hashShift uint
}

// A slot holds the stored items whose hashes differ only in the last markBits. Most look-ups miss,
// and the marks let them do so on a branch that the processor can predict.
type slot struct {
	marks uint32 // a bit for each hash that some item has
	first int32  // counted from 1
}

func newJoiner(run *search.Run, m *model.Model, k *key, visit func(model.Point)) *joiner {
	j := &joiner{key: k, model: m, meter: run.Meter(), visit: visit, point: make(model.Point, m.N), bucketShift: k.shift()}
	j.stored.flush, j.probing.flush = j.meter.Tick, j.probe
	return j
}

// join visits the feasible points that differ from the joiner's own only within the blocks, given
// the gain of the other positions. It reports whether it finished.
func (j *joiner) join(outside uint64) bool {
	if !j.stored.each(outside) {
		return false
	}
	items := j.stored.items
	slotBits := bits.Len(uint(len(items)))
	j.hashShift = uint(wordBits - markBits - slotBits)
	j.slots = slices.Grow(j.slots[:0], 1<<slotBits)[:1<<slotBits]
	j.links = slices.Grow(j.links[:0], len(items))[:len(items)]
	for part := range slices.Chunk(j.slots, NodeSize*NodeSize) {
		clear(part)
		if !j.meter.Tick() {
			return false
		}
	}
	for a, it := range items {
		if a%(NodeSize*NodeSize) == NodeSize && !j.meter.Tick() {
			return false
		}
		s, mark := j.slot(it.gain)
		j.links[a], s.first, s.marks = s.first, int32(a+1), s.marks|mark
	}
	return j.probing.each(0)
}

// slot is Fibonacci hashing of a gain's bucket.
func (j *joiner) slot(gain uint64) (s *slot, mark uint32) {
	hash := (gain >> (j.bucketShift % wordBits) * 0x9e3779b97f4a7c15) >> (j.hashShift % wordBits)
	return &j.slots[hash>>markBits], 1 << (hash % (1 << markBits))
}

// probe looks up the partners of the probing block's items.
func (j *joiner) probe() bool {
	items := j.probing.items
	j.probing.items = items[:0]
	for _, it := range items {
		least := j.low - it.gain
		low, lowMark := j.slot(least)
		high, highMark := j.slot(least + j.width)
		if low.marks&lowMark|high.marks&highMark == 0 {
			continue
		}
		if !j.pair(it, low.first) || high != low && !j.pair(it, high.first) {
			return false
		}
	}
	return j.meter.Tick()
}

// pair visits the feasible points that an item makes with those of a slot.
func (j *joiner) pair(it item, next int32) bool {
	for ; next != 0; next = j.links[next-1] {
		partner := j.stored.items[next-1]
		if partner.gain+it.gain-j.low > j.width {
			continue
		}
		if !j.meter.Tick() {
			return false
		}
		j.stored.write(partner.code, j.point)
		j.probing.write(it.code, j.point)
		if j.model.Feasible(j.point) && j.model.InSubset(j.point) {
			j.visit(j.point)
		}
	}
	return true
}
