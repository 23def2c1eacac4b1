package convex

import (
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
)

// A construction is a way to extend the polynomials of a model.
type construction int

const (
	sphereShift construction = iota
	// The quadratic extension ±yᵢyⱼ + ½(Σy² − Σg²), and above degree 2 the recursion on
	// ab = ½[(a + b)² − a² − b²], in which a symmetric function turns −a² into a sum of squares.
	recursive
	// Theorem 4: Π yᵢ^kᵢ = (Π gᵢ)^μ · Π yᵢ^(kᵢ − μ), for μ the greatest k.
	smooth
	// The two kinds of [minorant], for degrees above 2.
	lowerDiagonal
	lowerConstant
)

var (
	// These equal the polynomial at the vertices, as the penalty method needs.
	exactConstructions = []construction{sphereShift, recursive, smooth}
	// The tree leaves out lowerConstant, which can be the best at the root and far the worst below it.
	treeConstructions = []construction{lowerDiagonal, sphereShift, recursive, smooth}
	allConstructions  = []construction{lowerDiagonal, lowerConstant, sphereShift, recursive, smooth}
)

// build returns the construction's own extension of sign·e, or nil where the sphere shift must serve.
func (how construction) build(d *model.Domain, e *model.Expr, sign float64, discs []float64) extension {
	switch {
	case how == sphereShift || e.IsLinear():
	case how == lowerDiagonal || how == lowerConstant:
		if q := newMinorant(e, sign, how, discs); q != nil {
			return q
		}
	default:
		if c := newCircuit(d, e, sign, how); c != nil {
			return c
		}
	}
	return nil
}

// servesWithoutObjective reports whether the construction is worth trying where the objective gets the
// sphere shift: a minorant may still do better on a constraint.
func (how construction) servesWithoutObjective(m *model.Model) bool {
	if how == lowerDiagonal || how == lowerConstant {
		return slices.ContainsFunc(m.Constraints, func(c model.Constraint) bool { return c.Float.Degree() > 2 })
	}
	return how == sphereShift
}
