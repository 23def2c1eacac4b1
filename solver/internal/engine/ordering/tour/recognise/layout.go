// Package recognise finds the travelling salesman problem in a model, however it is spelled.
//
// A point fills slots with cities. The slots are the positions and the cities are what stands in them or,
// in the mirrored spelling, the slots are the ranks and the cities are their places. An objective is a tour
// if its terms link the slots into a path or a ring, with the same cost on every leg. In a cyclic domain
// there are no slots: position i holds the city that follows city i.
//
// [Find] only looks at the links, and is cheap. [Layout.Instance] then writes the matrices.
package recognise

import (
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/graph"
)

// A Layout says where the tour lies in a model's objective.
type Layout struct {
	// Mixed says that the objective has other terms of several atoms.
	Mixed bool

	model     *model.Model
	objective expression
	slot      graph.Op // the atom that says what fills a slot
	slots     []int    // in the order of the tour; nil in a cyclic domain
	closed    bool     // whether the last is linked with the first
}

// With fewer cities every order is the same tour.
const leastCities = 4

// Find returns the layout of a model's objective, or nil if that is no tour.
func Find(m *model.Model) *Layout {
	e := m.Objective()
	switch {
	case m.Signed || m.Boolean || !m.Full() || m.N < leastCities:
		return nil
	case e.Parts() == 0:
		return findInRules(m)
	case !mayBeTour(m.Domain, e):
		return nil
	}
	l := &Layout{model: m, objective: expressionOf(m.Domain, e), slot: graph.Rank}
	if m.Subset == model.Cyclic {
		l.Mixed = len(l.objective.Pairs)+len(l.objective.Rest) > 0
		if len(l.objective.Singles) < m.N/2 {
			return nil
		}
		return l
	}
	if l.arrange() {
		return l
	}
	l.slot = graph.Place
	if m.IsPermutation() && l.arrange() {
		return l
	}
	return nil
}

// findInRules is Find for a model that wants any point. It asks for a Hamiltonian path or cycle if its
// formulas say who may stand next to whom, in every two adjacent positions and in no others.
func findInRules(m *model.Model) *Layout {
	if len(m.Constraints) < m.N-1 || m.Subset != model.All {
		return nil
	}
	var y layer
	partners := newPartners(m.N)
	for _, c := range m.Constraints {
		if c.Parts() != model.FormulaPart || m.Node(c.Expr).AtomCount() != 2 {
			continue
		}
		a, b := m.Node(c.Expr).Atoms[0], m.Node(c.Expr).Atoms[1]
		if a.Op == graph.Rank && b.Op == graph.Rank {
			if !partners.join(a.Index, b.Index) {
				return nil
			}
			y.links = append(y.links, link{from: a.Index, to: b.Index})
		}
	}
	slots, closed := inOrderOfLinks([]layer{y}, m.N)
	if slots == nil {
		return nil
	}
	return &Layout{model: m, objective: expressionOf(m.Domain, m.Objective()), slot: graph.Rank, slots: slots, closed: closed}
}

// mayBeTour rules most forms out by their parts, before any node is made.
func mayBeTour(d *model.Domain, e *model.Expr) bool {
	parts, f := e.Parts(), &e.Float
	switch {
	case parts == model.FormulaPart:
		return true
	case parts == 0 || !parts.Within(model.FormParts):
		return false
	case d.Subset == model.Cyclic:
		return e.IsLinear()
	case len(f.Quadratic) > 0:
		return slices.ContainsFunc(f.Quadratic, func(table model.Quadratic[float64]) bool {
			_, ofPositions := layerOfTable(d, graph.Rank, table)
			_, ofRanks := layerOfTable(d, graph.Place, table)
			return ofPositions || ofRanks
		})
	}
	return len(f.Terms)+len(f.Squares) >= d.N-1 && isSparse(f, d.N)
}

// isSparse reports whether a polynomial multiplies no position with more than two others.
func isSparse(f *model.Form[float64], n int) bool {
	partners := newPartners(n)
	for _, t := range f.Terms {
		first, last := t.Vars[0], t.Vars[len(t.Vars)-1]
		isThird := func(position int) bool { return position != first && position != last }
		if slices.ContainsFunc(t.Vars, isThird) || first != last && !partners.join(first, last) {
			return false
		}
	}
	for _, square := range f.Squares {
		if inner := square.Linear; len(inner) > 2 || len(inner) == 2 && !partners.join(inner[0].Pos, inner[1].Pos) {
			return false
		}
	}
	return true
}

// arrange puts the slots in order, and reports whether the objective makes a tour of them.
func (l *Layout) arrange() bool {
	n := l.model.N
	layers, others := l.objective.layers(l.model.Domain, l.slot)
	if len(layers) == 0 {
		return false
	}
	l.slots, l.closed = inNaturalOrder(layers, n)
	if l.slots == nil {
		l.slots, l.closed = inOrderOfLinks(layers, n)
	}
	if l.slots == nil {
		return false
	}
	legs, strays := legsOf(layers, l.slots, l.closed)
	l.Mixed = len(strays)+len(others.Pairs)+len(others.Rest)+len(others.tables) > 0
	return len(distinct(legs)) <= mostKindsOfLeg
}

// inNaturalOrder returns the slots 0, 1, … if each is linked with the next, whatever other links there are.
func inNaturalOrder(layers []layer, n int) (slots []int, closed bool) {
	linked := make([]bool, n)
	for _, y := range layers {
		for _, l := range y.links {
			linked[l.from] = linked[l.from] || l.to == (l.from+1)%n
			linked[l.to] = linked[l.to] || l.from == (l.to+1)%n
		}
	}
	if slices.Contains(linked[:n-1], false) {
		return nil, false
	}
	for slot := range n {
		slots = append(slots, slot)
	}
	return slots, linked[n-1]
}

// inOrderOfLinks returns the slots in order if the links are one path or one ring through them all.
func inOrderOfLinks(layers []layer, n int) (slots []int, closed bool) {
	partners := newPartners(n)
	for _, y := range layers {
		for _, l := range y.links {
			if !partners.join(l.from, l.to) {
				return nil, false
			}
		}
	}
	end := slices.IndexFunc(partners, func(p [2]int) bool { return p[1] == none })
	start := max(end, 0)
	slots = []int{start}
	for last, slot := start, partners[start][0]; slot != none && slot != start; {
		slots = append(slots, slot)
		last, slot = slot, partners[slot][0]+partners[slot][1]-last
	}
	if len(slots) < n {
		return nil, false
	}
	return slots, end < 0
}
