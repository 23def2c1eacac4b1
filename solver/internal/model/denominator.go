package model

import (
	"math/big"
	"slices"

	"github.com/permopt/permopt/solver/internal/model/ratio"
)

// This file clears denominators: x/3 + y/2 becomes (x + 1.5·y)/3, whose numbers are all decimals and
// so can be scaled to integers like any others.

// A greater common denominator leaves too few of the 62 bits for the sums.
const maxDenominator = 1 << 50

// cleared returns a form and a denominator whose quotient is the source. The form is Rounded, and the
// denominator 1, if doubles cannot spell its numbers.
func (s *Source) cleared(stopped func() bool) (f Form[float64], denominator int64) {
	divisor := max(s.Divisor, 1)
	fractions := s.Fractions.withDecimalSquares()
	common, fits := fractions.denominator()
	if fits && common <= maxDenominator/divisor {
		c := clearer{factor: ratio.New(common, 1), stopped: stopped}
		f = c.form(s.Decimals, fractions)
		if !f.Rounded {
			return f, common * divisor
		}
	}
	c := clearer{factor: ratio.New(1, divisor), stopped: stopped}
	f = c.form(s.Decimals, s.Fractions)
	f.Rounded = true
	return f, 1
}

// withDecimalSquares moves denominators out of the squares: (x/3 + 1)² becomes (x + 3)²/9.
func (f Fractions) withDecimalSquares() Fractions {
	f.Squares = slices.Clone(f.Squares)
	for j, square := range f.Squares {
		common, fits := Fractions{Terms: square.Inner}.denominator()
		if common == 1 || !fits {
			continue
		}
		factor := ratio.New(common, 1)
		inner := make([]Monomial, len(square.Inner))
		for i, m := range square.Inner {
			inner[i] = Monomial{m.Coef.Mul(factor), m.Vars}
		}
		f.Squares[j] = FractionalSquare{square.Weight.Quo(factor.Mul(factor)), inner}
	}
	return f
}

// denominator returns the least number that turns the coefficients and weights into decimals.
func (f Fractions) denominator() (common int64, fits bool) {
	common, fits = 1, true
	for i := 0; i < len(f.Terms) && fits; i++ {
		common, fits = withDenominatorOf(common, f.Terms[i].Coef)
	}
	for i := 0; i < len(f.Squares) && fits; i++ {
		common, fits = withDenominatorOf(common, f.Squares[i].Weight)
	}
	return common, fits
}

// withDenominatorOf returns the least multiple of common that turns x into a decimal.
func withDenominatorOf(common int64, coef ratio.Ratio) (multiple int64, fits bool) {
	if coef.Denominator() == 1 {
		return common, true
	}
	x := coef.Big()
	rest := new(big.Int).Rsh(x.Denom(), x.Denom().TrailingZeroBits())
	five, quotient, remainder := big.NewInt(5), new(big.Int), new(big.Int)
	for {
		quotient.QuoRem(rest, five, remainder)
		if remainder.Sign() != 0 {
			break
		}
		rest.Set(quotient)
	}
	if !rest.IsInt64() {
		return 0, false
	}
	return commonMultiple(common, rest.Int64())
}

// commonMultiple returns the least common multiple of two denominators, unless that is too large.
func commonMultiple(a, b int64) (multiple int64, fits bool) {
	multiple = ratio.CommonMultiple(a, b)
	return multiple, 0 < multiple && multiple <= maxDenominator
}

// A clearer multiplies numbers by a factor, and remembers if a double could not spell a product.
type clearer struct {
	factor  ratio.Ratio
	stopped func() bool
	rounded bool
	seen    int
}

func (c *clearer) spell(x ratio.Ratio) float64 {
	nearest, same := x.Spell()
	c.rounded = c.rounded || !same
	return nearest
}

// giveUp reports whether the run has stopped, after which any numbers will do.
func (c *clearer) giveUp() bool {
	const pollInterval = 1 << 10
	if c.seen%pollInterval == 0 && c.stopped() {
		return true
	}
	c.seen++
	return false
}

// form returns the factor times the sum of both.
func (c *clearer) form(decimals Form[float64], fractions Fractions) Form[float64] {
	f := decimals
	if !c.factor.Equal(ratio.One) {
		f = decimals.Map(func(x float64) float64 {
			if x == 0 || c.giveUp() {
				return 0
			}
			return c.spell(c.factor.Mul(ratio.Spelled(x)))
		})
	}
	f.Terms, f.Squares = slices.Clip(f.Terms), slices.Clip(f.Squares)
	for i := 0; i < len(fractions.Terms) && !c.giveUp(); i++ {
		f.Terms = c.appendTerm(f.Terms, fractions.Terms[i])
	}
	for i := 0; i < len(fractions.Squares) && !c.giveUp(); i++ {
		f.Squares = append(f.Squares, c.square(fractions.Squares[i]))
	}
	f.Rounded = f.Rounded || c.rounded
	return f
}

// appendTerm writes an integer that is too long for a double as two terms, which meet again once
// they are scaled.
func (c *clearer) appendTerm(terms []Term[float64], m Monomial) []Term[float64] {
	const lowDigits = 1_000_000_000
	coef := c.factor.Mul(m.Coef)
	whole, isWhole := coef.Whole()
	if !isWhole || max(whole, -whole) <= 1<<53 {
		return append(terms, Term[float64]{c.spell(coef), m.Vars})
	}
	low := whole % lowDigits
	return append(terms, Term[float64]{c.spell(ratio.Int(whole - low)), m.Vars}, Term[float64]{float64(low), m.Vars})
}

func (c *clearer) square(s FractionalSquare) Square[float64] {
	square := Square[float64]{Weight: c.spell(c.factor.Mul(s.Weight))}
	for _, m := range s.Inner {
		if len(m.Vars) == 0 {
			square.Constant = c.spell(m.Coef)
		} else {
			square.Linear = append(square.Linear, Entry[float64]{m.Vars[0], c.spell(m.Coef)})
		}
	}
	slices.SortFunc(square.Linear, func(a, b Entry[float64]) int { return a.Pos - b.Pos })
	return square
}
