package pareto

import (
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/plan"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// Listing a box is far cheaper than a solve for each efficient point in it, unless it holds very many
// others, as it may where values tie. So a listing is given up after this many useless points, which
// cost about as much as one solve. Each useful one earns it some more.
const mostUseless, uselessPerFind = 2000, 200

// room returns how many outcomes one search may hold before any is proven.
func (s *space) room(run *search.Run) int {
	return int(run.Memory / 4 / int64(8*(s.N+len(s.Objectives))+itemOverhead))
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
		s.method.Minimize(run, best)
		run.Spend(1) // so that a node limit also ends a series of solves that need no tree
	}
	return s.outcome(best.Point()), best.Settled()
}

// eachBetween visits, from several threads at once, the points whose vectors lie between two limits.
// It reports whether it got through them all.
func (s *space) eachBetween(run *search.Run, low, high vector, visit func(model.Point)) bool {
	// The cutoff goes to the last objective that has a limit.
	goal := s.last()
	for goal > 0 && high[goal] == model.Top {
		goal--
	}
	var sides []model.Constraint
	for i, e := range s.Objectives {
		side := model.Between(e, low[i], high[i])
		if side.Lo > side.Hi {
			return true
		}
		if low[i] != model.Bottom || high[i] != model.Top && i != goal {
			sides = append(sides, side)
		}
	}
	m := s.With(s.Objectives[goal], sides...)
	return branch.Each(run, m, high[goal], plan.Auto.Nodes(run, m), visit)
}

// sweepBox returns an outcome for each efficient vector in a box, unless that holds too many points
// or the run stops.
func (s *space) sweepBox(run *search.Run, box vector) (efficient []*outcome, ok bool) {
	a, phase, credit := s.newArchive(), run.Phase(0), mostUseless
	phase.Threads = 1
	finished := s.eachBetween(phase, s.nowhere(), box, func(p model.Point) {
		credit--
		if credit < 0 || a.size > s.room(run) {
			credit = -1
			phase.End()
		} else {
			a.add(p)
		}
	})
	return a.members(), finished && credit >= 0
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
		o, proven = s.minimize(run, s.boxed(goal, limit), o)
		if !proven {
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
	e := s.Objectives[objective]
	o, proven := s.minimize(run, s.With(e), start)
	if o == nil || !proven || len(s.Objectives) == 1 {
		return o, proven
	}
	if !e.IsLinear() { // it is then bounded far better as an objective than as a constraint
		optima := s.everywhere()
		optima[objective] = e.Tied(o.levels[objective])
		if efficient, ok := s.sweepBox(run, optima); ok {
			return efficient[0], true
		}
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
func Weighted(run *search.Run, m *model.Model, method plan.Method, weights []float64) (p model.Point, proven bool) {
	s := newSpace(m)
	s.method = method
	o, proven := s.supported(run, weights, nil)
	if o == nil {
		return nil, proven
	}
	return o.point, proven
}
