package stages

import (
	"math/bits"
	"slices"
)

// A Set has a bit for each item.
type Set []uint64

// NewSet returns an empty set with room for n items.
func NewSet(n int) Set { return make(Set, (n+63)/64) }

// Has reports whether an item is in the set.
func (s Set) Has(item int) bool { return s[item>>6]>>(item&63)&1 != 0 }

// Add puts an item into the set.
func (s Set) Add(item int) { s[item>>6] |= 1 << (item & 63) }

// Remove takes an item out of the set.
func (s Set) Remove(item int) { s[item>>6] &^= 1 << (item & 63) }

// AddAll puts another set's items into the set.
func (s Set) AddAll(other Set) {
	for i, word := range other {
		s[i] |= word
	}
}

// Within reports whether another set has all the items of this one.
func (s Set) Within(other Set) bool {
	for i, word := range s {
		if word&^other[i] != 0 {
			return false
		}
	}
	return true
}

// Len returns the number of items.
func (s Set) Len() (count int) {
	for _, word := range s {
		count += bits.OnesCount64(word)
	}
	return count
}

// Missing lists the items below n that are not in the set, ascending. It reuses the room.
func (s Set) Missing(n int, room []int) []int {
	items := slices.Grow(room[:0], n)
	for i, word := range s {
		for word = ^word; word != 0; word &= word - 1 {
			item := i<<6 + bits.TrailingZeros64(word)
			if item >= n {
				break
			}
			items = append(items, item)
		}
	}
	return items
}
