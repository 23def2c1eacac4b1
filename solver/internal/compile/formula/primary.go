package formula

import (
	"errors"
	"fmt"
)

// The parser's rules for what stands between operators:
//
//	primary   = atom { "[" subscript { "," subscript } "]" }
//	atom      = number | quoted | name [ "(" entries ")" ] | "(" entries ")" | "[" entries "]"
//	subscript = expression | [ expression ] ":" [ expression ] [ ":" [ expression ] ]
//	entries   = expression "for" targets "in" disjunction { clause } | [ expression { "," expression } ]

func (p *parser) primary() *syntax {
	defer func(depth int) { p.depth = depth }(p.depth)
	primary := p.atom()
	for p.token.is("[") {
		open := p.advance()
		for more := true; more; more = p.accept(",") {
			p.deeper()
			primary = p.subscript(primary)
		}
		p.close(open, "]")
	}
	return primary
}

func (p *parser) subscript(list *syntax) *syntax {
	s := &syntax{form: indexForm, token: p.token, parts: []*syntax{list}}
	if !p.token.is(":") {
		s.parts = append(s.parts, p.expression())
	}
	if !p.token.is(":") {
		return s
	}
	s.form, s.parts = sliceForm, append(s.parts, nil, nil, nil)[:4]
	for part := 2; part < 4 && p.accept(":"); part++ {
		if !p.token.is(":") && !p.token.is("]") {
			s.parts[part] = p.expression()
		}
	}
	return s
}

func (p *parser) atom() *syntax {
	t := p.token
	if t.kind == kindEnd || t.kind == kindSymbol && !t.is("(") && !t.is("[") {
		p.fail(t, fmt.Errorf(`expected a number, a name or "(", found %v`, t))
		return nil
	}
	p.advance()
	switch {
	case t.kind == kindNumber:
		x, err := literal(t.text)
		if err != nil {
			p.fail(t, err)
		}
		return &syntax{form: numberForm, token: t, number: x}
	case t.kind == kindQuoted:
		return &syntax{form: quotedForm, token: t}
	case t.is("["):
		list, _ := p.entries(t, "]")
		return list
	case t.is("("):
		list, hasComma := p.entries(t, ")")
		if list.form == listForm && len(list.parts) == 1 && !hasComma {
			return list.parts[0]
		}
		return list
	case !p.token.is("(") || p.scanner.isVariable(t.text):
		return &syntax{form: nameForm, token: t}
	}
	arguments, _ := p.entries(p.advance(), ")")
	if arguments.form == comprehensionForm {
		return &syntax{form: callForm, token: t, parts: []*syntax{arguments}}
	}
	return &syntax{form: callForm, token: t, parts: arguments.parts}
}

// entries reads a list or a comprehension, and its closing bracket.
func (p *parser) entries(open token, closing string) (list *syntax, hasComma bool) {
	list = &syntax{form: listForm, token: open}
	for more := true; more && !p.token.is(closing); hasComma = hasComma || more {
		list.parts = append(list.parts, p.nested(p.expression))
		more = p.accept(",")
	}
	if len(list.parts) == 1 && !hasComma && p.token.is("for") {
		list.form, list.clauses = comprehensionForm, p.clauses()
	}
	p.close(open, closing)
	return list, hasComma
}

func (p *parser) close(open token, closing string) {
	switch {
	case p.accept(closing):
	case p.token.kind != kindEnd:
		p.unexpected(fmt.Sprintf("%q", closing))
	case closing == ")":
		p.fail(open, errors.New("this parenthesis is never closed"))
	default:
		p.fail(open, errors.New("this bracket is never closed"))
	}
}

func (p *parser) clauses() (clauses []clause) {
	defer func(depth int) { p.depth = depth }(p.depth)
	for p.token.is("for") || p.token.is("if") {
		p.deeper()
		var c clause
		if p.advance().is("for") {
			c.target = p.targets()
			p.expect("in")
		}
		c.source = p.disjunction()
		clauses = append(clauses, c)
	}
	return clauses
}

func (p *parser) targets() *syntax {
	list := &syntax{form: listForm, token: p.token}
	for more := true; more; more = p.accept(",") {
		switch t := p.advance(); {
		case t.is("("):
			list.parts = append(list.parts, p.nested(p.targets))
			p.close(t, ")")
		case t.kind == kindName:
			list.parts = append(list.parts, &syntax{form: nameForm, token: t})
		default:
			p.fail(t, fmt.Errorf(`expected a name after "for", found %v`, t))
		}
	}
	if len(list.parts) == 1 {
		return list.parts[0]
	}
	return list
}
