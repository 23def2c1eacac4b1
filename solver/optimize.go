package solver

import (
	"cmp"
	"fmt"
	"math"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/plan"
	"github.com/permopt/permopt/solver/internal/search"
)

// An engine minimises best's model until best is settled or the run stops. It may note in stats
// what the run's counters do not hold.
type engine func(run *search.Run, best *search.Best, stats *Statistics)

// engine returns the method's engine, or the reason that it does not fit the model.
func (method Method) engine(m *model.Model) (engine, error) {
	switch cmp.Or(method, MethodAuto) {
	case MethodAuto:
		return func(run *search.Run, best *search.Best, _ *Statistics) { plan.Minimize(run, best) }, nil
	case MethodBranch:
		return func(run *search.Run, best *search.Best, _ *Statistics) { plan.Branch(run, best) }, nil
	case MethodHorizontal:
		return horizontalEngine(m)
	case MethodCCM, MethodMCCM, MethodCPCM, MethodSCM, MethodPSCM:
		return cutsEngine(m, method)
	case MethodConvex, MethodPenalty:
		return convexEngine(m, method)
	}
	return nil, fmt.Errorf("unknown method %.40q", method)
}

func (t Optimize) plan(m *compiled) (work, error) {
	if err := t.validate(m); err != nil {
		return nil, err
	}
	minimize, err := t.Method.engine(m.Model)
	if err != nil {
		return nil, refuse("solve.method", "%v", err)
	}
	var hint model.Point
	if len(t.Hint) != 0 {
		if hint, err = m.Locate(t.Hint); err != nil {
			return nil, refuse("solve.hint", "%v", err)
		}
	}
	return func(run *search.Run) Result {
		best := t.start(run, m, hint)
		var stats Statistics
		if !best.Settled() {
			best.Drive(run, func(run *search.Run) { minimize(run, best, &stats) })
		}
		result := m.outcome(best)
		result.Statistics = stats
		if t.All {
			listOptima(run, best, t.Method, &result)
		}
		if t.Explain && result.Status == StatusInfeasible {
			explain(run, m, &result)
		}
		return result
	}, nil
}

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
		best.Raise(m.signs[0]**t.ProvenBound, "resumed")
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
	}
	return result
}
