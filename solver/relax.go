package solver

import (
	"cmp"
	"math"

	"github.com/permopt/permopt/solver/internal/plan"
	"github.com/permopt/permopt/solver/internal/search"
)

func (t Relax) plan(m *compiled) (work, error) {
	if len(m.Objectives) != 1 {
		return nil, refuse("objectives", "bound takes one objective, not %d", len(m.Objectives))
	}
	relaxation, known := plan.Relaxations[string(cmp.Or(t.Relaxation, RelaxationPolyhedral))]
	if !known {
		return nil, refuse("bound.relaxation", "unknown relaxation %.40q", t.Relaxation)
	}
	if err := relaxation.Fits(m.Model); err != nil {
		return nil, refuse("bound.relaxation", "%v", err)
	}
	return func(run *search.Run) Result {
		bound, prover, ceiling := math.Inf(-1), "range", m.Objective().High
		multipliers := relaxation.Bound(run, m.Model, func(value float64, source string) {
			if !(value > bound) {
				return
			}
			bound, prover = value, source
			if bound <= ceiling {
				run.AnnounceBound(bound, source)
			}
		})
		run.Credit(prover)
		if bound > ceiling {
			return Result{Status: StatusInfeasible}
		}
		if math.IsInf(bound, -1) {
			bound = m.Objective().Low
		}
		if m.Split { // they belong to rows that the user has not written
			multipliers = nil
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
