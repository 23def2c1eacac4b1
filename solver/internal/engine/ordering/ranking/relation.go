package ranking

import (
	"cmp"
	"iter"
	"math/bits"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
)

// A relation says which items come before which, as a matrix of bits.
type relation struct {
	n, words int // in a row
	bits     []uint64
}

func newRelation(n int) relation {
	words := (n + 63) / 64
	return relation{n, words, make([]uint64, n*words)}
}

func (r relation) clone() relation { return relation{r.n, r.words, slices.Clone(r.bits)} }

func (r relation) row(a int) []uint64 { return r.bits[a*r.words:][:r.words] }

func (r relation) has(a, b int) bool { return r.bits[a*r.words+b>>6]>>(b&63)&1 != 0 }

// free reports whether two different items may still come either way round.
func (r relation) free(a, b int) bool { return !r.has(a, b) && !r.has(b, a) }

// set puts a before b, and draws no conclusions.
func (r relation) set(a, b int) { r.bits[a*r.words+b>>6] |= 1 << (b & 63) }

// after yields the items that come after a.
func (r relation) after(a int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for at, word := range r.row(a) {
			for ; word != 0; word &= word - 1 {
				if !yield(at<<6 + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}

// inherit puts a before all that b is before.
func (r relation) inherit(a, b int) {
	row := r.row(a)
	for at, word := range r.row(b) {
		row[at] |= word
	}
}

// close makes the relation transitive, by Warshall's algorithm.
func (r relation) close() {
	for b := range r.n {
		for a := range r.n {
			if r.has(a, b) {
				r.inherit(a, b)
			}
		}
	}
}

// add puts a before b in a transitive relation, and keeps it so. It reports false if b is before a.
func (r relation) add(a, b int) bool {
	if !r.free(a, b) {
		return r.has(a, b)
	}
	for c := range r.n {
		if c == a || r.has(c, a) {
			r.set(c, b)
			r.inherit(c, b)
		}
	}
	return true
}

// sorted returns the items by ascending key, but each after those that must come before it.
// The relation has no cycle.
func (r relation) sorted(keys []float64) []int {
	waiting := make([]int, r.n) // for so many others
	for a := range r.n {
		for b := range r.after(a) {
			waiting[b]++
		}
	}
	order := model.CountUp[int](r.n)
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(keys[a], keys[b]) })
	for at := range order {
		ready := slices.IndexFunc(order[at:], func(a int) bool { return waiting[a] == 0 })
		move(order, at+ready, at)
		for b := range r.after(order[at]) {
			waiting[b]--
		}
	}
	return order
}

// move takes the item in one position to another, and shifts those between.
func move(order []int, from, to int) {
	item := order[from]
	if from < to {
		copy(order[from:], order[from+1:to+1])
	} else {
		copy(order[to+1:], order[to:from])
	}
	order[to] = item
}
