package linear

import (
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/oracle"
	"github.com/permopt/permopt/solver/internal/search"
)

// Doubles hold the integers up to this size without error.
const largestExactInteger = 1 << 53

// boundByRearrangement raises the bound to the objective's least value without the constraints.
// The sort only compares coefficients, so this bound needs no margin for rounding. Over thousands of
// positions the relaxation's margin is more than one level, and no search would close that gap.
func boundByRearrangement(m *model.Model, best *search.Best) {
	objective := m.Objective()
	if !objective.Exact() || objective.Parts() != model.LinearPart {
		return
	}
	coefs := make([]int64, m.N)
	for _, entry := range objective.Int.Linear {
		coefs[entry.Pos] += entry.Coef
	}
	weights := make([]float64, len(coefs))
	for i, coef := range coefs {
		if max(coef, -coef) > largestExactInteger {
			return
		}
		weights[i] = float64(coef)
	}
	least := make(model.Point, len(weights))
	oracle.NewSorter(m.Domain).Minimize(weights, least)
	best.RaiseTo(objective.Eval(least), "polyhedral")
}
