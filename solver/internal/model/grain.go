package model

import (
	"math"
	"math/big"
	"strconv"
)

// A grain is what the levels of an exact expression count: 10^unit / per.
type grain struct {
	unit unit
	per  int64 // 0 counts as 1
}

func (g grain) rational() *big.Rat {
	power, _ := new(big.Rat).SetString("1e" + strconv.Itoa(int(g.unit)))
	return power.Quo(power, big.NewRat(max(g.per, 1), 1))
}

// perOne returns about how many grains make 1.
func (g grain) perOne() float64 { return math.Pow10(int(-g.unit)) * float64(max(g.per, 1)) }

// value returns the double nearest to so many grains.
func (g grain) value(count int64) float64 {
	if g.per <= 1 {
		return g.unit.value(count)
	}
	// One division of two exact doubles rounds correctly.
	if divisor := g.perOne(); g.unit <= 0 && divisor < 1<<53 && max(count, -count) <= 1<<53 {
		return float64(count) / divisor
	}
	size := g.rational()
	x, _ := size.Mul(size, big.NewRat(count, 1)).Float64()
	return x
}

// ceil returns the fewest grains that reach x; Bottom or Top beyond the exact limit.
func (g grain) ceil(x float64) Level {
	if g.per <= 1 || math.IsInf(x, 0) {
		return g.unit.ceil(x)
	}
	count := spelled(-x)
	count.Quo(count, g.rational())
	floor := new(big.Int).Div(count.Num(), count.Denom())
	if floor.BitLen() > 62 {
		return Level(-floor.Sign()) * Top
	}
	return Level(-floor.Int64())
}
