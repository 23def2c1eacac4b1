package formula

import (
	"errors"
	"fmt"
	"slices"
)

// A parser reads Python's expressions by recursive descent:
//
//	expression  = disjunction [ "if" disjunction "else" expression ]
//	disjunction = conjunction { "or" conjunction }
//	conjunction = inversion { "and" inversion }
//	inversion   = "not" inversion | comparison
//	comparison  = sum { ("<" | "<=" | ">" | ">=" | "==" | "!=" | "in" | "not" "in") sum }
//	sum         = product { ("+" | "-") product }
//	product     = factor { ("*" | "/" | "//" | "%") factor }
//	factor      = { "+" | "-" } primary [ "^" factor ]
//
// primary.go has the rest. After its first fault a parser sees only the end of the text, so no rule
// needs to check for one.
type parser struct {
	scanner scanner
	token   token // the next one to use
	depth   int
	spend   func(steps int) error
	err     error
}

func (s *Scope) parse(text string) (*syntax, error) {
	if len(text) > maxLength {
		return nil, fmt.Errorf("%d bytes pass the limit of %d", len(text), maxLength)
	}
	p := parser{scanner: scanner{text: text, isVariable: s.isVariable}, spend: s.spend}
	p.advance()
	tree := p.expression()
	switch {
	case p.token.is(")"):
		p.fail(p.token, errors.New("this parenthesis was never opened"))
	case p.token.is(","):
		p.fail(p.token, errors.New("unexpected ',': write numbers with a decimal point and no separators"))
	case p.token.is("for"):
		p.fail(p.token, errors.New(`"for" needs sum(…), all(…), any(…), min(…) or max(…) around it`))
	case p.token.kind != kindEnd:
		p.unexpected("an operator")
	}
	return tree, p.err
}

func (p *parser) fail(at token, err error) {
	if p.err == nil {
		p.err = fault{at.offset, err}
	}
	p.token = token{kind: kindEnd}
}

// unexpected complains about the next token.
func (p *parser) unexpected(wanted string) {
	if t := p.token; t.kind != kindEnd && (t.kind != kindSymbol || t.is("(")) {
		p.fail(t, fmt.Errorf("an operator is missing before %v; write products with *", t))
		return
	}
	p.fail(p.token, fmt.Errorf("expected %s, found %v", wanted, p.token))
}

// advance returns the next token, and passes it.
func (p *parser) advance() token {
	passed := p.token
	if p.err != nil {
		return passed
	}
	var err error
	p.token, err = p.scanner.next()
	if err == nil {
		err = p.spend(1)
	}
	if err != nil {
		p.fail(p.token, err)
	}
	return passed
}

func (p *parser) accept(text string) bool {
	found := p.token.is(text)
	if found {
		p.advance()
	}
	return found
}

func (p *parser) expect(word string) {
	if !p.accept(word) {
		p.fail(p.token, fmt.Errorf("expected %q, found %v", word, p.token))
	}
}

// deeper counts a level of nesting. The caller restores the depth.
func (p *parser) deeper() {
	p.depth++
	if p.depth > maxNesting {
		p.fail(p.token, fmt.Errorf("nesting passes the limit of %d levels", maxNesting))
	}
}

// nested applies a rule that may recurse.
func (p *parser) nested(rule func() *syntax) *syntax {
	defer func(depth int) { p.depth = depth }(p.depth)
	p.deeper()
	return rule()
}

func (p *parser) expression() *syntax {
	first := p.disjunction()
	if !p.token.is("if") {
		return first
	}
	at := p.advance()
	condition := p.disjunction()
	p.expect("else")
	return &syntax{form: conditionalForm, token: at, parts: []*syntax{first, condition, p.nested(p.expression)}}
}

// chain reads parts with any of some operators between them.
func (p *parser) chain(form form, part func() *syntax, operators ...string) *syntax {
	first := part()
	if !slices.ContainsFunc(operators, p.token.is) {
		return first
	}
	chain := &syntax{form: form, token: p.token, parts: []*syntax{first}}
	for slices.ContainsFunc(operators, p.token.is) {
		operator := p.advance()
		if operator.is("not") {
			p.expect("in")
		}
		chain.operators = append(chain.operators, operator)
		chain.parts = append(chain.parts, part())
	}
	return chain
}

func (p *parser) disjunction() *syntax { return p.chain(orForm, p.conjunction, "or") }
func (p *parser) conjunction() *syntax { return p.chain(andForm, p.inversion, "and") }
func (p *parser) sum() *syntax         { return p.chain(sumForm, p.product, "+", "-") }
func (p *parser) product() *syntax     { return p.chain(productForm, p.factor, "*", "/", "//", "%") }

func (p *parser) inversion() *syntax {
	if !p.token.is("not") || p.scanner.isVariable("not") {
		return p.chain(comparisonForm, p.sum, "<", "<=", ">", ">=", "==", "!=", "in", "not")
	}
	at := p.advance()
	return &syntax{form: notForm, token: at, parts: []*syntax{p.nested(p.inversion)}}
}

func (p *parser) factor() *syntax {
	start, negative := p.token, false
	for p.token.is("+") || p.token.is("-") {
		negative = negative != p.advance().is("-")
	}
	factor := p.primary()
	if p.token.is("^") {
		at := p.advance()
		factor = &syntax{form: powerForm, token: at, parts: []*syntax{factor, p.nested(p.factor)}}
	}
	if negative {
		return &syntax{form: negationForm, token: start, parts: []*syntax{factor}}
	}
	return factor
}
