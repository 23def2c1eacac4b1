package relax

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/search"
)

// An ascent maximises the Lagrangian by column generation. Plain column generation swings wildly, so
// the multipliers stay in a box around the best so far, and are priced only part of the way from
// the best to the master's proposal.
type ascent struct {
	*pricer
	master   *master
	vertices [][]int32 // for each of the master's, the ranks in the free positions
	origin   float64   // taken off the objective in the master, to keep its digits

	bound    float64   // the best L(λ)
	best     []float64 // its multipliers, one for each side and scaled as in the master
	trial    []float64
	lambda   []float64 // the last priced, one for each row
	atBest   bool      // whether the last priced were the best
	pricings int

	mixing  bool          // whether to keep the vertices
	onBound func(float64) // may be nil
}

// A goal says when an ascent may end.
type goal struct {
	cutoff    float64 // a bound above this is enough
	share     float64 // or one that is within this share of its distance to the cutoff from the best possible
	precision float64 // or within this, relative to the objective's scale
	radius    float64 // of the first box
	rounds    int
}

const (
	smoothing = 0.6
	boxGrowth = 3
	// Multipliers this large drown the objective in rounding error.
	widestBox = 1e13
)

func newAscent(run *search.Run, s *System) *ascent {
	a := &ascent{
		pricer: newPricer(run, s), master: newMaster(len(s.sides)),
		best: make([]float64, len(s.sides)), trial: make([]float64, len(s.sides)), lambda: make([]float64, len(s.rows)),
	}
	a.vertices = make([][]int32, len(a.master.costs))
	return a
}

// climb improves on the multipliers in best, over the completions given to restrict. It reports
// whether it reached the goal.
func (a *ascent) climb(g goal) bool {
	m, scale := a.master, a.rows[0].scale
	m.count, a.bound = 0, math.Inf(-1)
	copy(a.trial, a.best)
	if !a.try() {
		return a.bound > g.cutoff
	}
	m.restart(0)
	radius, boxed, pull := g.radius, a.bound, smoothing
	a.box(radius)
	for range g.rounds {
		if a.bound > g.cutoff {
			return true
		}
		room := m.solve(a.stopped)*scale + a.origin - a.bound
		enough := max(g.precision*scale, 2*a.margin)
		if !m.pressed() {
			if room <= max(enough, g.share*(g.cutoff-a.bound)) {
				return true
			}
		} else if room <= max(enough, a.bound-boxed) {
			radius, boxed = radius*boxGrowth, a.bound
			if radius > widestBox {
				return true
			}
			a.box(radius)
			continue
		}
		for r, best := range a.best {
			a.trial[r] = min(max(pull*best-(1-pull)*m.duals[r], m.low[r]), m.high[r])
		}
		if !a.try() {
			break
		}
		// If the new vertex does not cut the proposal off, look nearer to the proposal.
		if _, reduced := m.entering(); reduced == 0 {
			pull = max(0, pull-smoothing/2)
		} else {
			pull = smoothing
		}
	}
	return a.bound > g.cutoff
}

func (a *ascent) box(radius float64) {
	for r, best := range a.best {
		a.master.low[r], a.master.high[r] = best-radius, best+radius
		if !a.sides[r].equality {
			a.master.low[r] = max(0, best-radius)
		}
	}
}

// try prices the trial multipliers and gives the master their vertex, if they have one.
func (a *ascent) try() bool {
	if a.stopped() {
		return false
	}
	value := a.price(a.unscale(a.trial))
	a.pricings++
	a.atBest = value > a.bound
	if a.atBest {
		a.bound = value
		copy(a.best, a.trial)
		if a.onBound != nil {
			a.onBound(value)
		}
	}
	if math.IsInf(value, 0) || math.IsNaN(value) {
		return false
	}
	m := a.master
	if m.count == 0 {
		a.origin = value
	}
	k := m.vacancy()
	column, sums := m.column(k), a.measure()
	for r, side := range a.sides {
		column[r] = side.sign * (sums[side.row] - side.limit) / a.rows[side.row].scale
	}
	column[len(a.sides)], m.costs[k] = 1, (sums[0]-a.origin)/a.rows[0].scale
	if a.mixing {
		a.vertices[k] = slices.Grow(a.vertices[k][:0], len(a.point))[:len(a.point)]
		for _, i := range a.free {
			a.vertices[k][i] = int32(a.point[i])
		}
	}
	return true
}

// unscale turns multipliers of the master's sides into those of the rows.
func (a *ascent) unscale(scaled []float64) []float64 {
	clear(a.lambda)
	a.lambda[0] = 1
	for r, side := range a.sides {
		a.lambda[side.row] += side.sign * scaled[r] * a.rows[0].scale / a.rows[side.row].scale
	}
	return a.lambda
}

// settle leaves the pricer at the best multipliers, and reports whether it has a minimiser there.
func (a *ascent) settle() bool {
	if !a.atBest {
		a.bound, a.atBest = a.price(a.unscale(a.best)), true
	}
	return !math.IsInf(a.bound, 0) && !a.stopped()
}

// doubts writes, for each free position, the variance and the mean of its value in the master's
// mixture. A table knows no distance between values, so there any other value counts as 1 away.
func (a *ascent) doubts(doubt, value []float64) {
	m, values := a.master, a.domain.Values
	for _, i := range a.free {
		var mean, squares float64
		for r, k := range m.basis {
			if k < 0 || int(a.vertices[k][i]) == a.point[i] {
				continue
			}
			step := 1.0
			if !a.tables {
				step = values[a.vertices[k][i]] - values[a.point[i]]
			}
			mean, squares = mean+m.level(r)*step, squares+m.level(r)*step*step
		}
		doubt[i], value[i] = max(0, squares-mean*mean), values[a.point[i]]+mean
	}
}
