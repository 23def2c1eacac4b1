package solver

import (
	"cmp"
	"fmt"
	"math"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/plan"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// minimizer returns the method's engine, or the reason that it does not fit the model.
func (method Method) minimizer(m *model.Model) (plan.Method, error) {
	chosen, known := plan.Methods[string(cmp.Or(method, MethodAuto))]
	if !known {
		return chosen, fmt.Errorf("unknown method %.40q", method)
	}
	return chosen, chosen.Fits(m)
}

func (t Optimize) plan(m *compiled) (work, error) {
	if err := t.validate(m); err != nil {
		return nil, err
	}
	method, err := t.Method.minimizer(m.Model)
	if err != nil {
		return nil, refuse("solve.method", "%v", err)
	}
	var hint model.Point
	if len(t.Hint) != 0 {
		if hint, err = m.locate(t.Hint); err != nil {
			return nil, refuse("solve.hint", "%v", err)
		}
	}
	return func(run *search.Run) Result {
		best := t.start(run, m, hint)
		if !best.Settled() {
			branch.Expect(run, m.Model, best)
			method.Minimize(run, best)
		}
		result := m.outcome(best)
		if t.All {
			listOptima(run, best, method, &result)
		}
		if t.Best > 0 {
			listBest(run, best, method, t.Best, &result)
		}
		if t.Explain && result.Status == StatusInfeasible {
			explain(run, m, &result)
		}
		return result
	}, nil
}

const maxBest = 1_000_000

func (t Optimize) validate(m *compiled) error {
	switch {
	case len(m.Objectives) > 1:
		return refuse("objectives", "solve takes one objective, not %d: use pareto for several", len(m.Objectives))
	case !usable(t.Gap) || t.Gap < 0:
		return refuse("solve.gap", "%v is not a number of 0 or more", t.Gap)
	case !usable(t.RelativeGap) || t.RelativeGap < 0:
		return refuse("solve.relativeGap", "%v is not a number of 0 or more", t.RelativeGap)
	case t.All && (t.Gap > 0 || t.RelativeGap > 0 || t.Target != nil):
		return refuse("solve.all", "needs a proven optimum, so it cannot stop at a gap or a target")
	case t.Best < 0 || t.Best > maxBest:
		return refuse("solve.best", "%d is outside the limits of 1 to %d", t.Best, maxBest)
	case t.Best > 0 && (t.All || t.Gap > 0 || t.RelativeGap > 0 || t.Target != nil):
		return refuse("solve.best", "needs a proven order, so it cannot go with all, a gap or a target")
	case t.ProvenBound != nil && math.IsNaN(*t.ProvenBound):
		return refuse("solve.provenBound", "NaN is not a number")
	case t.Target == nil:
		return nil
	case len(m.Objectives) == 0:
		return refuse("solve.target", "the problem has no objective")
	}
	return checkNumber("solve.target", *t.Target)
}

// start sets up the keeper of the best point with what the task already knows.
func (t Optimize) start(run *search.Run, m *compiled, hint model.Point) *search.Best {
	goal := search.Goal{Gap: t.Gap, RelativeGap: t.RelativeGap}
	if t.Target != nil {
		goal.Target = new(m.signs[0] * *t.Target)
	}
	best := search.NewBest(m.Model)
	if t.ProvenBound != nil && len(m.signs) == 1 {
		best.Raise(m.modelBound(m.signs[0]**t.ProvenBound), "resumed")
	}
	best.Publish(run, goal)
	best.Hint = hint
	if hint != nil {
		best.Offer(hint)
	}
	return best
}

// outcome says what a search for one optimum has proved.
func (m *compiled) outcome(best *search.Best) Result {
	result := Result{Status: StatusUnknown, Best: m.solution(best.Point())}
	switch {
	case best.Settled() && result.Best == nil:
		return Result{Status: StatusInfeasible}
	case best.Settled():
		result.Status = StatusOptimal
	case result.Best != nil:
		result.Status = StatusFeasible
	}
	if len(m.signs) == 1 {
		result.Bound = new(m.userValue(0, best.Bound()))
		if result.Best != nil {
			result.Gap = new(best.Gap())
		}
		if m.Worth != nil && result.Status == StatusFeasible {
			*result.Gap = max(*result.Gap, math.Abs(result.Best.Objectives[0]-*result.Bound))
		}
	}
	return result
}
