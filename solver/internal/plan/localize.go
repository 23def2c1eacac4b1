package plan

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/engine/feasible/meet"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/band"
	"github.com/permopt/permopt/solver/internal/search"
)

// localize takes over linear models whose equalities make the linear programme useless. Each of its
// searches has a budget, after which branch and bound goes on from what it found.
func localize(run *search.Run, best *search.Best) {
	m := best.Model
	if limit, capped := capOnObjective(m); capped {
		fillToCap(run, best, limit)
	}
	if !slices.ContainsFunc(m.Constraints, twoSided) || run.Stopped() {
		return
	}
	switch s := band.Of(m, run.Stopped); {
	case s.Empty:
		best.RaiseTo(model.Top, "range")
	case puzzle(s):
		solvePuzzle(run, best, s)
	case !subsetSum(s):
	case s.Objective == nil:
		if hit(run, best, m.With(nil)) {
			best.RaiseTo(model.Top, "search")
		}
	default:
		serveRare(run, best, s)
	}
}

func twoSided(c model.Constraint) bool { return c.Min > c.Low && c.Max < c.High }

// subsetSum reports whether a system has few rows, of which some are narrow and those mostly long.
func subsetSum(s *band.System) bool {
	narrow := *s
	narrow.Rows = slices.DeleteFunc(slices.Clone(s.Rows), func(r *band.Row) bool { return !r.Narrow() })
	return len(s.Rows) <= 2*horizontalRows && dense(&narrow)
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
func hit(run *search.Run, best *search.Best, m *model.Model) bool {
	s, offer := band.Of(m, run.Stopped), func(p model.Point) { best.Offer(p) }
	if s.Empty {
		return true
	}
	if s.Affine() && len(s.Rows) <= horizontalRows && walk(dive(run, m.Domain), m, HorizontalTree(run, m, s), nil, offer) {
		return true
	}
	plan, steps := meet.Plan(run, m, s), float64(sampleSteps)
	if plan != nil {
		steps = min(steps, plan.Steps/4)
	}
	if needed := meet.SampleSteps(s); needed < steps && solutionBits(s) > 0 {
		meet.Sample(run.Phase(1+int64(min(steps, sampleMargin*needed))/meet.NodeSize), m, s, offer)
	}
	return plan != nil && plan.Steps+plan.Matches <= min(maxMeetSteps, plan.Near) && offerAll(run, best, plan)
}

// Branch and bound gets one node for this many steps of meeting in the middle: a fifth of the time.
const stepsPerLeadNode = 1 << 10

// offerAll offers every point of a plan, and reports whether it got through them. If that will take
// long, branch and bound goes first for a while: it may draw on rows that the plan only checks.
func offerAll(run *search.Run, best *search.Best, plan *meet.Exhaustive) bool {
	if nodes := int64(plan.Steps / stepsPerLeadNode); nodes > stepsPerLeadNode {
		Branch(run.Phase(nodes), best)
	}
	return plan.Each(run, func(p model.Point) { best.Offer(p) })
}

// A sample may take this many times the steps that it should need.
const sampleMargin = 1 << 12

// solutionBits estimates the binary logarithm of the number of feasible points.
func solutionBits(s *band.System) float64 { return s.Bits() + s.ShareBits() }

// capOnObjective finds a constraint on the objective's own sum that cuts off its best values, as in a
// subset-sum problem. It returns the lowest level left, which is all that a linear programme sees.
func capOnObjective(m *model.Model) (limit model.Level, capped bool) {
	e := m.Objective()
	if !e.Exact() || !e.IsAffine() || len(e.Int.Linear) == 0 {
		return 0, false
	}
	limit = model.Bottom
	for _, c := range m.Constraints {
		for _, sign := range []int64{1, -1} {
			same := func(a, b model.Entry[int64]) bool { return a.Pos == b.Pos && a.Coef == sign*b.Coef }
			if !c.Exact() || !c.IsAffine() || !slices.EqualFunc(e.Int.Linear, c.Int.Linear, same) {
				continue
			}
			r := band.New(m.Domain, c)
			if sums := r.Reachable(); r.Exact() && sign > 0 && sums.Low > r.Range.Low && !sums.Empty() {
				limit = max(limit, model.Level(e.Int.Constant+sums.Low))
			} else if r.Exact() && sign < 0 && sums.High < r.Range.High && !sums.Empty() {
				limit = max(limit, model.Level(e.Int.Constant-sums.High))
			}
		}
	}
	return limit, limit != model.Bottom
}

// A band above the cap is wide enough to expect this many points, and grows this much when it has none.
const expectedPoints, bandGrowth = 4, 8

// fillToCap looks for a point at the cap on the objective, or else for the nearest one above it.
func fillToCap(run *search.Run, best *search.Best, limit model.Level) {
	m, e := best.Model, best.Model.Objective()
	best.RaiseTo(limit, "range")
	if len(m.Constraints) > horizontalRows {
		return
	}
	within := func(low, high model.Level) *model.Model { return m.With(nil, model.Between(e, low, high)) }
	pointBits := solutionBits(band.Of(within(limit, limit), run.Stopped))
	row := band.Objective(m.Domain, e)
	// Far from the middle the estimate is too low, so the band starts narrow in any case.
	width := min(expectedPoints*math.Exp2(-pointBits)*float64(e.Step), row.Deviation/(1<<10))
	for ; width < row.Deviation && !run.Stopped(); width = max(1, width*bandGrowth) {
		high := limit + model.Level(width)
		if !hit(run, best, within(limit, high)) {
			return
		}
		limit = e.Next(high)
		best.RaiseTo(limit, "search")
	}
}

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
func serveRare(run *search.Run, best *search.Best, s *band.System) {
	if -s.ShareBits() < rareBits {
		return
	}
	plan := worthMeeting(run, best.Model, s)
	if plan == nil || plan.Steps+plan.Matches > min(maxMeetSteps, math.Exp2(-s.ShareBits())*stepsPerLeadNode) {
		if meet.SampleSteps(s) < goodPointSteps {
			Branch(run.Phase(leadNodes), best)
			sampleGoodPoints(run.Phase(goodPointSteps/meet.NodeSize), best)
		}
		return
	}
	if offerAll(run, best, plan) {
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
