package relax

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/search"
)

// An ascent maximises the Lagrangian by Dantzig–Wolfe column generation. In its plain form the
// multipliers swing wildly, so it is stabilised twice. They stay in a box around the best so far
// (Marsten, Hogan and Blankenship, "The boxstep method for large-scale optimization"), and are priced
// only part of the way from the best to the master's proposal (Wentges, "Weighted Dantzig–Wolfe
// decomposition for linear mixed-integer programming").
type ascent struct {
	system   *System
	pricer   *pricer
	master   *restrictedMaster
	vertices [][]int32 // for each of the master's, the ranks in the free positions
	origin   float64   // taken off the objective in the master, to keep its digits

	bound    float64   // the best L(λ)
	best     []float64 // its multipliers, one for each side and scaled as in the master
	trial    []float64 // the next to price, likewise
	lambda   []float64 // the last priced, one for each row
	atBest   bool      // whether the last priced were the best
	pricings int       // since the work was last counted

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
	// Wentges smoothing prices a mixture with this share of the best multipliers.
	smoothing = 0.6
	// A box that holds the multipliers back grows by this factor.
	boxGrowth = 3
	// Multipliers this large drown the objective in rounding error.
	widestBox = 1e13
)

func newAscent(run *search.Run, s *System) *ascent {
	a := &ascent{
		system: s, pricer: newPricer(run, s), master: newMaster(len(s.sides)),
		best: make([]float64, len(s.sides)), trial: make([]float64, len(s.sides)), lambda: make([]float64, len(s.rows)),
	}
	a.vertices = make([][]int32, len(a.master.costs))
	return a
}

// climb improves on the multipliers in best, over the completions given to restrict. It reports
// whether it reached the goal.
func (a *ascent) climb(g goal) bool {
	m, scale := a.master, a.system.rows[0].scale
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
		room := m.solve(a.pricer.stopped)*scale + a.origin - a.bound
		enough := max(g.precision*scale, 2*a.pricer.margin)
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
		_, reduced := m.entering()
		if reduced == 0 {
			pull = max(0, pull-smoothing/2)
		} else {
			pull = smoothing
		}
	}
	return a.bound > g.cutoff
}

// box centres the master's box on the best multipliers.
func (a *ascent) box(radius float64) {
	for r, best := range a.best {
		a.master.low[r], a.master.high[r] = best-radius, best+radius
		if !a.system.sides[r].equality {
			a.master.low[r] = max(0, best-radius)
		}
	}
}

// try prices the trial multipliers and gives the master their vertex, if they have one.
func (a *ascent) try() bool {
	if a.pricer.stopped() {
		return false
	}
	value := a.pricer.price(a.unscale(a.trial))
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
	column, sums := m.column(k), a.pricer.measure()
	for r, side := range a.system.sides {
		column[r] = side.sign * (sums[side.row] - side.limit) / a.system.rows[side.row].scale
	}
	column[len(a.system.sides)], m.costs[k] = 1, (sums[0]-a.origin)/a.system.rows[0].scale
	if a.mixing {
		a.vertices[k] = slices.Grow(a.vertices[k][:0], len(a.pricer.point))[:len(a.pricer.point)]
		for _, i := range a.pricer.free {
			a.vertices[k][i] = int32(a.pricer.point[i])
		}
	}
	return true
}

// unscale turns multipliers of the master's sides into those of the rows.
func (a *ascent) unscale(scaled []float64) []float64 {
	clear(a.lambda)
	a.lambda[0] = 1
	for r, side := range a.system.sides {
		a.lambda[side.row] += side.sign * scaled[r] * a.system.rows[0].scale / a.system.rows[side.row].scale
	}
	return a.lambda
}

// settle leaves the pricer at the best multipliers, and reports whether it has a minimiser there.
func (a *ascent) settle() bool {
	if !a.atBest {
		a.bound = a.pricer.price(a.unscale(a.best))
		a.atBest = true
	}
	return !math.IsInf(a.bound, 0) && !a.pricer.stopped()
}

// doubts writes, for each free position, the variance and the mean of its value in the master's
// mixture. A table knows no distance between values, so there any other value counts as 1 away.
func (a *ascent) doubts(doubt, value []float64) {
	m, values := a.master, a.system.domain.Values
	for _, i := range a.pricer.free {
		var mean, squares float64
		for r, k := range m.basis {
			if !k.isVertex() || int(a.vertices[k][i]) == a.pricer.point[i] {
				continue
			}
			step := 1.0
			if !a.system.tables {
				step = values[a.vertices[k][i]] - values[a.pricer.point[i]]
			}
			mean += m.level(r) * step
			squares += m.level(r) * step * step
		}
		doubt[i], value[i] = max(0, squares-mean*mean), values[a.pricer.point[i]]+mean
	}
}
