package formula

import (
	"cmp"
	"errors"
	"fmt"
	"math/big"
	"slices"
)

func (s *Scope) times(x, y *big.Rat) (*big.Rat, error) {
	product := x
	if x == plusOne { // as every variable starts out
		product = y
	} else if y != plusOne {
		product = new(big.Rat).Mul(x, y)
	}
	return product, s.payFor(product)
}

// scale returns factor·v, with its squares kept.
func (s *Scope) scale(v value, factor *big.Rat) (scaled value, err error) {
	if factor.Sign() == 0 {
		return value{}, nil
	}
	scaled = value{terms: slices.Clone(v.terms), squares: slices.Clone(v.squares)}
	for i := 0; i < len(v.terms) && err == nil; i++ {
		scaled.terms[i].coef, err = s.times(v.terms[i].coef, factor)
	}
	for i := 0; i < len(v.squares) && err == nil; i++ {
		scaled.squares[i].weight, err = s.times(v.squares[i].weight, factor)
	}
	return scaled, err
}

func (s *Scope) multiply(a, b value) (value, error) {
	if factor := a.number(); factor != nil {
		return s.scale(b, factor)
	}
	if factor := b.number(); factor != nil {
		return s.scale(a, factor)
	}
	p, errA := s.flatten(a)
	q, errB := s.flatten(b)
	if err := cmp.Or(errA, errB); err != nil {
		return value{}, err
	}
	product := tally{scope: s}
	err := product.addProduct(p, q)
	return product.value(), err
}

// flatten multiplies out the squares.
func (s *Scope) flatten(v value) (polynomial, error) {
	if len(v.squares) == 0 {
		return v.terms, nil
	}
	sum := tally{scope: s}
	if err := sum.add(value{terms: v.terms}); err != nil {
		return nil, err
	}
	for _, square := range v.squares {
		weighted, err := s.scale(value{terms: square.inner}, square.weight)
		if err == nil {
			err = sum.addProduct(weighted.terms, square.inner)
		}
		if err != nil {
			return nil, err
		}
	}
	return sum.value().terms, nil
}

func (t *tally) addProduct(p, q polynomial) error {
	s, degree := t.scope, p.degree()+q.degree()
	if degree > s.MaxDegree {
		return fmt.Errorf("degree %d passes the limit of %d", degree, s.MaxDegree)
	}
	// Paying for the factors in advance refuses a huge product before any of it is made.
	if err := s.spend(min(len(p)*len(q), maxSteps) * degree); err != nil {
		return err
	}
	for _, a := range p {
		for _, b := range q {
			coef, err := s.times(a.coef, b.coef)
			if err == nil {
				err = t.addTerm(term{coef, a.factors.times(b.factors)})
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *Scope) divide(a, b value) (value, error) {
	divisor := b.number()
	switch {
	case divisor == nil:
		return value{}, errors.New("only a number can be a divisor")
	case divisor.Sign() == 0:
		return value{}, errors.New("division by zero")
	}
	return s.scale(a, new(big.Rat).Inv(divisor))
}

func (s *Scope) power(base, exponent value) (value, error) {
	e := exponent.number()
	if e == nil || !e.IsInt() {
		return value{}, errors.New("an exponent must be a whole number")
	}
	if e.Num().CmpAbs(big.NewInt(maxExponent)) > 0 {
		return value{}, fmt.Errorf("the exponent passes the limit of %d", maxExponent)
	}
	n := int(e.Num().Int64())
	if n == 2 && len(base.squares) == 0 && len(base.terms) > 1 && base.terms.degree() == 1 {
		return value{squares: []square{{plusOne, base.terms}}}, nil
	}
	if n < 0 && base.number() == nil {
		return value{}, errors.New("only a number can have a negative exponent")
	}
	apply, result := s.multiply, constant(plusOne)
	if n < 0 {
		apply, n = s.divide, -n
	}
	err := s.spend(n)
	for ; n > 0 && err == nil; n-- {
		result, err = apply(result, base)
	}
	return result, err
}
