package solver

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/permopt/permopt/solver/internal/engine/linear/relax"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

// A bounder solves a relaxation of a model, and tells report of each lower bound that it proves on
// the way; +Inf proves that no point is feasible. It returns the multipliers of the best bound, if
// it has any: λ > 0 prices a constraint's Max, and λ < 0 its Min.
type bounder func(run *search.Run, report func(bound float64)) (multipliers []float64)

// bounder returns the relaxation's bounder, or the reason that it does not fit the model.
func (r Relaxation) bounder(m *model.Model) (bounder, error) {
	switch r {
	case RelaxationPolyhedral:
		return polyhedralBounder(m)
	case RelaxationSeparation:
		return separationBounder(m)
	case RelaxationSemidefinite:
		return semidefiniteBounder(m)
	case RelaxationConvex:
		return convexBounder(m)
	}
	return nil, fmt.Errorf("unknown relaxation %.40q", r)
}

func (t Relax) plan(m *compiled) (work, error) {
	if len(m.Objectives) != 1 {
		return nil, refuse("objectives", "bound takes one objective, not %d", len(m.Objectives))
	}
	relaxation := cmp.Or(t.Relaxation, RelaxationPolyhedral)
	solve, err := relaxation.bounder(m.Model)
	if err != nil {
		return nil, refuse("bound.relaxation", "%v", err)
	}
	return func(run *search.Run) Result {
		bound, ceiling := math.Inf(-1), m.Objective().High
		multipliers := solve(run, func(value float64) {
			if value > bound {
				bound = value
				if bound <= ceiling {
					run.AnnounceBound(bound, string(relaxation))
				}
			}
		})
		if bound > ceiling {
			return Result{Status: StatusInfeasible}
		}
		if math.IsInf(bound, -1) {
			bound = m.Objective().Low
		}
		for i, multiplier := range multipliers {
			multipliers[i] = m.userValue(0, -multiplier)
		}
		result := Result{Status: StatusComplete, Bound: new(m.userValue(0, bound)), Multipliers: multipliers}
		if run.Stopped() {
			result.Status = StatusUnknown
		}
		return result
	}, nil
}

func polyhedralBounder(m *model.Model) (bounder, error) {
	if !m.Objective().IsLinear() {
		return nil, errors.New("polyhedral needs a linear objective: use convex, or semidefinite for a quadratic one")
	}
	if !m.Linear() {
		return nil, errors.New("polyhedral needs linear constraints: use convex")
	}
	return func(run *search.Run, report func(float64)) []float64 {
		multipliers, solved := relax.Bound(run, m, report)
		if !solved {
			run.End() // the bound holds, but is not the relaxation's value
		}
		return multipliers
	}, nil
}
