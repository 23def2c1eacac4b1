package feasible

import (
	"github.com/permopt/permopt/solver/internal/engine"
	"github.com/permopt/permopt/solver/internal/engine/feasible/meet"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/band"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// each lists by a tree, or by meeting in the middle if that is quicker.
func each(c *engine.Case, tree Tree, visit func(model.Point)) bool {
	run, m, s := c.Run, c.Model, c.Rows()
	relax := tree.plan(c)
	if branch.Continues(run, m) {
		return branch.List(run, m, relax.listing(), visit)
	}
	// Points cannot be taken back, so trials of the tree have no audience.
	plan := worthMeeting(run, m, s)
	if plan != nil {
		if !walk(run.Phase(min(trialNodes(s, plan.Steps), maxTrialNodes)), m, relax, func(model.Point) {}) {
			run.Credit(meetingName)
			return plan.Each(run, visit)
		}
	} else if sample := suitedSampler(run, m, s, relax); sample != nil {
		return walk(run, m, relax, listSamples(run, sample, visit))
	}
	return branch.List(run, m, relax.listing(), visit)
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
	plan := meet.Plan(run, m, s)
	if plan != nil && !s.Puzzle() && plan.Steps+plan.Matches < min(plan.Near/pointsPerStep, hopelessSteps) {
		return plan
	}
	return nil
}

// trialNodes is what a tree search may spend before a method that takes so many small steps.
// It is a few per cent of their time: enough for bands so near an extreme that the tree is tiny.
func trialNodes(s *band.System, steps float64) int64 {
	const shortPoint, propagationCost = 16, 16
	nodes := steps / meet.NodeSize / max(1, float64(s.N)/shortPoint)
	if len(s.Rows) > 1 && !s.Dense() || !s.Affine() {
		nodes /= propagationCost
	}
	return 1 + int64(nodes)
}
