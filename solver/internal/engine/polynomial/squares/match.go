package squares

import (
	"cmp"
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/heuristic/swap"
	"github.com/permopt/permopt/solver/internal/model/ratio"
	"github.com/permopt/permopt/solver/internal/search"
)

// A matcher looks for moves on different slots that together cancel a residual.
//
// Each move adds a vector to the residual. In a list of K moves sorted by one coordinate, a sweep
// finds the best of the K²/2 pairs. The K shortest pairs then make the next list, as in Wagner's "A
// generalized birthday problem": in the plane, each such level is about √K times finer.
type matcher struct {
	state  *swap.State
	effort *search.Effort

	moves    [][2]swap.Change
	levels   [][]combination
	keys     []float64 // the first coordinates of the level in hand
	shortest []pair
	trial    []swap.Change

	residual vector
	least    float64       // the squared length of the best residual so far
	chosen   []swap.Change // what leads to it
}

// A combination is a move, or two combinations of the level below.
type combination struct {
	vector
	slots       [2]uint64 // bit s mod 128 for each slot s that it changes
	left, right int32     // at level 0, left is the move, or −1 for none
}

func (c *combination) overlaps(d *combination) bool {
	return c.slots[0]&d.slots[0]|c.slots[1]&d.slots[1] != 0
}

type pair struct {
	square      float64
	left, right int32
}

const (
	// Level l changes up to 2^(l+1) slots, and beyond this level few pairs are disjoint.
	mostLevels = 4
	// A sweep gives up after this many pairs for each combination. Only ties bring it near that.
	sweepLimit = 600
	// A vector this much shorter than those that it is made of is 0 but for rounding.
	negligible = 1e-9
)

func (m *matcher) reset() {
	if m.levels == nil {
		m.levels = make([][]combination, mostLevels)
	}
	m.moves, m.levels[0] = m.moves[:0], append(m.levels[0][:0], combination{left: -1})
}

// add lists a move of one or two changes.
func (m *matcher) add(move []swap.Change, v vector) {
	c := combination{vector: v, left: int32(len(m.moves))}
	for _, change := range move {
		c.slots[change.Slot>>6&1] |= 1 << (change.Slot & 63)
	}
	m.moves, m.levels[0] = append(m.moves, [2]swap.Change{move[0], move[len(move)-1]}), append(m.levels[0], c)
}

// match makes the best feasible combination of the listed moves, if that shortens the residual.
// It goes through at most so many levels, and keeps lists of the given length.
func (m *matcher) match(residual vector, levels, length int) bool {
	m.turn(residual)
	m.least, m.chosen = m.residual.square(), m.chosen[:0]
	for l := 0; l < levels && len(m.levels[l]) > 1 && m.least > 0 && !m.effort.Run.Stopped(); l++ {
		m.sort(l)
		m.cancel(l)
		if l+1 < levels {
			m.combine(l, length)
		}
	}
	if len(m.chosen) == 0 {
		return false
	}
	m.state.Try(m.chosen)
	m.state.Commit(m.chosen)
	return true
}

// turn changes to coordinates in the span of the moves, of which the first lies along the residual.
// What no move can change would only blunt the sweeps.
func (m *matcher) turn(residual vector) {
	var span, basis frame
	for _, c := range m.levels[0] {
		span.extend(c.vector)
	}
	var reachable vector
	for _, e := range span.axes {
		reachable = reachable.plus(e.times(e.dot(residual)))
	}
	basis.extend(reachable)
	for _, e := range span.axes {
		basis.extend(e)
	}
	for a := range m.levels[0] {
		m.levels[0][a].vector = basis.coordinates(m.levels[0][a].vector)
	}
	m.residual = basis.coordinates(reachable)
	m.effort.Spend(60 * len(m.moves))
}

// A frame is an orthonormal basis, padded with zeros.
type frame struct {
	axes [dimensions]vector
	size int
}

// extend is a step of Gram and Schmidt.
func (f *frame) extend(v vector) {
	rest := v
	for _, e := range f.axes[:f.size] {
		rest = rest.plus(e.times(-e.dot(rest)))
	}
	if f.size < dimensions && rest.square() > negligible*v.square() {
		f.axes[f.size] = rest.times(1 / math.Sqrt(rest.square()))
		f.size++
	}
}

func (f *frame) coordinates(v vector) vector {
	return vector{f.axes[0].dot(v), f.axes[1].dot(v), f.axes[2].dot(v), f.axes[3].dot(v)}
}

