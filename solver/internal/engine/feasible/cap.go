package feasible

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/engine"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/band"
	"github.com/permopt/permopt/solver/internal/search"
)

// CapOnObjective finds a constraint on the objective's own sum that cuts off its best values, as in a
// subset-sum problem. It returns the lowest level left, which is all that a linear programme sees.
func CapOnObjective(m *model.Model) (limit model.Level, capped bool) {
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
			sums := r.Reachable()
			if r.Exact() && sign > 0 && sums.Low > r.Range.Low && !sums.Empty() {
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
func fillToCap(c *engine.Case, best *search.Best) {
	run, m, e := c.Run, c.Model, c.Model.Objective()
	limit, _ := CapOnObjective(m)
	best.RaiseTo(limit, "range")
	if len(m.Constraints) > band.FewRows {
		return
	}
	within := func(low, high model.Level) *model.Model { return m.With(nil, model.Between(e, low, high)) }
	pointBits := solutionBits(band.Of(within(limit, limit), run.Stopped))
	row := band.Objective(m.Domain, e)
	// Far from the middle the estimate is too low, so the band starts narrow in any case.
	width := min(expectedPoints*math.Exp2(-pointBits)*float64(e.Step), row.Deviation/(1<<10))
	for ; width < row.Deviation && !run.Stopped(); width = max(1, width*bandGrowth) {
		high := limit + model.Level(width)
		if !hit(c, best, within(limit, high)) {
			return
		}
		limit = e.Next(high)
		best.RaiseTo(limit, "search")
	}
}
