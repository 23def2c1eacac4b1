// Package ratio is exact rational arithmetic that allocates nothing while numbers are small.
package ratio

import (
	"math"
	"math/big"
	"math/bits"
	"strconv"
)

// A Ratio is a rational number that never changes. The zero value is 0.
type Ratio struct {
	num, denLessOne int64    // in lowest terms, both below smallLimit in size
	large           *big.Rat // in place of those, if they do not fit
}

// Two small numbers can be added without overflow.
const smallLimit = 1 << 62

// One is 1.
var One = Int(1)

// Int returns a whole number.
func Int(x int) Ratio { return New(int64(x), 1) }

// New returns num/den, for den above 0.
func New(num, den int64) Ratio {
	if num >= smallLimit || num <= -smallLimit || den >= smallLimit {
		return OfBig(big.NewRat(num, den))
	}
	if den != 1 {
		divisor := GCD(num, den)
		num, den = num/divisor, den/divisor
	}
	return Ratio{num: num, denLessOne: den - 1}
}

// OfBig returns x, which must not be changed afterwards.
func OfBig(x *big.Rat) Ratio {
	if x.Num().BitLen() <= 62 && x.Denom().BitLen() <= 62 {
		return Ratio{num: x.Num().Int64(), denLessOne: x.Denom().Int64() - 1}
	}
	return Ratio{large: x}
}

// Spelled returns the decimal that a finite double means: its shortest spelling.
func Spelled(x float64) Ratio {
	// Two decimals of at most 15 digits never share a double, so a short one that fits is the one.
	for scale := 1.0; scale <= 1e6 && math.Abs(x)*scale < 1e15; scale *= 10 {
		if whole := math.RoundToEven(x * scale); whole/scale == x {
			return New(int64(whole), int64(scale))
		}
	}
	exact, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'e', -1, 64))
	return OfBig(exact)
}

// Spell returns the nearest double, and whether that double means a.
func (a Ratio) Spell() (nearest float64, same bool) {
	nearest = a.Float()
	return nearest, !math.IsInf(nearest, 0) && Spelled(nearest).Equal(a)
}

func (a Ratio) den() int64 { return a.denLessOne + 1 }

// Big returns the number, which must not be changed.
func (a Ratio) Big() *big.Rat {
	if a.large != nil {
		return a.large
	}
	return big.NewRat(a.num, a.den())
}

// Float returns the nearest double.
func (a Ratio) Float() float64 {
	if a.large == nil && max(a.num, -a.num, a.den()) <= 1<<53 {
		return float64(a.num) / float64(a.den()) // one division of exact doubles rounds correctly
	}
	x, _ := a.Big().Float64()
	return x
}

// Whole returns the number as an int, if it is a small whole one.
func (a Ratio) Whole() (x int, ok bool) { return int(a.num), a.large == nil && a.denLessOne == 0 }

// Denominator returns the denominator, or 0 if that passes 62 bits.
func (a Ratio) Denominator() int64 {
	switch {
	case a.large == nil:
		return a.den()
	case a.large.Denom().BitLen() <= 62:
		return a.large.Denom().Int64()
	}
	return 0
}

// Bits returns the length of the numerator and the denominator together, or 0 if they are small.
func (a Ratio) Bits() int {
	if a.large == nil {
		return 0
	}
	return a.large.Num().BitLen() + a.large.Denom().BitLen()
}

// Sign returns −1, 0 or 1.
func (a Ratio) Sign() int {
	if a.large != nil {
		return a.large.Sign()
	}
	return int(max(-1, min(a.num, 1)))
}

// Equal reports whether a = b.
func (a Ratio) Equal(b Ratio) bool {
	return a == b || a.large != nil && b.large != nil && a.large.Cmp(b.large) == 0
}

// Cmp returns the sign of a − b.
func (a Ratio) Cmp(b Ratio) int { return a.Sub(b).Sign() }

// Neg returns −a.
func (a Ratio) Neg() Ratio {
	if a.large != nil {
		return Ratio{large: new(big.Rat).Neg(a.large)}
	}
	return Ratio{num: -a.num, denLessOne: a.denLessOne}
}

// Add returns a + b.
func (a Ratio) Add(b Ratio) Ratio {
	if a.large == nil && b.large == nil {
		if a.denLessOne == b.denLessOne {
			return New(a.num+b.num, a.den())
		}
		if fits(a.num, b.den()) && fits(b.num, a.den()) && fits(a.den(), b.den()) {
			return New(a.num*b.den()+b.num*a.den(), a.den()*b.den())
		}
	}
	return OfBig(new(big.Rat).Add(a.Big(), b.Big()))
}

// Sub returns a − b.
func (a Ratio) Sub(b Ratio) Ratio { return a.Add(b.Neg()) }

// Mul returns a·b.
func (a Ratio) Mul(b Ratio) Ratio {
	if a.large == nil && b.large == nil && fits(a.num, b.num) && fits(a.den(), b.den()) {
		return New(a.num*b.num, a.den()*b.den())
	}
	return OfBig(new(big.Rat).Mul(a.Big(), b.Big()))
}

// Quo returns a/b, for b other than 0.
func (a Ratio) Quo(b Ratio) Ratio {
	if b.large != nil {
		return OfBig(new(big.Rat).Quo(a.Big(), b.large))
	}
	sign := int64(b.Sign())
	return a.Mul(Ratio{num: sign * b.den(), denLessOne: sign*b.num - 1})
}

// Floor returns the greatest whole number that is not above a.
func (a Ratio) Floor() Ratio {
	if a.large != nil {
		return OfBig(new(big.Rat).SetInt(new(big.Int).Div(a.large.Num(), a.large.Denom())))
	}
	floor := a.num / a.den()
	if a.num%a.den() < 0 {
		floor--
	}
	return Ratio{num: floor}
}

// String spells the number as 7 or 7/2.
func (a Ratio) String() string { return a.Big().RatString() }

// fits reports whether a product is small.
func fits(a, b int64) bool {
	high, low := bits.Mul64(uint64(max(a, -a)), uint64(max(b, -b)))
	return high == 0 && low < smallLimit
}

// GCD returns the greatest common divisor, which is not negative, by Euclid's algorithm.
func GCD(a, b int64) int64 {
	for b != 0 && a != 1 {
		a, b = b, a%b
	}
	return max(a, -a)
}

// CommonMultiple returns the least common multiple of two denominators. Like them, it is 0 if too large.
func CommonMultiple(a, b int64) int64 {
	if a == 0 || b == 0 {
		return 0
	}
	return Times(a, b/GCD(a, b))
}

// Times returns the product of two denominators. Like them, it is 0 if too large.
func Times(a, b int64) int64 {
	if !fits(a, b) {
		return 0
	}
	return a * b
}
