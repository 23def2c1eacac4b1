package model

import (
	"math"
	"slices"
)

// Users forbid a choice by giving it a huge cost. That makes Noise huge too, though a good point never
// meets the cost. This file keeps such costs from blurring the values that matter.

// hazard bounds the sum of the sizes of the summands that can be negative, or that cancel within.
// The rest cannot add up to more than a point's value plus this.
func hazard(d *Domain, f Form[float64]) float64 {
	sum := 0.0
	for row := range slices.Chunk(f.Assignment, len(d.Values)) {
		low, _ := span(row)
		sum += max(0, -low)
	}
	f.Assignment = nil
	if d.Values[0] >= 0 {
		for _, e := range f.Linear {
			sum += max(0, -e.Coef) * d.Largest()
		}
		f.Linear, f.Terms = nil, slices.DeleteFunc(slices.Clone(f.Terms), func(t Term[float64]) bool { return t.Coef > 0 })
	}
	return sum + magnitude(d, &f, looseSize)
}

// Only summands this many times larger than the rest count as huge.
const hugeFactor = 1000

// tieWidth returns how far two inexact values near the given one may differ and still tie.
func (e *Expr) tieWidth(value float64) float64 {
	noise := e.NoiseAt(value)
	if size := hugeFactor * (math.Abs(value) + 2*e.hazard); e.source != nil && e.formula == nil && size < e.Magnitude {
		noise = min(noise, e.Noise*(size/e.Magnitude))
	}
	return tieNoise * noise
}

// Tamed returns the expression with the huge entries of its table cut down, for a relaxation: it is
// nowhere above the original, and has far less noise. It must not be evaluated.
func (e *Expr) Tamed() *Expr {
	table, k := e.Float.Assignment, len(e.Float.Values)
	if len(table) == 0 || e.source == nil || len(e.Float.Linear) > 0 {
		return e
	}
	n, ordinary := float64(len(table)/k), e.hazard
	for row := range slices.Chunk(table, k) {
		low, _ := span(row)
		ordinary += max(0, low)
	}
	most := hugeFactor * max(ordinary, leastPositive(table))
	if hugeFactor*most*n >= e.Magnitude {
		return e
	}
	tamed := *e
	tamed.Magnitude = n*most + e.hazard
	tamed.Noise, tamed.Float.Assignment = e.Noise*(tamed.Magnitude/e.Magnitude), make([]float64, len(table))
	for at, x := range table {
		tamed.Float.Assignment[at] = min(x, most)
	}
	return &tamed
}

func leastPositive(numbers []float64) float64 {
	least := math.Inf(1)
	for _, x := range numbers {
		if x > 0 && x < least {
			least = x
		}
	}
	return least
}
