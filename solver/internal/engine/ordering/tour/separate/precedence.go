package separate

import (
	"slices"

	"github.com/permopt/permopt/solver/internal/engine/ordering/tour/circuit"
)

// Precedences adds the cuts of Balas, Fischetti and Pulleyblank, "The precedence-constrained asymmetric
// traveling salesman polytope". Each says that a tour leaves a set without the help of some cities:
//
//   - the path from a city to the end avoids its predecessors;
//   - the path from the start to a city avoids its successors;
//   - the path from a to a later b avoids the start, what precedes a, and what follows b.
//
// In the solution, node i is where city i is left, and node n + i is where it is entered.
func (s *Separator) Precedences(o *circuit.Order, stopped func() bool) {
	n := len(o.Before)
	depot := n - 1
	var arcs, reversed []Edge
	for _, e := range s.solution.edges {
		if e.V-n != e.U {
			arcs, reversed = append(arcs, Edge{e.U, e.V - n, e.X}), append(reversed, Edge{e.V - n, e.U, e.X})
		}
	}
	forward, backward := newDetours(n, arcs), newDetours(n, reversed)
	for city := 0; city < depot && !stopped(); city++ {
		// The last city of a set on the tour precedes none of it, and so does the next: the whole set's
		// predecessors can be avoided. The same holds for its first city and its successors.
		if side := forward.blocked(city, depot, o.Before[city]); side != nil {
			s.addPath(side, related(side, o.Before))
		}
		if side := backward.blocked(city, depot, o.After[city]); side != nil {
			s.addPath(complement(side, n), related(side, o.After))
		}
	}
	for a := 0; a < depot && !stopped(); a++ {
		for _, b := range o.Next[a] {
			avoided := slices.Concat(o.Before[a], o.After[b], []int{depot})
			if side := forward.blocked(a, b, avoided); side != nil {
				s.addPath(side, avoided)
			}
		}
	}
	s.Steps += forward.steps + backward.steps
}

// detours looks for paths of flow that avoid some cities.
type detours struct {
	*network
	arcs []Edge
}

func newDetours(cities int, arcs []Edge) detours {
	d := detours{newNetwork(cities, slices.Clone(arcs)), arcs}
	d.directed = true
	return d
}

// blocked returns the source's side of a cut, if less than a unit of flow gets round the avoided cities.
func (d detours) blocked(source, sink int, avoided []int) []int {
	if len(avoided) == 0 {
		return nil // that is a subtour cut
	}
	copy(d.edges, d.arcs)
	d.steps += 2*len(d.arcs) + 8*len(avoided)
	for _, city := range avoided {
		for _, half := range d.halves[city] {
			d.edges[half/2].X = 0
		}
	}
	return d.cutBelow(source, sink, 1-leastViolation)
}

// related returns the union of the lists of some cities.
func related(cities []int, lists [][]int) []int {
	marked := make([]bool, len(lists))
	var union []int
	for _, city := range cities {
		for _, other := range lists[city] {
			if !marked[other] {
				marked[other], union = true, append(union, other)
			}
		}
	}
	return union
}

// addPath adds x(S \ W → outside S and W) ≥ 1. By the degrees, that is x(δ(Z)) ≥ 2 + 2|W| for the set Z of
// the exits of S \ W and the entrances of S ∪ W.
func (s *Separator) addPath(side, avoided []int) {
	n := len(s.solution.members) / 2
	isAvoided := make([]bool, n)
	var set []int
	for _, city := range avoided {
		isAvoided[city], set = true, append(set, n+city)
	}
	for _, city := range side {
		if !isAvoided[city] {
			set = append(set, city, n+city)
		}
	}
	s.add(float64(2+2*len(avoided)), set)
}
