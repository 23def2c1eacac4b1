// Package pareto finds and judges efficient points of a model with several objectives.
//
// It has no bounds of its own. It cuts the space of objective vectors into boxes, and gives each to
// the single-objective engines: to be minimised over, or to be swept by one tree with an archive.
// [Front] is the way in for whole sets, [Weighted] for one point and [Judge] for a verdict.
//
// Inexact values that differ by no more than their rounding error count as equal.
package pareto

import (
	"slices"

	"github.com/permopt/permopt/solver/internal/auto"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

// A vector has a level for each objective. As a limit it stands for the box of all vectors that are
// nowhere above it, with Top for an open side.
type vector []model.Level

func (v vector) within(limit vector) bool {
	for i, level := range v {
		if level > limit[i] {
			return false
		}
	}
	return true
}

// An outcome is a feasible point and its vector.
type outcome struct {
	point  model.Point
	levels vector
}

// A space is a model seen from its objectives.
type space struct {
	*model.Model
	total *model.Sum // of all objectives
}

func newSpace(m *model.Model) *space {
	if len(m.Objectives) == 0 {
		m = m.With(model.Compile(m.Domain, model.Form[float64]{}, nil))
	}
	return &space{m, model.Combine(m.Domain, m.Objectives, slices.Repeat([]float64{1}, len(m.Objectives)))}
}

func (s *space) last() int { return len(s.Objectives) - 1 }

// everywhere returns the box that holds every vector.
func (s *space) everywhere() vector { return slices.Repeat(vector{model.Top}, len(s.Objectives)) }

func (s *space) evaluate(p model.Point, levels vector) {
	for i, e := range s.Objectives {
		levels[i] = e.Eval(p)
	}
}

// outcome keeps the point without a copy. It returns nil for nil.
func (s *space) outcome(p model.Point) *outcome {
	if p == nil {
		return nil
	}
	o := &outcome{p, make(vector, len(s.Objectives))}
	s.evaluate(p, o.levels)
	return o
}

// tied returns the box of vectors that are no worse in any objective.
func (s *space) tied(v vector) vector { return s.shift(v, (*model.Expr).Tied) }

// below returns the box of vectors that are better in every objective.
func (s *space) below(v vector) vector { return s.shift(v, (*model.Expr).Below) }

func (s *space) shift(v vector, by func(*model.Expr, model.Level) model.Level) vector {
	limit := make(vector, len(v))
	for i, e := range s.Objectives {
		limit[i] = by(e, v[i])
	}
	return limit
}

// covers reports whether a is no worse than b in any objective.
func (s *space) covers(a, b vector) bool {
	for i, e := range s.Objectives {
		if a[i] > b[i] && (e.Exact() || b[i] <= e.Below(a[i])) {
			return false
		}
	}
	return true
}

// boxed returns the model with one objective, confined to a box. A limit on that objective itself
// is left out, as a cutoff does its work better.
func (s *space) boxed(objective *model.Expr, limit vector) *model.Model {
	var sides []model.Constraint
	for i, level := range limit {
		if e := s.Objectives[i]; level != model.Top && e != objective {
			sides = append(sides, model.Between(e, model.Bottom, level))
		}
	}
	return s.With(objective, sides...)
}

// minimize returns the best outcome that it found in a model, starting from one that may be nil,
// and whether that is proven optimal or, if nil, the model infeasible.
func (s *space) minimize(run *search.Run, m *model.Model, start *outcome) (*outcome, bool) {
	best := search.NewBest(m)
	if start != nil {
		best.Hint = start.point
		best.Offer(start.point)
	}
	if !best.Settled() && !run.Stopped() {
		auto.Minimize(run, best)
		run.Spend(1) // so that a node limit also ends a series of solves that need no tree
	}
	return s.outcome(best.Point()), best.Settled()
}

// none stands for no objective in improve.
const none = -1

// improve returns an outcome that covers the given one, and whether it is proven efficient. The
// objective with the index settled is known not to get better on the way.
//
// A point is efficient exactly if it minimises the total among the points that cover it (Semenova,
// Kolechkina and Nagirna, Statement 1). An inexact total could hide a gain in one objective behind
// the rounding of another, so then the objectives are minimised in turn.
func (s *space) improve(run *search.Run, o *outcome, settled int) (*outcome, bool) {
	goals := slices.Clone(s.Objectives)
	if settled != none {
		goals = slices.Delete(goals, settled, settled+1)
	}
	if len(goals) > 1 && s.total.Exact() {
		goals = []*model.Expr{s.total.Expr}
	}
	limit := s.tied(o.levels)
	for _, goal := range goals {
		var proven bool
		if o, proven = s.minimize(run, s.boxed(goal, limit), o); !proven {
			return o, false
		}
		for i, level := range s.tied(o.levels) {
			limit[i] = min(limit[i], level)
		}
	}
	return o, true
}

// extreme returns an efficient outcome that is best in one objective, as minimize does.
func (s *space) extreme(run *search.Run, objective int, start *outcome) (*outcome, bool) {
	o, proven := s.minimize(run, s.With(s.Objectives[objective]), start)
	if o == nil || !proven {
		return o, proven
	}
	return s.improve(run, o, objective)
}

// supported returns an efficient outcome that is best for a weighted sum, as minimize does.
func (s *space) supported(run *search.Run, weights []float64, start *outcome) (*outcome, bool) {
	sum := model.Combine(s.Domain, s.Objectives, weights)
	o, proven := s.minimize(run, s.With(sum.Expr), start)
	if o == nil || !proven || sum.Exact() && slices.Min(weights) > 0 {
		return o, proven
	}
	return s.improve(run, o, none)
}

// Weighted returns an efficient point that minimises a weighted sum of the objectives, and whether
// that is proven. A proven nil means that no point is feasible. The weights are as for [model.Combine].
func Weighted(run *search.Run, m *model.Model, weights []float64) (p model.Point, proven bool) {
	o, proven := newSpace(m).supported(run, weights, nil)
	if o == nil {
		return nil, proven
	}
	return o.point, proven
}
