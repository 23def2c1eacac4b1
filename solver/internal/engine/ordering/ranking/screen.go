package ranking

import (
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
)

// mayRank looks at a model's numbers for a sign of the shape, so that no other has to become a graph.
func mayRank(m *model.Model) bool {
	if !m.IsPermutation() || m.N < 2 {
		return false
	}
	e := m.Objective()
	if e.Parts() == model.FormulaPart || hasTriangle(e, m.N) {
		return true
	}
	// A linear objective is better left to the sort, unless most of its rules may be precedences.
	likely := 0
	for _, c := range m.Constraints {
		if mayPrecede(c.Expr, m.N) {
			likely++
		}
	}
	return e.IsLinear() && likely > 0 && 2*likely >= len(m.Constraints)
}

// mayPrecede reports whether an expression may be the difference of two positions, or compare them.
func mayPrecede(e *model.Expr, n int) bool {
	switch row := e.Float.Linear; e.Parts() {
	case model.FormulaPart:
		return true
	case model.LinearPart:
		return len(row) == 2 && row[0].Coef == -row[1].Coef
	case model.AssignmentPart:
		cells := 0
		for _, x := range e.Float.Assignment {
			if x != 0 {
				cells++
			}
		}
		return cells == 2*(n-1) || cells == 2*n
	}
	return hasTriangle(e, n)
}

func hasTriangle(e *model.Expr, n int) bool {
	return slices.ContainsFunc(e.Float.Quadratic, func(q model.Quadratic[float64]) bool {
		return isTriangle(q.Flow, n) || isTriangle(q.Distance, n)
	})
}

// isTriangle reports whether a square matrix has one value above its diagonal, and another below.
func isTriangle(matrix []float64, n int) bool {
	return hasTwoHalves(matrix, n) && matrix[1] != matrix[n]
}

// hasTwoHalves is isTriangle, but the two values may be equal.
func hasTwoHalves(matrix []float64, n int) bool {
	for i := range n {
		for j := i + 1; j < n; j++ {
			if matrix[i*n+j] != matrix[1] || matrix[j*n+i] != matrix[n] {
				return false
			}
		}
	}
	return true
}
