package recognise

import (
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/graph"
)

// A line is a ring of steps, each of which visits one city. It may have a depot: the last city, which is
// always visited at the last step. A path gets one more step and city for that, with no slot and no value.
// A ring has a depot if a rule pins a city to a slot.
type line struct {
	domain   *model.Domain
	slot     graph.Op
	slots    []int // of each step, or none; nil in a cyclic domain
	values   []int // for each city, what it puts into a slot, or none
	hasDepot bool
	// allowed says for each step which cities the rules let it visit. It is nil if there are no such rules.
	allowed [][]bool
}

// newLine returns the line of a layout. Forbidden is for each position and rank, and may be nil.
func newLine(l *Layout, closed bool, forbidden []bool) *line {
	d := l.model.Domain
	n := &line{domain: d, slot: l.slot, slots: slices.Clone(l.slots)}
	for rank, supply := range d.Supply {
		n.values = append(n.values, slices.Repeat([]int{rank}, supply)...)
	}
	if n.isCyclic() {
		return n
	}
	if !closed {
		n.slots, n.values, n.hasDepot = append(n.slots, none), append(n.values, none), true
	}
	if forbidden == nil {
		return n
	}
	n.allow(forbidden)
	if step := slices.IndexFunc(n.allowed, func(cities []bool) bool { return only(cities) != none }); closed && step >= 0 {
		city := only(n.allowed[step])
		n.slots = slices.Concat(n.slots[step+1:], n.slots[:step+1])
		n.values = slices.Concat(n.values[:city], n.values[city+1:], n.values[city:city+1])
		n.hasDepot = true
		n.allow(forbidden)
	}
	return n
}

func (n *line) isCyclic() bool { return n.slots == nil }
func (n *line) cities() int    { return len(n.values) }

// isPath reports whether the depot is one that the model does not have.
func (n *line) isPath() bool { return n.cities() > n.domain.N }

// free returns the number of steps, and of cities, besides the depot.
func (n *line) free() int {
	if n.hasDepot {
		return n.cities() - 1
	}
	return n.cities()
}

// placement returns the position and the rank by which a step visits a city.
func (n *line) placement(step, city int) (position, rank int) {
	if n.slot == graph.Place {
		return n.values[city], n.slots[step]
	}
	return n.slots[step], n.values[city]
}

// cell returns the index of a placement in a table of positions and ranks.
func (n *line) cell(step, city int) int {
	position, rank := n.placement(step, city)
	return position*len(n.domain.Values) + rank
}

// allow fills the table, so that a city which has one step, or a step which has one city, excludes all others.
func (n *line) allow(forbidden []bool) {
	size, stated := n.cities(), n.domain.N
	n.allowed = make([][]bool, size)
	for step := range size {
		n.allowed[step] = make([]bool, size)
		for city := range size {
			n.allowed[step][city] = step == city
			if step < stated && city < stated {
				n.allowed[step][city] = !forbidden[n.cell(step, city)]
			}
		}
	}
	pin := func(step, city int) {
		for other := 0; other < size && step != none && city != none; other++ {
			n.allowed[step][other], n.allowed[other][city] = other == city, other == step
		}
	}
	steps := make([]bool, size)
	for city := range size {
		for step := range steps {
			steps[step] = n.allowed[step][city]
		}
		pin(only(steps), city)
	}
	for step, cities := range n.allowed {
		pin(step, only(cities))
	}
}

// only returns the index of the one true entry, or none.
func only(flags []bool) int {
	first := slices.Index(flags, true)
	if first < 0 || slices.Contains(flags[first+1:], true) {
		return none
	}
	return first
}

func (n *line) allows(step, city int) bool {
	switch {
	case n.allowed != nil:
		return n.allowed[step][city]
	case n.hasDepot:
		return (step == n.free()) == (city == n.free())
	}
	return true
}

// restrictsOnlyEnds reports whether the forbidden placements only pin cities to the first and the last
// steps, and restrict the steps next to those. Forbidden arcs then say the same.
func (n *line) restrictsOnlyEnds() bool {
	if n.allowed == nil {
		return true
	}
	first, last, pinned := 0, n.free()-1, make([]bool, n.cities())
	if n.hasDepot {
		for ; first <= last && only(n.allowed[first]) != none; first++ {
			pinned[only(n.allowed[first])] = true
		}
		for ; first <= last && only(n.allowed[last]) != none; last-- {
			pinned[only(n.allowed[last])] = true
		}
		first, last = first+1, last-1
	}
	for step := first; step <= last; step++ {
		for city := range n.free() {
			if !n.allowed[step][city] && !pinned[city] {
				return false
			}
		}
	}
	return true
}
