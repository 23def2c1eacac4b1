package feasible

import (
	"math"

	"github.com/permopt/permopt/solver/internal/engine"
	"github.com/permopt/permopt/solver/internal/engine/feasible/horizontal"
	"github.com/permopt/permopt/solver/internal/engine/feasible/meet"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/band"
	"github.com/permopt/permopt/solver/internal/search"
)

// findRarePoints serves a model with a few long equalities.
func findRarePoints(c *engine.Case, best *search.Best) {
	if c.Rows().Objective != nil {
		serveRare(c, best)
	} else if hit(c, best, c.Model.With(nil)) {
		best.RaiseTo(model.Top, "search")
	}
}

// The budgets of a sample (some seconds) and of a complete search (some minutes).
const sampleSteps, maxMeetSteps = 1 << 28, 1 << 33

// dive returns a phase in which a tree search can reach a leaf and look around it, unless even that
// takes long: each node looks at every value.
func dive(run *search.Run, d *model.Domain) *search.Run {
	const around, work = 1 << 14, 1 << 24
	return run.Phase(int64(min(2*d.N+around, work/len(d.Values))))
}

// hit offers points of a model that has no objective, and that has narrow rows, until best is settled.
// It reports whether it offered them all.
func hit(c *engine.Case, best *search.Best, m *model.Model) bool {
	run := c.Run
	s, offer := band.Of(m, run.Stopped), func(p model.Point) { best.Offer(p) }
	if s.Empty {
		return true
	}
	if s.Affine() && len(s.Rows) <= band.FewRows && walk(dive(run, m.Domain), m, horizontal.Plan(s).New, offer) {
		return true
	}
	plan, steps := meet.Plan(run, m, s), float64(sampleSteps)
	if plan != nil {
		steps = min(steps, plan.Steps/4)
	}
	if needed := meet.SampleSteps(s); needed < steps && solutionBits(s) > 0 {
		meet.Sample(run.Phase(1+int64(min(steps, sampleMargin*needed))/meet.NodeSize), m, s, offer)
	}
	return plan != nil && plan.Steps+plan.Matches <= min(maxMeetSteps, plan.Near) && offerAll(c, best, plan)
}

// Branch and bound gets one node for this many steps of meeting in the middle: a fifth of the time.
const stepsPerLeadNode = 1 << 10

// offerAll offers every point of a plan, and reports whether it got through them. If that will take
// long, branch and bound goes first for a while: it may draw on rows that the plan only checks.
func offerAll(c *engine.Case, best *search.Best, plan *meet.Exhaustive) bool {
	if nodes := int64(plan.Steps / stepsPerLeadNode); nodes > stepsPerLeadNode {
		c.Planner.Branch(c.Run.Phase(nodes), best)
	}
	return plan.Each(c.Run, func(p model.Point) { best.Offer(p) })
}

// A sample may take this many times the steps that it should need.
const sampleMargin = 1 << 12

// solutionBits estimates the binary logarithm of the number of feasible points.
func solutionBits(s *band.System) float64 { return s.Bits() + s.ShareBits() }

const (
	// Branch and bound needs no help unless fewer than one point in 2 to this power is feasible.
	rareBits = 24
	// Even then it goes before any sample, for this many nodes.
	leadNodes = 1 << 13
	// The samples for good points may take this many steps in all.
	goodPointSteps = 1 << 24
)

// serveRare serves a model with an objective whose feasible points are rare. If bounds do not settle
// it soon, it goes through all those points where it can, or else finds a good one to go on from.
func serveRare(c *engine.Case, best *search.Best) {
	run, s := c.Run, c.Rows()
	if -s.ShareBits() < rareBits {
		return
	}
	plan := worthMeeting(run, best.Model, s)
	if plan == nil || plan.Steps+plan.Matches > min(maxMeetSteps, math.Exp2(-s.ShareBits())*stepsPerLeadNode) {
		if meet.SampleSteps(s) < goodPointSteps {
			c.Planner.Branch(run.Phase(leadNodes), best)
			sampleGoodPoints(run.Phase(goodPointSteps/meet.NodeSize), best)
		}
		return
	}
	if offerAll(c, best, plan) {
		best.RaiseTo(model.Top, "search")
	}
}

// sampleGoodPoints keeps asking for a point that is half way from the best one to the bound.
func sampleGoodPoints(run *search.Run, best *search.Best) {
	e := best.Model.Objective()
	for found := true; found && !run.Stopped(); {
		before, m := best.Level(), best.Model.With(nil)
		if before != model.Top {
			m = m.With(nil, model.Between(e, model.Bottom, e.Ceil((e.Value(before)+best.Bound())/2)))
		}
		try := run.Phase(0)
		meet.Sample(try, m, band.Of(m, run.Stopped), func(p model.Point) {
			best.Offer(p)
			try.End()
		})
		found = best.Level() < before
	}
}
