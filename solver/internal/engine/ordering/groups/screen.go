package groups

import (
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
)

// The matrices of pairs and of placements take the square of the items.
const mostItems = 2048

// mayGroup looks at a model's numbers for a sign of the shape, so that no other has to become a graph.
func mayGroup(m *model.Model) bool {
	if m.Signed || m.Boolean || m.Subset != model.All || m.N < 3 || m.Total > mostItems {
		return false
	}
	e, blocky := m.Objective(), 0
	if !e.IsLinear() {
		return e.Parts() == model.FormulaPart || hasBlockyProducts(&e.Float)
	}
	for _, c := range m.Constraints {
		switch {
		case c.Parts() == model.FormulaPart:
		case !hasBlockyProducts(&c.Float) || !isBlocky(c.Float.Linear, coefficient) || !isSparse(c.Float.Assignment):
			return false
		case c.IsAffine() && len(c.Float.Linear) < 2:
			continue
		}
		blocky++
	}
	return blocky > 0
}

func hasBlockyProducts(f *model.Form[float64]) bool {
	itself := func(x float64) float64 { return x }
	for _, square := range f.Squares {
		if len(square.Linear) <= 2 || !isBlocky(square.Linear, coefficient) { // pairs are matched by a sort
			return false
		}
	}
	for _, q := range f.Quadratic {
		if !isBlocky(q.Flow, itself) && !isBlocky(q.Distance, itself) {
			return false
		}
	}
	return isBlocky(f.Terms, func(t model.Term[float64]) float64 { return t.Coef })
}

func coefficient(e model.Entry[float64]) float64 { return e.Coef }

// isBlocky reports whether a list has at most three numbers: within a block, between blocks, and on a diagonal.
func isBlocky[T any](list []T, numberOf func(T) float64) bool {
	seen := make([]float64, 0, 4)
	for i := 0; i < len(list) && len(seen) <= 3; i++ {
		if x := numberOf(list[i]); !slices.Contains(seen, x) {
			seen = append(seen, x)
		}
	}
	return len(seen) <= 3
}

// isSparse reports whether at least a third of a table is 0, as it is outside one block.
func isSparse(table []float64) bool {
	zeros := 0
	for _, x := range table {
		if x == 0 {
			zeros++
		}
	}
	return 3*zeros >= len(table)
}
