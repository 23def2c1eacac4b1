package groups

import (
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/graph"
)

// A layout sees a domain as items that go to places.
//
// As a rule the places are the positions, with one more for all that is left out, and the kinds of item
// are the ranks. In the inverse layout the positions are the items, and a rank is a place for as many
// items as it has copies.
type layout struct {
	// A place's atom gives the kind of item in it, and an item's atom gives its place.
	placeAtom, itemAtom graph.Op
	capacity            []int // of each place
	sparePlace          int   // or none
	supply              []int // of each kind
	kind                []int // of each item, ascending
}

const none = -1

// layoutsOf returns the ways to see a domain.
func layoutsOf(d *model.Domain) []layout {
	ones := slices.Repeat([]int{1}, d.N)
	direct := layout{placeAtom: graph.Rank, itemAtom: graph.Place, capacity: ones, sparePlace: none, supply: d.Supply}
	for kind, supply := range d.Supply {
		direct.kind = append(direct.kind, slices.Repeat([]int{kind}, supply)...)
	}
	if !d.Full() {
		direct.capacity, direct.sparePlace = append(ones, d.Total-d.N), d.N
		return []layout{direct}
	}
	inverse := layout{placeAtom: graph.Place, itemAtom: graph.Rank, capacity: d.Supply, sparePlace: none, supply: ones}
	inverse.kind = model.CountUp[int](d.N)
	return []layout{direct, inverse}
}

// put writes to a point that an item is in a place.
func (l *layout) put(p model.Point, item, place int) {
	switch {
	case l.itemAtom == graph.Rank:
		p[item] = place
	case place != l.sparePlace:
		p[place] = l.kind[item]
	}
}

// placesAt returns the place of each item at a point.
func (l *layout) placesAt(p model.Point) []int {
	if l.itemAtom == graph.Rank {
		return p
	}
	places, used := slices.Repeat([]int{l.sparePlace}, len(l.kind)), make([]int, len(l.supply))
	for place, kind := range p {
		first, _ := slices.BinarySearch(l.kind, kind)
		places[first+used[kind]] = place
		used[kind]++
	}
	return places
}

// size returns how many items some places hold.
func (l *layout) size(places []int) (items int) {
	for _, place := range places {
		items += l.capacity[place]
	}
	return items
}

// sameOrNot reports whether a matrix over the places has one value for any two items in one block and
// another for any two in different blocks, and returns those. Items that are left out share no block.
func (l *layout) sameOrNot(matrix []float64, blockOf []int) (same, different float64, fits bool) {
	var values [2]float64
	var seen [2]bool
	places := len(l.capacity)
	for p := range places {
		for q, x := range matrix[p*places:][:places] {
			if p == q && l.capacity[p] == 1 {
				continue
			}
			apart := 0
			if blockOf[p] != blockOf[q] || p == l.sparePlace {
				apart = 1
			}
			if seen[apart] && values[apart] != x {
				return 0, 0, false
			}
			values[apart], seen[apart] = x, true
		}
	}
	return values[0], values[1], seen[0] && seen[1]
}
