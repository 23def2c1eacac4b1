package recognise

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/graph"
	"github.com/permopt/permopt/solver/internal/model/shape"
)

// A tariff is an expression in terms of the arcs of a tour. Up to the noise, its value is the constant,
// plus the matrix summed over the arcs, plus the rest. If it is loose, the value may be more.
type tariff struct {
	matrix          []float64 // between cities
	constant, noise float64
	rest            []shape.Term
	loose           bool
}

func (t *tariff) isExact() bool { return !t.loose && len(t.rest) == 0 }

// tariff returns an expression's, or nil if it has none.
func (n *line) tariff(e expression) *tariff {
	if n.isCyclic() {
		t := &tariff{noise: 3 * e.Noise, rest: slices.Concat(e.Pairs, e.Rest)}
		t.constant, t.matrix = e.Placements(n.domain.Graph())
		return t
	}
	layers, others := e.layers(n.domain, n.slot)
	t := &tariff{constant: e.Constant, rest: others.terms(n.domain)}
	s, size := stack{width: len(n.domain.Values)}, e.Size
	for _, y := range layers {
		matrix := y.matrix()
		s.matrices, size = append(s.matrices, matrix), size+y.size(matrix)
		if y.background != 0 {
			t.constant += y.background * offDiagonalSum(matrix, s.width)
			t.noise += float64(2*s.width) * model.Epsilon * y.size(matrix)
		}
	}
	strays, ok := n.addLegs(t, layers, s)
	if !ok {
		return nil
	}
	for _, stray := range strays {
		matrix := s.matrices[stray.layer]
		t.constant += min(stray.weight*slices.Min(matrix), stray.weight*slices.Max(matrix))
		t.loose = true
	}
	n.addSingles(t, e)
	// Each cell is a sum over the layers, and the constant one over the strays and the cities.
	roundings := 2*len(layers) + len(strays) + 8
	if len(e.Singles)+len(e.tables) > 0 {
		roundings += n.cities()
	}
	t.noise += e.Noise + float64(roundings)*model.Epsilon*size
	return t
}

// offDiagonalSum adds up row by row, which keeps the rounding error to that of two rows.
func offDiagonalSum(matrix []float64, width int) (total float64) {
	for row := range width {
		sum := 0.0
		for column, x := range matrix[row*width:][:width] {
			if column != row {
				sum += x
			}
		}
		total += sum
	}
	return total
}

// addLegs writes the matrix of some layers, and returns their links that are no legs. An arc of the
// depot has its own leg. Any other costs the least that it does on any leg.
func (n *line) addLegs(t *tariff, layers []layer, s stack) (strays []share, ok bool) {
	size, free := n.cities(), n.free()
	legs, strays := legsOf(layers, n.slots[:n.domain.N], !n.isPath())
	inner := legs
	if n.hasDepot {
		inner = legs[:free-1]
	}
	kinds := distinct(inner)
	if len(kinds) > mostKindsOfLeg {
		return nil, false
	}
	t.matrix = make([]float64, size*size)
	for i, kind := range kinds {
		for from, a := range n.values[:free] {
			row := t.matrix[from*size:][:free]
			for to, b := range n.values[:free] {
				cost := s.at(kind, a, b)
				t.loose = t.loose || i > 0 && cost != row[to] && from != to
				if i == 0 || cost < row[to] {
					row[to] = cost
				}
			}
		}
	}
	if n.hasDepot && !n.isPath() {
		for city, value := range n.values[:free] {
			t.matrix[city*size+free] = s.at(legs[free-1], value, n.values[free])
			t.matrix[free*size+city] = s.at(legs[free], n.values[free], value)
		}
	}
	return strays, true
}

// addSingles adds the terms of one atom. Those of the steps next to the depot go to its arcs. Those of the
// inner steps are a constant if they are the same at each, and else belong to the rest.
func (n *line) addSingles(t *tariff, e expression) {
	if len(e.Singles)+len(e.tables) == 0 {
		return
	}
	g, k := n.domain.Graph(), len(n.domain.Values)
	constant, costs := (&shape.Sum{Singles: e.Singles}).Placements(g)
	if !n.isUniform(costs) {
		var ends []shape.Term
		for _, term := range e.Singles {
			if n.isAtEnd(term.Atoms[0]) {
				ends = append(ends, term)
			} else {
				t.rest = append(t.rest, term)
			}
		}
		constant, costs = (&shape.Sum{Singles: ends}).Placements(g)
	}
	for _, table := range e.tables {
		for cell := range costs {
			costs[cell] += table.Flow[cell/k*(n.domain.N+1)] * table.Distance[cell%k*(k+1)]
		}
	}
	t.constant += constant
	t.loose = t.loose || !n.isUniform(costs)
	size, free := n.cities(), n.free()
	first, last := n.innerSteps()
	for city := range free {
		least := math.Inf(1)
		for step := first; step <= last; step++ {
			least = min(least, costs[n.cell(step, city)])
		}
		t.constant += least
		if n.hasDepot {
			t.matrix[free*size+city] += costs[n.cell(0, city)] - least
			t.matrix[city*size+free] += costs[n.cell(free-1, city)] - least
		}
	}
	if n.hasDepot && !n.isPath() {
		t.constant += costs[n.cell(free, free)]
	}
}

// innerSteps returns the first and the last step that are not next to the depot.
func (n *line) innerSteps() (first, last int) {
	if n.hasDepot {
		return 1, n.free() - 2
	}
	return 0, n.free() - 1
}

func (n *line) isAtEnd(atom *graph.Node) bool {
	return n.hasDepot && atom.Op == n.slot && (atom.Index == n.slots[0] || slices.Contains(n.slots[n.free()-1:], atom.Index))
}

// isUniform reports whether each city costs the same at every inner step.
func (n *line) isUniform(costs []float64) bool {
	first, last := n.innerSteps()
	for step := first + 1; step <= last; step++ {
		for city := range n.free() {
			if costs[n.cell(step, city)] != costs[n.cell(first, city)] {
				return false
			}
		}
	}
	return true
}
