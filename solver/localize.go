package solver

import (
	"cmp"
	"errors"
	"fmt"
	"math/big"
	"sync/atomic"

	"github.com/permopt/permopt/solver/internal/engine/feasible/horizontal"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/band"
	"github.com/permopt/permopt/solver/internal/plan"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// A lister goes through the feasible points of a model. Both ways report whether they got to the end.
type lister struct {
	each  func(*search.Run, *model.Model, func(model.Point)) bool
	count func(*search.Run, *model.Model) (*big.Int, bool)
}

// lister returns the method's way to list and count, or the reason that it has none for the model.
func (method Method) lister(m *model.Model) (lister, error) {
	var tree plan.Tree
	switch cmp.Or(method, MethodAuto) {
	case MethodAuto:
		return lister{plan.Each, plan.Count}, nil
	case MethodBranch:
		tree = plan.BranchTree
	case MethodHorizontal:
		if !m.With(nil).Linear() {
			return lister{}, errors.New("horizontal needs linear constraints: use auto or branch")
		}
		tree = plan.HorizontalTree
	default:
		return lister{}, fmt.Errorf("%.40q is not a method that lists points: use auto, branch or horizontal", method)
	}
	return lister{tree.Each, tree.Count}, nil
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
		complete := list(run, func(visit func(model.Point)) bool { return points.each(run, m.Model, visit) })
		return counted(run.Count(), complete)
	}, nil
}

func (t Count) plan(m *compiled) (work, error) {
	points, err := t.Method.lister(m.Model)
	if err != nil {
		return nil, refuse("count.method", "%v", err)
	}
	return func(run *search.Run) Result { return counted(points.count(run, m.Model)) }, nil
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

func horizontalEngine(m *model.Model) (engine, error) {
	if !m.Linear() {
		return nil, errors.New("horizontal needs a linear objective and linear constraints: use auto or branch")
	}
	return func(run *search.Run, best *search.Best, _ *Statistics) {
		s := band.Of(best.Model, run.Stopped)
		if s.Empty {
			best.RaiseTo(model.Top, "range")
			return
		}
		if s.Objective != nil {
			best.Raise(s.Objective.Floor(s.Objective.Range.Low), "rearrangement")
		}
		method := horizontal.Plan(s)
		branch.Minimize(run, best, branch.Strategy{New: func() branch.Relaxation { return method.New(nil) }})
	}, nil
}

// listOptima streams the points that tie with a proven optimum, and amends the result.
func listOptima(run *search.Run, best *search.Best, method Method, result *Result) {
	result.Count = new(big.Int)
	if result.Status != StatusOptimal {
		return
	}
	m := best.Model
	level := m.Objective().Tied(best.Level())
	complete := list(run, func(visit func(model.Point)) bool {
		switch method {
		case MethodHorizontal:
			return plan.Tree(plan.HorizontalTree).Each(run, plan.Optima(m, level), visit)
		case MethodBranch:
			return branch.Each(run, m, level, plan.Strategy(run, m), visit)
		}
		return plan.EachOptimum(run, m, level, visit)
	})
	result.Count = run.Count()
	if !complete {
		result.Status = StatusFeasible
	}
}
