package formula

import (
	"errors"
	"fmt"

	"github.com/permopt/permopt/solver/internal/model/graph"
	"github.com/permopt/permopt/solver/internal/model/ratio"
)

// evaluate runs a piece of a formula.
func (s *Scope) evaluate(tree *syntax) (value, error) {
	if err := s.spend(1); err != nil {
		return value{}, at(tree.token, err)
	}
	v, err := s.dispatch(tree)
	if err == nil {
		err = v.checkSize()
	}
	return v, at(tree.token, err)
}

func (s *Scope) dispatch(tree *syntax) (value, error) {
	switch tree.form {
	case numberForm:
		return value{number: tree.number}, nil
	case nameForm:
		return s.named(tree.token.text)
	case quotedForm:
		return s.quoted(tree.token.text)
	case sumForm, negationForm:
		return s.sum(tree)
	case productForm:
		return s.product(tree)
	case powerForm:
		return s.power(tree)
	case comparisonForm:
		return s.comparison(tree)
	case andForm, orForm:
		return s.junction(tree)
	case notForm:
		v, err := s.number(tree.parts[0])
		return s.not(v), err
	case conditionalForm:
		return s.conditional(tree)
	case callForm:
		return s.call(tree)
	case indexForm:
		return s.indexed(tree)
	case sliceForm:
		return s.sliced(tree)
	}
	entries, err := s.entries(tree)
	return value{list: listOf("", entries)}, err
}

// number evaluates a piece that must be fit for arithmetic.
func (s *Scope) number(tree *syntax) (value, error) {
	v, err := s.evaluate(tree)
	if err == nil {
		err = v.wantNumber()
	}
	if err != nil {
		return value{}, at(tree.token, err)
	}
	return v, nil
}

// whole evaluates a piece that must be a constant whole number.
func (s *Scope) whole(tree *syntax, what string) (int, error) {
	v, err := s.number(tree)
	x, isWhole := v.number.Whole()
	if err == nil && (v.node != nil || !isWhole) {
		err = at(tree.token, fmt.Errorf("%s must be a whole number that does not depend on the point", what))
	}
	return x, err
}

// A total adds up values.
type total struct {
	constant ratio.Ratio
	terms    []graph.Term
}

func (t *total) add(v value, sign int) error {
	if v.node != nil {
		t.terms = append(t.terms, graph.Term{Weight: ratio.Int(sign), Node: v.node})
		return nil
	}
	t.constant = t.constant.Add(v.number.Mul(ratio.Int(sign)))
	return value{number: t.constant}.checkSize()
}

func (s *Scope) totalled(t total) value {
	if len(t.terms) == 0 {
		return value{number: t.constant}
	}
	return symbolic(s.graph.Sum(t.constant, t.terms...))
}

func (s *Scope) sum(tree *syntax) (value, error) {
	var sum total
	for i, part := range tree.parts {
		sign := 1
		if tree.form == negationForm || i > 0 && tree.operators[i-1].is("-") {
			sign = -1
		}
		v, err := s.number(part)
		if err == nil {
			err = sum.add(v, sign)
		}
		if err != nil {
			return value{}, err
		}
	}
	return s.totalled(sum), nil
}

func (s *Scope) product(tree *syntax) (value, error) {
	left, err := s.number(tree.parts[0])
	for i := 0; i < len(tree.operators) && err == nil; i++ {
		var right value
		right, err = s.number(tree.parts[i+1])
		if err == nil {
			left, err = s.combine(left, tree.operators[i].text, right)
			err = at(tree.operators[i], err)
		}
	}
	return left, err
}

// combine applies an operator of products.
func (s *Scope) combine(a value, operator string, b value) (result value, err error) {
	switch {
	case operator == "*":
		result = s.times(a, b)
	case b.node != nil:
		err = errors.New("only a constant can be a divisor, and this one depends on the point")
	case b.number.Sign() == 0:
		err = errors.New("division by zero")
	case operator == "/":
		result = s.times(a, value{number: ratio.One.Quo(b.number)})
	case b.number.Sign() < 0:
		err = fmt.Errorf("%s needs a positive number on its right", operator)
	case a.node == nil && operator == "//":
		result.number = a.number.Quo(b.number).Floor()
	case a.node == nil:
		result.number = a.number.Sub(a.number.Quo(b.number).Floor().Mul(b.number))
	case operator == "//":
		result = symbolic(s.graph.Floor(s.graph.Scale(a.node, ratio.One.Quo(b.number))))
	default:
		result = symbolic(s.graph.Mod(a.node, b.number))
	}
	if err != nil {
		return value{}, err
	}
	return result, result.checkSize()
}

func (s *Scope) times(a, b value) value {
	switch {
	case a.node != nil && b.node != nil:
		return symbolic(s.graph.Product(a.node, b.node))
	case a.node != nil:
		return symbolic(s.graph.Scale(a.node, b.number))
	case b.node != nil:
		return symbolic(s.graph.Scale(b.node, a.number))
	}
	return value{number: a.number.Mul(b.number)}
}

// power multiplies by repeated squaring, so that a square is a product of a node with itself.
func (s *Scope) power(tree *syntax) (value, error) {
	base, err := s.number(tree.parts[0])
	if err != nil {
		return value{}, err
	}
	exponent, err := s.whole(tree.parts[1], "an exponent")
	switch {
	case err != nil:
	case max(exponent, -exponent) > maxExponent:
		err = fmt.Errorf("the exponent passes the limit of %d", maxExponent)
	case exponent < 0 && base.node != nil:
		err = errors.New("only a constant can have a negative exponent")
	case exponent < 0:
		base, err = s.combine(integer(1), "/", base)
		exponent = -exponent
	}
	result := integer(1)
	for ; exponent > 0 && err == nil; exponent /= 2 {
		if exponent%2 == 1 {
			result, err = s.combine(result, "*", base)
		}
		if exponent > 1 && err == nil {
			base, err = s.combine(base, "*", base)
		}
	}
	return result, err
}
