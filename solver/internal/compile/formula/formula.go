// Package formula expands text such as "3*bow - 2*(middle - stern)^2" into [model.Fractions].
//
// It computes in exact rationals, so 0.1*x + 0.2*x is 0.3*x and x/3 a third.
// docs/formulas.md describes the language.
package formula

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/permopt/permopt/solver/internal/model"
)

// The limits that keep a short text from costing much time or memory.
const (
	maxLength   = 4 << 20   // bytes in one formula
	maxNesting  = 100       // of parentheses and exponents
	maxLiteral  = 100       // characters in a number
	maxExponent = 1000      // after ^, and after the e of a number
	maxBits     = 4096      // in the numerator and denominator of a coefficient together
	maxTerms    = 500_000   // in one sum or product, multiplied out
	maxSteps    = 8_000_000 // for all formulas of a problem; see spend
)

// ErrStopped says that an expansion was given up on request.
var ErrStopped = errors.New("stopped")

// A Scope is what the formulas of one problem share: their names, and one budget for expansion.
type Scope struct {
	Names        []string // of the positions; if there are none, they are x0, x1, …
	Positions    int
	MaxDegree    int
	MaxMagnitude float64 // of a coefficient
	Stopped      func() bool

	index map[string]int
	steps int
}

// Expand multiplies a formula out. A weighted square of an affine expression stays a square, which
// engines can bound far better than its monomials. An error names the place in the text, unless it
// is [ErrStopped].
func (s *Scope) Expand(text string) (model.Fractions, error) {
	if len(text) > maxLength {
		return model.Fractions{}, fmt.Errorf("%d bytes pass the limit of %d", len(text), maxLength)
	}
	p := parser{scope: s, scanner: scanner{text: text}}
	sum, err := p.formula()
	if err != nil {
		return model.Fractions{}, err
	}
	fractions := model.Fractions{Terms: sum.terms.monomials()}
	for _, square := range sum.squares {
		fractions.Squares = append(fractions.Squares, model.FractionalSquare{Weight: square.weight, Inner: square.inner.monomials()})
	}
	return fractions, s.checkSizes(sum)
}

func (p polynomial) monomials() []model.Monomial {
	monomials := make([]model.Monomial, len(p))
	for i, t := range p {
		monomials[i] = model.Monomial{Coef: t.coef, Vars: t.factors.positions()}
	}
	return monomials
}

func (s *Scope) checkSizes(v value) error {
	tooLarge := func(t term) bool {
		if t.coef.Num().BitLen() <= 64 {
			return false
		}
		x, _ := t.coef.Float64()
		return math.Abs(x) > s.MaxMagnitude
	}
	found := slices.ContainsFunc(v.terms, tooLarge)
	for _, square := range v.squares {
		found = found || tooLarge(term{coef: square.weight}) || slices.ContainsFunc(square.inner, tooLarge)
	}
	if found {
		return fmt.Errorf("a coefficient passes the limit of %v in size", s.MaxMagnitude)
	}
	return nil
}

// stepsPerPoll steps take about a millisecond.
const stepsPerPoll = 1 << 11

// spend takes from the budget. A step is about the work and the memory of one factor of one term.
func (s *Scope) spend(steps int) error {
	before := s.steps
	s.steps += steps
	if s.steps > maxSteps {
		return errTooLarge
	}
	if before/stepsPerPoll != s.steps/stepsPerPoll && s.Stopped() {
		return ErrStopped
	}
	return nil
}

var errTooLarge = fmt.Errorf("multiplying out the problem's formulas passes the limit of %d steps", maxSteps)

// locate puts the place of a byte of the text before an error.
func locate(text string, offset int, err error) error {
	if err == nil {
		return nil
	}
	before := text[:offset]
	column := 1 + utf8.RuneCountInString(before[strings.LastIndexByte(before, '\n')+1:])
	if !strings.Contains(strings.TrimSpace(text), "\n") && !strings.Contains(before, "\n") {
		return fmt.Errorf("column %d: %w", column, err)
	}
	return fmt.Errorf("line %d, column %d: %w", 1+strings.Count(before, "\n"), column, err)
}
