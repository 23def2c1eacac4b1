// Package shape takes expressions apart by their atoms, so that engines recognise a structure in any
// spelling: by position or by item, as a formula or as numeric tables.
//
// It says what a model is made of, and leaves it to each engine to see its own shape in the grids:
// a ring of pairs of positions is a tour, and a grid that only asks which place is less is a ranking.
package shape

import (
	"math"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/graph"
)

// A Sum is an expression as Constant plus its terms.
type Sum struct {
	Constant float64
	Singles  []Term // of one atom
	Pairs    []Term // of two
	Rest     []Term // of more, or with no room for a grid
	// Noise bounds the error of adding the terms up in floating point, in any order. It is 0 for whole
	// numbers that stay small.
	Noise float64
	Size  float64 // bounds the sum of the sizes of the terms
}

// A Term is Weight times a node.
type Term struct {
	Weight float64
	*graph.Node
	Grid *graph.Grid // nil in Rest
}

// Range returns limits on the term, weight included.
func (t Term) Range() graph.Range { return graph.Range{Low: t.Low, High: t.High}.Scaled(t.Weight) }

// SumOf returns the terms of a node.
func SumOf(g *graph.Graph, root *graph.Node) *Sum {
	constant, terms := graph.Terms(root)
	s := &Sum{Constant: constant.Float()}
	s.Size = math.Abs(s.Constant)
	whole := constant.Denominator() == 1
	for _, exact := range terms {
		t := Term{Weight: exact.Weight.Float(), Node: exact.Node, Grid: g.Tabulate(exact.Node)}
		switch {
		case t.Grid == nil:
			s.Rest = append(s.Rest, t)
		case t.AtomCount() == 1:
			s.Singles = append(s.Singles, t)
		default:
			s.Pairs = append(s.Pairs, t)
		}
		s.Size += math.Abs(t.Weight) * t.Size()
		s.Noise += math.Abs(t.Weight) * t.Error
		whole = whole && exact.Weight.Denominator() == 1 && t.Per == 1
	}
	if !whole || s.Noise > 0 || s.Size >= 1<<53 {
		s.Noise += float64(len(terms)+4) * model.Epsilon * s.Size
	}
	return s
}

// Placements returns the singles and the constant as a constant plus a table: what it costs to put each
// rank into each position, row by row. The table's numbers may be twice the size of the terms.
func (s *Sum) Placements(g *graph.Graph) (constant float64, costs []float64) {
	n, k := g.Positions, g.Ranks
	constant, costs = s.Constant, make([]float64, n*k)
	for _, t := range s.Singles {
		atom, values := t.Atoms[0], t.Grid.Values
		if atom.Op == graph.Rank {
			for rank, x := range values {
				costs[atom.Index*k+rank] += t.Weight * x
			}
			continue
		}
		leftOut := 0.0
		if len(values) > n {
			leftOut = values[n]
		}
		constant += t.Weight * leftOut
		for position, x := range values[:n] {
			costs[position*k+atom.Index] += t.Weight * (x - leftOut)
		}
	}
	return constant, costs
}
