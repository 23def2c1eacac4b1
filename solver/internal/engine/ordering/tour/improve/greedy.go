package improve

import (
	"cmp"
	"slices"

	"github.com/permopt/permopt/solver/internal/engine/ordering/tour/circuit"
)

// Cheapest returns the arcs of the candidate lists in ascending order of weight.
func (w *Weights) Cheapest(candidates [][]int) []circuit.Arc {
	var arcs []circuit.Arc
	for from, near := range candidates {
		for _, to := range near {
			arcs = append(arcs, circuit.Arc{From: from, To: to})
		}
	}
	slices.SortFunc(arcs, func(a, b circuit.Arc) int { return cmp.Compare(w.at(a.From, a.To), w.at(b.From, b.To)) })
	return arcs
}

// Greedy returns a tour that takes each of the arcs in turn if it can, and joins the paths that result
// by going on to the nearest.
func (w *Weights) Greedy(arcs []circuit.Arc) []int {
	// Each path is known at its ends. A directed path has its links ahead in slot 0 and those behind in slot 1.
	const none = -1
	links, otherEnd := slices.Repeat([][2]int{{none, none}}, w.cities), make([]int, w.cities)
	for city := range otherEnd {
		otherEnd[city] = city
	}
	freeSlot := func(city, slot int) int {
		if w.symmetric {
			return slices.Index(links[city][:], none)
		}
		if links[city][slot] == none {
			return slot
		}
		return none
	}
	for _, arc := range slices.Concat(w.fixed, arcs) {
		out, in := freeSlot(arc.From, 0), freeSlot(arc.To, 1)
		if out == none || in == none || otherEnd[arc.From] == arc.To {
			continue
		}
		links[arc.From][out], links[arc.To][in] = arc.To, arc.From
		first, last := otherEnd[arc.From], otherEnd[arc.To]
		otherEnd[first], otherEnd[last] = last, first
	}
	var starts []int
	for city := range links {
		if freeSlot(city, 1) != none {
			starts = append(starts, city)
		}
	}
	tour := make([]int, 0, w.cities)
	for start := starts[0]; ; {
		for city, last := start, none; city != none; {
			tour = append(tour, city)
			ahead := links[city][0]
			if ahead == last {
				ahead = links[city][1]
			}
			city, last = ahead, city
		}
		end := otherEnd[start]
		starts = slices.DeleteFunc(starts, func(city int) bool { return city == start || city == end })
		if len(starts) == 0 {
			return tour
		}
		start = slices.MinFunc(starts, func(a, b int) int { return cmp.Compare(w.at(end, a), w.at(end, b)) })
	}
}
