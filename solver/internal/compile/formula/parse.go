package formula

import (
	"errors"
	"fmt"
	"math/big"
)

// A parser evaluates as it reads, by recursive descent:
//
//	sum     = product { ("+" | "-") product }
//	product = factor { ("*" | "/") factor }
//	factor  = { "+" | "-" } atom [ "^" factor ]
//	atom    = number | name | "(" sum ")"
type parser struct {
	scope   *Scope
	scanner scanner
	token   token // the next one to use
	depth   int
}

func (p *parser) at(t token, err error) error { return locate(p.scanner.text, t.offset, err) }

func (p *parser) advance() (err error) {
	if p.token, err = p.scanner.next(); err == nil {
		err = p.scope.spend(1)
	}
	return p.at(p.token, err)
}

func (p *parser) formula() (value, error) {
	v, err := p.after(p.sum)
	if err == nil && p.token.kind == ')' {
		err = p.at(p.token, errors.New("this parenthesis was never opened"))
	}
	return v, err
}

// after passes the current token, and applies a rule to what follows it.
func (p *parser) after(rule func() (value, error)) (value, error) {
	if err := p.advance(); err != nil {
		return value{}, err
	}
	return rule()
}

// nested is after for the rules that recurse.
func (p *parser) nested(rule func() (value, error)) (value, error) {
	if p.depth == maxNesting {
		return value{}, p.at(p.token, fmt.Errorf("nesting passes the limit of %d levels", maxNesting))
	}
	p.depth++
	defer func() { p.depth-- }()
	return p.after(rule)
}

// sum leaves the sign before each product to the product's first factor.
func (p *parser) sum() (value, error) {
	total := tally{scope: p.scope}
	for {
		start := p.token
		v, err := p.product()
		if err != nil {
			return value{}, err
		}
		if err := total.add(v); err != nil {
			return value{}, p.at(start, err)
		}
		switch p.token.kind {
		case ')', kindEnd:
			return total.value(), nil
		case '(', kindName, kindNumber:
			return value{}, p.at(p.token, fmt.Errorf("an operator is missing before %v; write products with *", p.token))
		}
	}
}

func (p *parser) product() (value, error) {
	left, err := p.factor()
	for err == nil && (p.token.kind == '*' || p.token.kind == '/') {
		operator, apply := p.token, p.scope.multiply
		if operator.kind == '/' {
			apply = p.scope.divide
		}
		var right value
		if right, err = p.after(p.factor); err == nil {
			left, err = apply(left, right)
			err = p.at(operator, err)
		}
	}
	return left, err
}

func (p *parser) factor() (value, error) {
	start, negative := p.token, false
	for p.token.kind == '+' || p.token.kind == '-' {
		negative = negative != (p.token.kind == '-')
		if err := p.advance(); err != nil {
			return value{}, err
		}
	}
	v, err := p.atom()
	if operator := p.token; err == nil && operator.kind == '^' {
		var exponent value
		if exponent, err = p.nested(p.factor); err == nil {
			v, err = p.scope.power(v, exponent)
			err = p.at(operator, err)
		}
	}
	if err != nil || !negative {
		return v, err
	}
	v, err = p.scope.scale(v, minusOne)
	return v, p.at(start, err)
}

var plusOne, minusOne = big.NewRat(1, 1), big.NewRat(-1, 1)

func (p *parser) atom() (value, error) {
	t := p.token
	switch t.kind {
	case kindNumber:
		x, err := literal(t.text)
		if err != nil {
			return value{}, p.at(t, err)
		}
		return constant(x), p.advance()
	case kindName:
		position, known := p.scope.position(t.text)
		if known {
			return variable(position), p.advance()
		}
		if p.advance() == nil && p.token.kind == '(' {
			return value{}, p.at(t, fmt.Errorf("%v is not a variable, and formulas have no functions", t))
		}
		return value{}, p.at(t, fmt.Errorf("unknown variable %v%s", t, p.scope.advice(t.text)))
	case '(':
		v, err := p.nested(p.sum)
		if err != nil {
			return value{}, err
		}
		if p.token.kind != ')' {
			return value{}, p.at(t, errors.New("this parenthesis is never closed"))
		}
		return v, p.advance()
	}
	return value{}, p.at(t, fmt.Errorf("expected a number, a variable or \"(\", found %v", t))
}
