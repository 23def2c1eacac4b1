package solver

import (
	"cmp"
	"fmt"
	"math/big"
	"sync/atomic"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/plan"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
	"github.com/permopt/permopt/solver/internal/task/ranked"
)

// lister returns the method's engine, or the reason that it cannot list the points of the model.
func (method Method) lister(m *model.Model) (plan.Method, error) {
	chosen, known := plan.Methods[string(cmp.Or(method, MethodAuto))]
	if !known || chosen.Engine.Each == nil {
		return chosen, fmt.Errorf("%.40q is not a method that lists points: use auto, branch or horizontal", method)
	}
	return chosen, chosen.Fits(m.With(nil))
}

func (t Enumerate) plan(m *compiled) (work, error) {
	if t.Limit < 0 {
		return nil, refuse("enumerate.limit", "%d is negative", t.Limit)
	}
	points, err := t.Method.lister(m.Model)
	if err != nil {
		return nil, refuse("enumerate.method", "%v", err)
	}
	return func(run *search.Run) Result {
		run.ListAtMost(t.Limit)
		branch.Expect(run, m.Model, nil)
		complete := list(run, func(visit func(model.Point)) bool { return points.Each(run, m.Model, visit) })
		return counted(run.Count(), complete)
	}, nil
}

func (t Count) plan(m *compiled) (work, error) {
	points, err := t.Method.lister(m.Model)
	if err != nil {
		return nil, refuse("count.method", "%v", err)
	}
	return func(run *search.Run) Result {
		branch.Expect(run, m.Model, nil)
		return counted(points.Count(run, m.Model))
	}, nil
}

// list streams what a search visits, and reports whether that was every point.
func list(run *search.Run, each func(visit func(model.Point)) bool) bool {
	var dropped atomic.Bool
	return each(func(p model.Point) {
		if !run.List(p) {
			dropped.Store(true)
		}
	}) && !dropped.Load()
}

func counted(points *big.Int, complete bool) Result {
	switch {
	case complete:
		return Result{Status: StatusComplete, Count: points}
	case points.Sign() > 0:
		return Result{Status: StatusFeasible, Count: points}
	}
	return Result{Status: StatusUnknown, Count: points}
}

// listOptima streams the points that tie with a proven optimum, and amends the result.
func listOptima(run *search.Run, best *search.Best, method plan.Method, result *Result) {
	result.Count = new(big.Int)
	if result.Status != StatusOptimal {
		return
	}
	m := best.Model
	level := m.Objective().Tied(best.Level())
	complete := list(run, func(visit func(model.Point)) bool {
		return method.EachOptimum(run, m, level, visit)
	})
	result.Count = run.Count()
	if !complete {
		result.Status = StatusFeasible
	}
}

// listBest streams the k best points once the optimum is proven, and amends the result.
func listBest(run *search.Run, best *search.Best, method plan.Method, k int, result *Result) {
	result.Count = new(big.Int)
	if result.Status != StatusOptimal {
		return
	}
	if method.Engine.Nodes == nil {
		method = plan.Auto
	}
	complete := ranked.List(run, best.Model, best.Point(), k, method.Nodes(run, best.Model))
	result.Count = run.Count()
	if !complete {
		result.Status = StatusFeasible
	}
}
