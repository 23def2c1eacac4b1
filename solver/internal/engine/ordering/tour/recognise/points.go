package recognise

import (
	"iter"
	"slices"

	"github.com/permopt/permopt/solver/internal/engine/ordering/tour/circuit"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/graph"
)

// Points yields each point that follows a tour and has no forbidden placement: a ring may start anywhere,
// and a symmetric tour run either way. The point is reused.
func (in *Instance) Points(tour []int) iter.Seq[model.Point] {
	return func(yield func(model.Point) bool) {
		point, reversed := make(model.Point, in.line.domain.N), slices.Clone(tour)
		slices.Reverse(reversed)
		ways := [][]int{tour}
		if in.Symmetric {
			ways = append(ways, reversed)
		}
		for _, way := range ways {
			first, last := in.starts(way)
			for start := first; start <= last; start++ {
				if in.write(point, way, start) && !yield(point) {
					return
				}
			}
		}
	}
}

// starts returns the indices of a tour at which the first step may lie.
func (in *Instance) starts(tour []int) (first, last int) {
	switch n := in.line; {
	case n.isCyclic():
		return 0, 0
	case !n.hasDepot:
		return 0, len(tour) - 1
	}
	depot := slices.Index(tour, in.line.free())
	if in.split && tour[(depot+len(tour)-1)%len(tour)] != in.Cities-1 {
		return 0, -1 // it runs from the end to the start
	}
	return depot + 1, depot + 1
}

// write fills a point from a tour, and reports whether every placement is allowed.
func (in *Instance) write(point model.Point, tour []int, start int) bool {
	n := in.line
	for step := range point {
		city := tour[(start+step)%len(tour)]
		if n.isCyclic() {
			point[city] = tour[(step+1)%len(tour)]
			continue
		}
		city = min(city, n.cities()-1) // the end of a split depot is the depot
		if !n.allows(step, city) {
			return false
		}
		position, rank := n.placement(step, city)
		point[position] = rank
	}
	return true
}

// TourOf returns the tour that a point follows. It is nil if the point does not start at the depot.
func (in *Instance) TourOf(point model.Point) []int {
	if in.line.isCyclic() {
		tour := []int{0}
		for city := point[0]; city != 0; city = point[city] {
			tour = append(tour, city)
		}
		return tour
	}
	tour, _ := in.visits(point)
	if tour == nil || !in.split {
		return tour
	}
	return slices.Insert(tour, len(tour)-1, in.Cities-1)
}

// visits returns the city of each step in a partial point, or none, and the cities that are left, one for
// each value. It returns nil if the depot is out of its place.
func (in *Instance) visits(point model.Point) (cities, left []int) {
	n := in.line
	inSlot := point
	if n.slot == graph.Place {
		inSlot = slices.Repeat([]int{model.Free}, len(point))
		for position, rank := range point {
			if rank != model.Free {
				inSlot[rank] = position
			}
		}
	}
	// Cities of one value are alike, so they may be taken in any order.
	unused := make([][]int, len(n.domain.Values))
	for city, value := range n.values[:n.free()] {
		unused[value] = append(unused[value], city)
	}
	cities = slices.Repeat([]int{none}, n.cities())
	for step, slot := range n.slots[:n.free()] {
		value := inSlot[slot]
		if value == model.Free {
			continue
		}
		if len(unused[value]) == 0 {
			return nil, nil
		}
		cities[step], unused[value] = unused[value][0], unused[value][1:]
	}
	if n.hasDepot {
		depot := n.free()
		cities[depot] = depot
		if !n.isPath() && inSlot[n.slots[depot]] != model.Free && inSlot[n.slots[depot]] != n.values[depot] {
			return nil, nil
		}
	}
	for _, alike := range unused {
		left = append(left, alike[:min(len(alike), 1)]...)
	}
	return cities, left
}

// An Extension is a placement that adds an arc to a partial point.
type Extension struct {
	Position, Rank int
	Arc            circuit.Arc
}

// Follow returns the arcs that every feasible completion of a partial point takes, and the ways to fill one
// more slot, of which each takes one. There are none if no slot is next to a filled one. It fails if it sees
// that there is no such completion.
func (in *Instance) Follow(p *model.Partial) (arcs []circuit.Arc, extensions []Extension, ok bool) {
	n := in.line
	if n.isCyclic() {
		for from, to := range p.Point {
			if to != model.Free {
				arcs = append(arcs, circuit.Arc{From: from, To: to})
			}
		}
		return arcs, nil, true
	}
	cities, left := in.visits(p.Point)
	if cities == nil {
		return nil, nil, false
	}
	arcInto := func(step, city int) circuit.Arc {
		if in.split && city == n.free() {
			city++
		}
		return circuit.Arc{From: cities[(step+len(cities)-1)%len(cities)], To: city}
	}
	open := none
	for step, city := range cities {
		switch arc := arcInto(step, city); {
		case arc.From == none:
		case city != none:
			arcs = append(arcs, arc)
		case open == none:
			open = step
		}
	}
	for i := 0; i < len(left) && open != none; i++ {
		position, rank := n.placement(open, left[i])
		extensions = append(extensions, Extension{position, rank, arcInto(open, left[i])})
	}
	return arcs, extensions, true
}
