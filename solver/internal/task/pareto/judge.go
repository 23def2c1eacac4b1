package pareto

import (
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/plan"
	"github.com/permopt/permopt/solver/internal/search"
)

// A Verdict says in which senses a point is efficient. What a stop left unproven is nil.
type Verdict struct {
	Pareto, Slater, Smale *bool
	Better                model.Point  // dominates the point, and is efficient unless the run stopped
	Best                  *search.Best // of the search for an optimum, if there is just one objective
}

// With no objective a point is Smale efficient if no other is feasible. That may be as hard as any
// problem and is not what the user asked, so it gets only this many nodes.
const glanceNodes = 1 << 11

// Judge decides the efficiency of a feasible point. With no objective, all points tie.
func Judge(run *search.Run, m *model.Model, p model.Point) Verdict {
	var v Verdict
	s := newSpace(m)
	own := s.outcome(p)
	rival, proven := own, true
	if len(m.Objectives) > 1 {
		rival, proven = s.improve(run, own, none)
	} else if len(m.Objectives) == 1 {
		v.Best = optimize(run, m, p)
		rival, proven = s.outcome(v.Best.Point()), v.Best.Settled()
	}
	if !s.covers(own.levels, rival.levels) {
		v.Pareto, v.Smale, v.Better = new(false), new(false), rival.point
		if weak, proven := s.weak(run, own, rival); proven {
			v.Slater = &weak
		}
	} else if proven {
		v.Pareto, v.Slater = new(true), new(true)
		if len(m.Objectives) == 0 {
			run = run.Phase(glanceNodes)
		}
		if alone, proven := s.alone(run, own); proven {
			v.Smale = &alone
		}
	}
	return v
}

// optimize solves a model with one objective from a feasible point, and streams its progress.
func optimize(run *search.Run, m *model.Model, p model.Point) *search.Best {
	best := search.NewBest(m)
	best.Hint = p
	best.Offer(p)
	best.Publish(run, search.Goal{})
	if !best.Settled() {
		plan.Auto.Minimize(run, best)
	}
	return best
}

// weak reports whether no point is better than an outcome in every objective, given a rival that
// dominates it.
func (s *space) weak(run *search.Run, own, rival *outcome) (weak, proven bool) {
	limit, last := s.below(own.levels), s.last()
	if rival.levels.within(limit) {
		return false, true
	}
	o, proven := s.minimize(run, s.boxed(s.Objectives[last], limit), rival)
	if o != nil && o.levels.within(limit) {
		return false, true
	}
	return true, proven
}
