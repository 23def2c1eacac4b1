package pareto

import (
	"slices"
	"strconv"

	"github.com/permopt/permopt/solver/internal/model"
)

// If the best point for one objective is not proven within hardNodes, the front may take very long.
// It is then sketched first, with sketchNodes for each point.
const hardNodes, sketchNodes = 30_000, 3000

// findEnds records an efficient outcome that is best in each objective. It returns none if no point
// is feasible, or the run stops.
func (f *front) findEnds() (ends []*outcome) {
	var o *outcome
	sketched := len(f.Objectives) == 1
	for i := range f.Objectives {
		var proven bool
		if !sketched {
			o, proven = f.extreme(f.run.Phase(hardNodes), i, o)
		}
		if !sketched && !proven && o != nil {
			f.sketch(o)
			sketched = true
		}
		if !proven {
			o, proven = f.extreme(f.run, i, o)
		}
		f.record(f.run, o, proven)
		if o == nil || !proven {
			return nil
		}
		ends = append(ends, o)
	}
	return ends
}

// sketch streams good points from all over the front, as not final.
func (f *front) sketch(start *outcome) {
	draw := func(objective *model.Expr) *outcome {
		o, _ := f.minimize(f.run.Phase(sketchNodes), f.With(objective), start)
		if !slices.ContainsFunc(f.unproven, func(known *outcome) bool { return f.covers(known.levels, o.levels) }) {
			f.unproven = append(f.unproven, o)
			f.run.Hand(o.point, false)
		}
		return o
	}
	var ends []*outcome
	for _, e := range f.Objectives {
		ends = append(ends, draw(e))
	}
	for _, weights := range f.directions(ends) {
		if !f.run.Stopped() {
			draw(model.Combine(f.Domain, f.Objectives, weights).Expr)
		}
	}
}

// directions returns weights that aim at the middle of the front between its ends, and from there
// ever more towards each end.
func (s *space) directions(ends []*outcome) [][]float64 {
	const leastRange = 1e-150 // whose inverse is still far from overflow
	ranges := make([]float64, len(s.Objectives))
	for i, e := range s.Objectives {
		for _, end := range ends {
			ranges[i] = max(ranges[i], e.Distance(ends[i].levels[i], end.levels[i]))
		}
		if ranges[i] < leastRange {
			ranges[i] = 1
		}
	}
	aim := func(favoured int, factor float64) []float64 {
		weights := make([]float64, len(ranges))
		for i := range weights {
			weights[i] = 1 / ranges[i]
			if i == favoured {
				weights[i] *= factor
			}
			// Two digits leave the sum room to be exact.
			weights[i], _ = strconv.ParseFloat(strconv.FormatFloat(weights[i], 'e', 1, 64), 64)
		}
		return weights
	}
	directions := [][]float64{aim(none, 1)}
	for _, factor := range []float64{4, 2, 10} {
		for i := range ranges {
			directions = append(directions, aim(i, factor))
		}
	}
	return directions
}
