package model

import (
	"bytes"
	"math"
	"strconv"
)

// A unit is a power of ten: an exact expression counts in multiples of 10^unit.
type unit int

// anyUnit is the unit of zero, which is a multiple of everything.
const anyUnit unit = 1 << 20

// exactLimit bounds every sum of an exact expression, so that a difference of two fits in 64 bits.
const exactLimit = 1 << 62

// decimal returns the shortest spelling of x as digits·10^u, where digits does not end in 0.
func decimal(x float64) (digits int64, u unit) {
	if x == 0 {
		return 0, anyUnit
	}
	// Two decimals of at most 15 digits never share a double, so a short one that fits is the one.
	for scale := 1.0; scale <= 1e6 && math.Abs(x)*scale < 1e15; scale, u = scale*10, u-1 {
		if whole := math.RoundToEven(x * scale); whole/scale == x {
			for digits = int64(whole); digits%10 == 0; digits /= 10 {
				u++
			}
			return digits, u
		}
	}
	var buffer [32]byte
	mantissa, exponent, _ := bytes.Cut(strconv.AppendFloat(buffer[:0], math.Abs(x), 'e', -1, 64), []byte{'e'})
	power, _ := strconv.Atoi(string(exponent))
	for _, c := range mantissa {
		if c != '.' {
			digits, power = 10*digits+int64(c-'0'), power-1
		}
	}
	if x < 0 {
		digits = -digits
	}
	return digits, unit(power + 1)
}

// count returns x in multiples of a unit that divides it, if that is within the exact limit.
func (u unit) count(x float64) (count int64, ok bool) {
	count, own := decimal(x)
	for ; own > u && count != 0; own-- {
		if count > exactLimit/10 || count < -exactLimit/10 {
			return 0, false
		}
		count *= 10
	}
	return count, true
}

// ceil returns the least count of the unit that reaches x; Bottom or Top beyond the exact limit.
func (u unit) ceil(x float64) Level {
	beyond := Top
	if x < 0 {
		beyond = Bottom
	}
	if math.IsInf(x, 0) {
		return beyond
	}
	digits, own := decimal(x)
	if own >= u {
		if count, ok := u.count(x); ok {
			return Level(count)
		}
		return beyond
	}
	for ; own < u && digits != 0; own++ {
		digits /= 10
	}
	if x > 0 { // the digits cut off were not all zero
		digits++
	}
	return Level(digits)
}

// value returns the double nearest to count·10^u.
func (u unit) value(count int64) float64 {
	// One operation on two exact doubles rounds correctly.
	if -1<<53 <= count && count <= 1<<53 && -22 <= u && u <= 22 {
		if u < 0 {
			return float64(count) / math.Pow10(int(-u))
		}
		return float64(count) * math.Pow10(int(u))
	}
	x, _ := strconv.ParseFloat(strconv.FormatInt(count, 10)+"e"+strconv.Itoa(int(u)), 64)
	return x
}
