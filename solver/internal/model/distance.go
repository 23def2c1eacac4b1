package model

import (
	"math"
	"math/big"
	"strconv"
)

// Distance returns how far the level of one point lies above that of another, with one rounding.
func (e *Expr) Distance(low, high Level) float64 {
	if e.Exact() {
		return e.Value(high - low)
	}
	return e.Value(high) - e.Value(low)
}

// Breach returns how far a level that breaks the constraint lies beyond the limit that was given to
// NewConstraint.
func (c *Constraint) Breach(level Level) float64 {
	value, limit, outwards := c.Value(level), c.Max, 1.0
	if level < c.Lo && (level <= c.Hi || value <= c.Min) {
		limit, outwards = c.Min, -1
	}
	if !c.Exact() {
		limit -= outwards * tolerance * max(1, math.Abs(limit))
		return math.Abs(value - limit)
	}
	// Doubles may not tell the two apart, so they are subtracted as decimals.
	a, _ := new(big.Rat).SetString(strconv.FormatInt(int64(level), 10) + "e" + strconv.Itoa(int(c.unit)))
	b, _ := new(big.Rat).SetString(strconv.FormatFloat(limit, 'e', -1, 64))
	breach, _ := a.Sub(a, b).Float64()
	return math.Abs(breach)
}
