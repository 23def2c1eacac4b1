package groups

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/model/graph"
	"github.com/permopt/permopt/solver/internal/model/ratio"
	"github.com/permopt/permopt/solver/internal/model/shape"
)

// A pairing is some terms or rules of two atoms, as Σ weight(two items)·matrix(their places). It has the
// shape if the matrix only asks whether the places are in one block.
type pairing struct {
	matrix []float64 // nil if there is no such product
	// each calls visit for the pairs of items that have a weight, in either order or in both.
	each func(visit func(a, b int, weight float64))
}

// pairingOf takes nodes that share a grid, with their weights, and the values that stand for that grid.
func (l *layout) pairingOf(nodes []*graph.Node, weights, cells []float64) pairing {
	places, kinds := len(l.capacity), len(l.supply)
	if shape.BothAre(nodes[0], l.itemAtom) && len(cells) == places*places {
		return pairing{cells, func(visit func(a, b int, weight float64)) {
			for i, n := range nodes {
				visit(n.Atoms[0].Index, n.Atoms[1].Index, weights[i])
			}
		}}
	}
	if !shape.BothAre(nodes[0], l.placeAtom) || len(nodes) < places/4 {
		return pairing{}
	}
	matrix, symmetric := make([]float64, places*places), isSymmetric(cells, kinds)
	for i, n := range nodes {
		p, q := n.Atoms[0].Index, n.Atoms[1].Index
		if symmetric { // it does not matter which place is named first
			matrix[p*places+q] += weights[i] / 2
			matrix[q*places+p] += weights[i] / 2
		} else {
			matrix[p*places+q] += weights[i]
		}
	}
	return pairing{matrix, func(visit func(a, b int, weight float64)) {
		for a, first := range l.kind {
			for b, second := range l.kind {
				if weight := cells[first*kinds+second]; a != b && weight != 0 {
					visit(a, b, weight)
				}
			}
		}
	}}
}

func isSymmetric(matrix []float64, n int) bool {
	for i := range n {
		for j := range i {
			if matrix[i*n+j] != matrix[j*n+i] {
				return false
			}
		}
	}
	return true
}

func (l *layout) pairingOfTerms(terms []shape.Term) pairing {
	nodes, weights := make([]*graph.Node, len(terms)), make([]float64, len(terms))
	for i, t := range terms {
		nodes[i], weights[i] = t.Node, t.Weight
	}
	return l.pairingOf(nodes, weights, terms[0].Grid.Values)
}

// pairingOfRules counts the breaches.
func (l *layout) pairingOfRules(rules []shape.Rule) pairing {
	nodes, broken := make([]*graph.Node, len(rules)), make([]float64, len(rules[0].Grid.Values))
	for i, rule := range rules {
		nodes[i] = rule.Node
	}
	for cell, value := range rules[0].Grid.Values {
		if !rules[0].Allows(value) {
			broken[cell] = 1
		}
	}
	return l.pairingOf(nodes, slices.Repeat([]float64{1}, len(rules)), broken)
}

// readAffinities takes terms that depend on whether two items share a group.
func (r *reader) readAffinities(terms pairing) bool {
	if terms.matrix == nil {
		return false
	}
	same, different, fits := r.sameOrNot(terms.matrix, r.groupOf)
	if !fits {
		return false
	}
	if r.affinity == nil {
		r.affinity = make([]float64, r.n*r.n)
	}
	terms.each(func(a, b int, weight float64) {
		r.constant += weight * different
		r.affinity[a*r.n+b] += weight * (same - different)
		r.affinity[b*r.n+a] += weight * (same - different)
		r.magnitude += 2 * math.Abs(weight) * (math.Abs(same) + math.Abs(different))
	})
	return true
}

// readBonds takes rules that keep two items apart, or together.
func (r *reader) readBonds(breaches pairing) bool {
	if breaches.matrix == nil {
		return false
	}
	same, different, fits := r.sameOrNot(breaches.matrix, r.groupOf)
	if !fits {
		return false
	}
	if r.bonds == nil {
		r.bonds, r.mates = make([]bond, r.n*r.n), make([][]int, r.n)
	}
	breaches.each(func(a, b int, _ float64) {
		if same > 0 {
			r.bind(a, b, apart)
		}
		if different > 0 {
			r.bind(a, b, together)
		}
	})
	return true
}

func (p *problem) bind(a, b int, how bond) {
	switch p.bonds[a*p.n+b] {
	case 0:
		p.bonds[a*p.n+b], p.bonds[b*p.n+a] = how, how
		if how == together {
			p.mates[a], p.mates[b] = append(p.mates[a], b), append(p.mates[b], a)
		}
	case -how:
		p.impossible = true
	}
}

// translatePairs takes terms of two places with one grid, if they weigh all pairs of one group alike.
func (r *reader) translatePairs(terms []graph.Term) local {
	first := terms[0].Node
	owner, grid := r.groupOf[first.Atoms[0].Index], r.graph.Tabulate(first)
	size := len(r.groups[owner].seats)
	if grid == nil || !first.Sharp() || first.Size()*float64(first.Per)*float64(size*size) > mostTotal {
		return local{}
	}
	symmetric, weights := isSymmetric(grid.Values, grid.Rows), map[[2]int]ratio.Ratio{}
	for _, t := range terms {
		p, q := t.Node.Atoms[0].Index, t.Node.Atoms[1].Index
		if r.groupOf[p] != owner || r.groupOf[q] != owner {
			return local{}
		}
		weights[[2]int{p, q}] = weights[[2]int{p, q}].Add(t.Weight)
		if symmetric {
			weights[[2]int{q, p}] = weights[[2]int{p, q}]
		}
	}
	weight := weights[[2]int{first.Atoms[0].Index, first.Atoms[1].Index}]
	for _, other := range weights {
		if len(weights) < size*(size-1) || !other.Equal(weight) {
			return local{}
		}
	}
	if _, known := r.pairMeasures[grid]; !known {
		r.pairMeasures[grid] = r.measureOf(r.pairValues(grid, float64(first.Per), symmetric), byPairs)
	}
	if m := r.pairMeasures[grid]; m != nil {
		return local{r.formulas.Scale(m.own, weight.Quo(ratio.New(first.Per, 1))), owner}
	}
	return local{}
}

// pairValues returns for each two items their cell of a grid in grains of 1/per, and both cells unless it is symmetric.
func (r *reader) pairValues(grid *graph.Grid, per float64, symmetric bool) []float64 {
	values := make([]float64, 0, r.n*r.n)
	for _, a := range r.kind {
		for _, b := range r.kind {
			value := math.Round(grid.At(a, b) * per)
			if !symmetric {
				value += math.Round(grid.At(b, a) * per)
			}
			values = append(values, value)
		}
	}
	return values
}
