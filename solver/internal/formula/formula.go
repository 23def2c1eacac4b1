// Package formula expands text such as "3*bow - 2*(middle - stern)^2" into a [model.Form].
//
// It computes in exact rationals, so 0.1*x + 0.2*x is 0.3*x, and rounds only the finished
// coefficients. docs/formulas.md describes the language.
package formula

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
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

// Expand returns a form of terms and squares only; its constant is a term without variables.
// A weighted square of an affine expression stays a square, which engines can bound far better than
// its monomials. An error names the place in the text, unless it is [ErrStopped].
func (s *Scope) Expand(text string) (model.Form[float64], error) {
	if len(text) > maxLength {
		return model.Form[float64]{}, fmt.Errorf("%d bytes pass the limit of %d", len(text), maxLength)
	}
	p := parser{scope: s, scanner: scanner{text: text}}
	sum, err := p.formula()
	if err != nil {
		return model.Form[float64]{}, err
	}
	r := rounder{scope: s}
	return r.form(sum)
}

// stepsPerPoll steps take about a millisecond.
const stepsPerPoll = 1 << 11

// spend takes from the budget. A step is about the work and the memory of one factor of one term.
func (s *Scope) spend(steps int) error {
	before := s.steps
	if s.steps += steps; s.steps > maxSteps {
		return errTooLarge
	}
	if before/stepsPerPoll != s.steps/stepsPerPoll && s.Stopped() {
		return ErrStopped
	}
	return nil
}

var errTooLarge = fmt.Errorf("multiplying out the problem's formulas passes the limit of %d steps", maxSteps)

// A rounder turns rationals into doubles, and remembers if one changed or was too large.
type rounder struct {
	scope   *Scope
	rounded bool
	seen    int
	err     error
}

func (r *rounder) form(v value) (model.Form[float64], error) {
	form := model.Form[float64]{Terms: make([]model.Term[float64], 0, len(v.terms))}
	for _, t := range v.terms {
		if r.err == nil {
			form.Terms = append(form.Terms, model.Term[float64]{Coef: r.double(t.coef), Vars: t.factors.positions()})
		}
	}
	for _, s := range v.squares {
		square := model.Square[float64]{Weight: r.double(s.weight)}
		for _, t := range s.inner {
			if t.factors == one {
				square.Constant = r.double(t.coef)
			} else {
				square.Linear = append(square.Linear, model.Entry[float64]{Pos: t.factors.positions()[0], Coef: r.double(t.coef)})
			}
		}
		slices.SortFunc(square.Linear, func(a, b model.Entry[float64]) int { return a.Pos - b.Pos })
		form.Squares = append(form.Squares, square)
	}
	form.Rounded = r.rounded
	return form, r.err
}

// double returns the nearest double, which means x only if x is its shortest decimal spelling.
func (r *rounder) double(x *big.Rat) float64 {
	if r.seen++; r.err == nil && r.seen%stepsPerPoll == 0 && r.scope.Stopped() {
		r.err = ErrStopped
	}
	if r.err != nil {
		return 0
	}
	if x.IsInt() && x.Num().BitLen() <= 53 {
		return float64(x.Num().Int64())
	}
	f, _ := x.Float64()
	if math.Abs(f) > r.scope.MaxMagnitude {
		r.err = fmt.Errorf("a coefficient passes the limit of %v in size", r.scope.MaxMagnitude)
		return 0
	}
	if !r.rounded {
		spelled, _ := new(big.Rat).SetString(strconv.FormatFloat(f, 'e', -1, 64))
		r.rounded = spelled.Cmp(x) != 0
	}
	return f
}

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
