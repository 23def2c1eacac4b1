package remainder

import (
	"math"
	"slices"
)

const (
	// The direction keeps this share of itself from one step to the next, which damps the zigzag.
	inertia = 0.7
	// The pace shrinks after so many steps without a better bound, and the ascent ends at the slowest.
	patience           = 6
	slowdown, speedup  = 0.6, 1.15
	firstPace, slowest = 1.0, 0.004
	warmPace           = 0.25 // from multipliers that are already good
)

// An ascent maximises a concave function of one multiplier for each item, by deflected subgradients
// with Polyak's steps (Camerini, Fratta and Maffioli, "On improving relaxation methods by modified
// gradient techniques").
type ascent struct {
	trial, best []float64
	value       float64 // at best
	direction   []float64
	pace        float64
	stalled     int
}

func newAscent(start []float64) ascent {
	return ascent{
		trial: slices.Clone(start), best: slices.Clone(start), direction: make([]float64, len(start)),
		value: math.Inf(-1), pace: firstPace,
	}
}

func (a *ascent) converged() bool { return a.pace < slowest }

// step takes the value and a subgradient at the trial, and moves that on.
func (a *ascent) step(value float64, gradient []float64, target float64) {
	a.stalled++
	if value > a.value {
		if value-a.value > 1e-3*(target-value) {
			a.stalled, a.pace = 0, min(a.pace*speedup, firstPace)
		}
		a.value = value
		copy(a.best, a.trial)
	}
	if a.stalled >= patience {
		a.stalled, a.pace = 0, a.pace*slowdown
	}
	length, steepness := 0.0, 0.0
	for i, slope := range gradient {
		a.direction[i] = inertia*a.direction[i] + slope
		length += a.direction[i] * a.direction[i]
		steepness += slope * slope
	}
	if steepness == 0 || a.value >= target {
		a.pace = 0
		return
	}
	stride := a.pace * (target - a.value) / max(length, steepness)
	for i, slope := range a.direction {
		a.trial[i] += stride * slope
	}
}

// marginFor returns what a bound with some multipliers gives up for rounding.
func (b *Bounds) marginFor(multipliers []float64) float64 {
	return b.margin + relativeMargin*float64(b.N)*max(slices.Max(multipliers), -slices.Min(multipliers))
}
