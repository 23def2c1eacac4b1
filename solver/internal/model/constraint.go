package model

import (
	"math"
	"math/big"
)

// A Constraint holds an expression within limits.
type Constraint struct {
	*Expr
	Lo, Hi   Level   // a point is feasible exactly if Lo ≤ Eval ≤ Hi, unless Delicate
	Min, Max float64 // for relaxations: feasible values lie between, up to Noise; ±Inf if open
	// Delicate says that Noise is too large for the tolerance, so that only Holds can decide.
	Delicate bool

	// Origin is the index of the user's constraint that this one states, alone or with others.
	Origin int

	givenMin, givenMax float64 // before any tolerance
}

// NewConstraint returns low ≤ e ≤ high, for limits as the user wrote them or ±Inf.
func NewConstraint(e *Expr, low, high float64) Constraint {
	c := Constraint{Expr: e, Min: low, Max: high, givenMin: low, givenMax: high}
	if e.Exact() {
		c.Lo, c.Hi = e.up(e.grain.ceil(low)), e.down(-e.grain.ceil(-high))
		return c
	}
	below, above := e.tolerance(low), e.tolerance(high)
	c.Min, c.Max = low-below, high+above
	c.Lo, c.Hi = floatLevel(c.Min), floatLevel(c.Max)
	c.Delicate = e.source != nil && e.Noise > min(below, above)/10
	return c
}

// Require is NewConstraint without any tolerance: where floating point cannot tell, rationals do.
func Require(e *Expr, low, high float64) Constraint {
	c := NewConstraint(e, low, high)
	if !e.Exact() {
		c.Min, c.Max, c.Delicate = low, high, true
		c.Lo, c.Hi = floatLevel(low-2*e.Noise), floatLevel(high+2*e.Noise)
	}
	return c
}

// tolerance returns by how much an inexact expression may miss a limit. It follows the spread of the
// expression's values, so that it swallows no row of tiny numbers, and stays well above the noise
// where the promise of 1e-9·max(1, |limit|) leaves room.
func (e *Expr) tolerance(limit float64) float64 {
	const (
		share       = 0.9e-9 // the rest of the promise is left for rounding
		noiseFactor = 16
	)
	if math.IsInf(limit, 0) {
		return math.Inf(1)
	}
	promised := share * max(1, math.Abs(limit))
	return min(promised, max(share*(e.High-e.Low), noiseFactor*e.Noise))
}

// Between returns lo ≤ e ≤ hi with no tolerance. Bottom and Top leave a side open.
func Between(e *Expr, lo, hi Level) Constraint {
	c := Constraint{Expr: e, Lo: lo, Hi: hi}
	if e.Exact() {
		c.Lo, c.Hi = e.up(lo), e.down(hi)
	}
	c.Min, c.Max = e.Value(c.Lo), e.Value(c.Hi)
	c.givenMin, c.givenMax = c.Min, c.Max
	return c
}

// Tight returns the constraint with Min and Max moved inwards to values that it can take.
// A search wants that; a relaxation's own value does not.
func (c Constraint) Tight() Constraint {
	if !c.Exact() {
		return c
	}
	tight := Between(c.Expr, c.Lo, c.Hi)
	tight.Origin = c.Origin
	return tight
}

// Holds reports whether the point meets the constraint.
func (c *Constraint) Holds(p Point) bool {
	if c.Delicate && c.source != nil {
		return c.holdsTruly(p)
	}
	level := c.Eval(p)
	return c.Lo <= level && level <= c.Hi
}

// holdsTruly decides a delicate constraint: in rationals, where floating point is too near a limit.
func (c *Constraint) holdsTruly(p Point) bool {
	value := c.Value(c.Eval(p))
	if min(math.Abs(value-c.Min), math.Abs(value-c.Max)) <= 2*c.Noise {
		value, _ = c.source.at(c.Float.Values, p).Float64()
	}
	return c.Min <= value && value <= c.Max
}

// Breach returns the value at a point that breaks a constraint from NewConstraint, and how far that
// lies beyond the limit. Doubles may not tell the two apart, so it subtracts rationals.
func (c *Constraint) Breach(p Point) (value, amount float64) {
	var truth *big.Rat
	if c.Exact() {
		truth = c.grain.rational()
		truth.Mul(truth, big.NewRat(int64(c.Eval(p)), 1))
	} else {
		truth = c.source.at(c.Float.Values, p)
	}
	value, _ = truth.Float64()
	limit := c.givenMax
	if math.IsInf(limit, 0) || !math.IsInf(c.givenMin, 0) && truth.Cmp(spelled(c.givenMin)) < 0 {
		limit = c.givenMin
	}
	amount, _ = truth.Sub(truth, spelled(limit)).Float64()
	return value, math.Abs(amount)
}
