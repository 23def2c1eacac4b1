package plan

import (
	"github.com/permopt/permopt/solver/internal/engine/feasible/meet"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/band"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// Each calls visit once for every feasible point, from several threads at once; the point is the
// thread's own. It ignores the objectives, and reports whether it got through all points.
func Each(run *search.Run, m *model.Model, visit func(model.Point)) bool {
	m = m.With(nil)
	s := band.Of(m, run.Stopped)
	if s.Empty {
		return true
	}
	// Points cannot be taken back, so trials of the tree have no audience.
	relax := suitedTree(run, m, s)
	if plan := worthMeeting(run, m, s); plan != nil {
		if !walk(run.Phase(min(trialNodes(s, plan.Steps), maxTrialNodes)), m, relax, nil, func(model.Point) {}) {
			return plan.Each(run, visit)
		}
	} else if sample := suitedSampler(run, m, s, relax); sample != nil {
		visit = listSamples(run, sample, visit)
	}
	return walk(run, m, relax, nil, visit)
}

// Each is the package's Each by this tree alone.
func (tree Tree) Each(run *search.Run, m *model.Model, visit func(model.Point)) bool {
	m = m.With(nil)
	s := band.Of(m, run.Stopped)
	return s.Empty || walk(run, m, tree(run, m, s), nil, visit)
}

const (
	// A tree search for a narrow band passes about this many points near it in the time of one step.
	pointsPerStep = 4
	// A trial may hold back the first point for this many nodes.
	maxTrialNodes = 1 << 20
	// No run waits for this many steps, which take hours.
	hopelessSteps = 1 << 38
)

// worthMeeting returns the plan to meet in the middle, if that is likely to beat a tree search.
func worthMeeting(run *search.Run, m *model.Model, s *band.System) *meet.Exhaustive {
	if plan := meet.Plan(run, m, s); plan != nil && !puzzle(s) && plan.Steps+plan.Matches < min(plan.Near/pointsPerStep, hopelessSteps) {
		return plan
	}
	return nil
}

// trialNodes is what a tree search may spend before a method that takes so many small steps.
// It is a few per cent of their time: enough for bands so near an extreme that the tree is tiny.
func trialNodes(s *band.System, steps float64) int64 {
	const stepsPerNode, shortPoint, propagationCost = 256, 16, 16
	nodes := steps / stepsPerNode / max(1, float64(s.N)/shortPoint)
	if len(s.Rows) > 1 && !dense(s) || !s.Affine() {
		nodes /= propagationCost
	}
	return 1 + int64(nodes)
}

// Optima returns the model whose feasible points are the optima of m, given the highest level that
// ties with its optimum.
func Optima(m *model.Model, level model.Level) *model.Model {
	switch e := m.Objective(); {
	case len(m.Objectives) == 0:
		return m
	case e.Exact():
		return m.With(nil, model.Between(e, level, level))
	default:
		return m.With(nil, model.Between(e, model.Bottom, level))
	}
}

// EachOptimum is Each for the points of [Optima].
func EachOptimum(run *search.Run, m *model.Model, level model.Level, visit func(model.Point)) bool {
	optima := Optima(m, level)
	_, capped := capOnObjective(m)
	if len(m.Objectives) == 0 || optima.Linear() && (capped && len(m.Constraints) == 1 || simple(band.Of(optima, run.Stopped))) {
		return Each(run, optima, visit)
	}
	// The bounds that proved the optimum are the best guide to its ties.
	return branch.Each(run, m, level, Strategy(run, m), visit)
}
