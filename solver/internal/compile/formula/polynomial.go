package formula

import (
	"encoding/binary"
	"fmt"
	"math/big"
	"slices"
)

// A monomial is a product of variables: their positions in ascending order, each in big-endian
// bytes. It is a string so that it can key a map.
type monomial string

const one monomial = ""

const factorSize = 4 // bytes

func (m monomial) degree() int { return len(m) / factorSize }

func (m monomial) times(other monomial) monomial {
	if m == one || other == one {
		return m + other
	}
	merged := make([]byte, 0, len(m)+len(other))
	for m != one && other != one {
		if other[:factorSize] < m[:factorSize] {
			m, other = other, m
		}
		merged, m = append(merged, m[:factorSize]...), m[factorSize:]
	}
	return monomial(append(append(merged, m...), other...))
}

func (m monomial) positions() []int {
	positions := make([]int, m.degree())
	for i := range positions {
		positions[i] = int(binary.BigEndian.Uint32([]byte(m[i*factorSize:][:factorSize])))
	}
	return positions
}

// A term shares its coefficient with others, so a coefficient never changes in place.
type term struct {
	coef    *big.Rat
	factors monomial
}

// A polynomial has distinct monomials, and no coefficient of 0.
type polynomial []term

func (p polynomial) degree() int {
	degree := 0
	for _, t := range p {
		degree = max(degree, t.factors.degree())
	}
	return degree
}

// A square is weight·inner², where inner is affine.
type square struct {
	weight *big.Rat
	inner  polynomial
}

// A value is the sum of its terms and squares.
type value struct {
	terms   polynomial
	squares []square
}

func constant(x *big.Rat) value {
	if x.Sign() == 0 {
		return value{}
	}
	return value{terms: polynomial{{x, one}}}
}

func variable(position int) value {
	return value{terms: polynomial{{plusOne, monomial(binary.BigEndian.AppendUint32(nil, uint32(position)))}}}
}

// number returns the value's number, or nil if it has variables.
func (v value) number() *big.Rat {
	switch {
	case len(v.squares) > 0 || len(v.terms) > 1:
		return nil
	case len(v.terms) == 0:
		return new(big.Rat)
	case v.terms[0].factors == one:
		return v.terms[0].coef
	}
	return nil
}

// A tally adds up like terms, in the order of their first appearance.
type tally struct {
	scope *Scope
	sum   value
	index map[monomial]int // into sum.terms
}

func (t *tally) add(v value) error {
	t.sum.squares = append(t.sum.squares, v.squares...)
	for _, term := range v.terms {
		if err := t.addTerm(term); err != nil {
			return err
		}
	}
	return t.scope.spend(len(v.squares))
}

func (t *tally) addTerm(addend term) error {
	if i, seen := t.index[addend.factors]; seen {
		sum := &t.sum.terms[i]
		sum.coef = new(big.Rat).Add(sum.coef, addend.coef)
		return t.scope.payFor(sum.coef)
	}
	if len(t.sum.terms) == maxTerms {
		return fmt.Errorf("multiplied out, this passes the limit of %d terms", maxTerms)
	}
	if t.index == nil {
		t.index = map[monomial]int{}
	}
	t.index[addend.factors] = len(t.sum.terms)
	t.sum.terms = append(t.sum.terms, addend)
	return t.scope.spend(1)
}

func (t *tally) value() value {
	t.sum.terms = slices.DeleteFunc(t.sum.terms, func(t term) bool { return t.coef.Sign() == 0 })
	return t.sum
}

// payFor spends the steps that computing a number took: one for each word of it.
func (s *Scope) payFor(x *big.Rat) error {
	bits := x.Num().BitLen() + x.Denom().BitLen()
	if bits > maxBits {
		return fmt.Errorf("a coefficient passes the limit of %d bits as an exact fraction", maxBits)
	}
	return s.spend(1 + bits/64)
}
