package solver

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/plan"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/task/pareto"
)

func (t Pareto) plan(m *compiled) (work, error) {
	kind, known := map[Efficiency]pareto.Kind{
		EfficiencyPareto: pareto.Pareto, EfficiencySlater: pareto.Slater, EfficiencySmale: pareto.Smale,
	}[cmp.Or(t.Efficiency, EfficiencyPareto)]
	switch {
	case !known:
		return nil, refuse("pareto.efficiency", "unknown efficiency %.40q", t.Efficiency)
	case len(m.Objectives) == 0:
		return nil, refuse("objectives", "pareto needs at least one: use enumerate to list the feasible points")
	}
	method, err := t.method(m.Model)
	if err != nil {
		return nil, refuse("pareto.method", "%v", err)
	}
	if len(t.Weights) != 0 {
		return t.planWeighted(m, method)
	}
	return func(run *search.Run) Result {
		complete, feasible := pareto.Front(run, m.Model, method, kind, t.All)
		return frontResult(run, complete, feasible)
	}, nil
}

// method returns the engine of each minimisation, in which other objectives may be constraints.
func (t Pareto) method(m *model.Model) (plan.Method, error) {
	method, err := t.Method.minimizer(m)
	if err != nil {
		return method, err
	}
	if method.Heuristic {
		return method, fmt.Errorf("%s is a heuristic, and cannot prove a point efficient", method.Name)
	}
	var limits []model.Constraint
	for _, objective := range m.Objectives {
		limits = append(limits, model.Between(objective, model.Bottom, model.Top))
	}
	return method, method.Fits(m.With(nil, limits...))
}

func (t Pareto) planWeighted(m *compiled, method plan.Method) (work, error) {
	const field = "pareto.weights"
	if err := checkNumbers(field, t.Weights); err != nil {
		return nil, err
	}
	switch negative := slices.IndexFunc(t.Weights, func(w float64) bool { return w < 0 }); {
	case len(t.Weights) != len(m.Objectives):
		return nil, refuse(field, "%d weights for %d objectives", len(t.Weights), len(m.Objectives))
	case negative >= 0:
		return nil, refuse(fmt.Sprintf("%s[%d]", field, negative), "%v is negative: each objective already counts in its own direction", t.Weights[negative])
	case slices.Max(t.Weights) == 0:
		return nil, refuse(field, "all are 0")
	case t.All:
		return nil, refuse("pareto.all", "weights pick one point, so they cannot go with all")
	case t.Efficiency == EfficiencySmale:
		return nil, refuse("pareto.efficiency", "weights pick a Pareto efficient point: use check to see whether it is Smale efficient")
	}
	m.rounded = !model.Combine(m.Domain, m.Objectives, t.Weights).Exact()
	return func(run *search.Run) Result {
		point, proven := pareto.Weighted(run, m.Model, method, t.Weights)
		if point != nil {
			run.Hand(point, proven)
		}
		result := frontResult(run, proven, point != nil)
		result.Best = m.solution(point)
		return result
	}, nil
}

func frontResult(run *search.Run, complete, feasible bool) Result {
	result := counted(run.Count(), complete)
	if feasible && !complete {
		result.Status = StatusFeasible
	}
	return result
}