func (m *matcher) sort(l int) {
	slices.SortFunc(m.levels[l], func(a, b combination) int { return cmp.Compare(a.x, b.x) })
	m.keys = m.keys[:0]
	for _, c := range m.levels[l] {
		m.keys = append(m.keys, c.x)
	}
	m.effort.Spend(300 * len(m.keys))
}

// sweep visits the disjoint pairs of a level whose sum with the offset has a squared length below
// the limit, which visit may lower.
func (m *matcher) sweep(l int, offset vector, limit *float64, visit func(pair)) {
	list, keys := m.levels[l], m.keys
	budget, reach := sweepLimit*len(list), math.Sqrt(*limit)
	// A stride through the list lets the limit fall early, and spreads what a cut-off sweep finds.
	stride := 1 + 2*(len(list)*3/16)
	for ratio.GCD(int64(stride), int64(len(list))) != 1 {
		stride++
	}
	for a, count := len(list)/2, 0; count < len(list) && budget > 0; a, count = (a+stride)%len(list), count+1 {
		first := &list[a]
		rest := offset.plus(first.vector)
		if keys[a] > reach-rest.x {
			continue
		}
		from, _ := slices.BinarySearch(keys[a+1:], -rest.x-reach)
		from += a + 1
		b := from
		for ; b < len(keys) && keys[b] <= reach-rest.x; b++ {
			second := &list[b]
			if square := rest.plus(second.vector).square(); square < *limit && !first.overlaps(second) {
				visit(pair{square, int32(a), int32(b)})
				reach = math.Sqrt(*limit)
			}
		}
		budget -= b - from
		if !m.effort.Spend(80 + 4*(b-from)) {
			return
		}
	}
}

// cancel looks for the pair of a level that leaves the shortest residual and breaks nothing.
func (m *matcher) cancel(l int) {
	trials := len(m.keys) + 64
	limit := m.least * (1 - negligible)
	m.sweep(l, m.residual, &limit, func(p pair) {
		m.trial = m.unfold(m.unfold(m.trial[:0], l, p.left), l, p.right)
		effect := m.state.Try(m.trial)
		if effect.Broken <= 0 && effect.Objective < 0 {
			m.least, m.chosen = p.square, append(m.chosen[:0], m.trial...)
			limit = m.least * (1 - negligible)
		} else {
			trials--
			if trials <= 0 {
				limit = 0
			}
		}
	})
}

// combine fills the next level with the shortest pairs of this one.
func (m *matcher) combine(l, length int) {
	list, limit := m.levels[l], math.Inf(1)
	m.shortest = m.shortest[:0]
	trim := func() {
		keepShortest(m.shortest, length)
		limit, m.shortest = m.shortest[length].square, m.shortest[:length]
		m.effort.Spend(60 * length)
	}
	m.sweep(l, vector{}, &limit, func(p pair) {
		if p.square > negligible*negligible*list[p.left].square() {
			m.shortest = append(m.shortest, p)
			if len(m.shortest) == 2*length {
				trim()
			}
		}
	})
	if len(m.shortest) > length {
		trim()
	}
	next := m.levels[l+1][:0]
	for _, p := range m.shortest {
		a, b := &list[p.left], &list[p.right]
		next = append(next, combination{a.plus(b.vector), [2]uint64{a.slots[0] | b.slots[0], a.slots[1] | b.slots[1]}, p.left, p.right})
	}
	m.levels[l+1] = next
}

// keepShortest is Hoare's selection: it moves the pair of rank k to its place, and no longer one before it.
func keepShortest(pairs []pair, k int) {
	for low, high := 0, len(pairs)-1; low < high; {
		pivot, a, b := pairs[k].square, low, high
		for a <= b {
			for pairs[a].square < pivot {
				a++
			}
			for pairs[b].square > pivot {
				b--
			}
			if a <= b {
				pairs[a], pairs[b] = pairs[b], pairs[a]
				a, b = a+1, b-1
			}
		}
		if b < k {
			low = a
		}
		if k < a {
			high = b
		}
	}
}

// unfold appends the changes of a combination.
func (m *matcher) unfold(changes []swap.Change, l int, index int32) []swap.Change {
	c := &m.levels[l][index]
	switch {
	case l > 0:
		return m.unfold(m.unfold(changes, l-1, c.left), l-1, c.right)
	case c.left >= 0:
		return append(changes, m.moves[c.left][:]...)
	}
	return changes
}
