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

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/plan"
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

// include grows a box to hold a vector.
func (v vector) include(other vector) {
	for i, level := range other {
		v[i] = max(v[i], level)
	}
}

// An outcome is a feasible point and its vector.
type outcome struct {
	point  model.Point
	levels vector
}

// A space is a model seen from its objectives.
type space struct {
	*model.Model
	method plan.Method // of each minimisation
	total  *model.Sum  // of all objectives
}

func newSpace(m *model.Model) *space {
	if len(m.Objectives) == 0 {
		m = m.With(model.Compile(m.Domain, model.Form[float64]{}, nil))
	}
	return &space{method: plan.Auto, Model: m, total: model.Combine(m.Domain, m.Objectives, slices.Repeat([]float64{1}, len(m.Objectives)))}
}

func (s *space) last() int { return len(s.Objectives) - 1 }

// exact reports whether every objective is, so that only equal levels tie.
func (s *space) exact() bool {
	return !slices.ContainsFunc(s.Objectives, func(e *model.Expr) bool { return !e.Exact() })
}

// everywhere returns the box that holds every vector.
func (s *space) everywhere() vector { return slices.Repeat(vector{model.Top}, len(s.Objectives)) }

// nowhere returns the box that holds none.
func (s *space) nowhere() vector { return slices.Repeat(vector{model.Bottom}, len(s.Objectives)) }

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
