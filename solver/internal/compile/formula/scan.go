package formula

import (
	"errors"
	"fmt"
	"math/big"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/permopt/permopt/solver/internal/model"
)

// A token's kind is one of these, or else the operator or parenthesis itself.
const (
	kindEnd rune = -1 - iota
	kindNumber
	kindName
)

type token struct {
	kind   rune
	offset int    // of its first byte
	text   string // as written, but a name without its quotes
}

func (t token) String() string {
	if t.kind == kindEnd {
		return "the end"
	}
	return fmt.Sprintf("%.40q", t.text)
}

// A scanner splits a formula into tokens.
type scanner struct {
	text   string
	offset int
}

// typeset are the operators as word processors write them.
var typeset = map[rune]rune{'−': '-', '×': '*', '·': '*'}

func (s *scanner) next() (token, error) {
	s.skip(unicode.IsSpace)
	t := token{kind: kindEnd, offset: s.offset}
	rest := s.text[s.offset:]
	c, size := utf8.DecodeRuneInString(rest)
	switch {
	case rest == "":
		t.offset = len(strings.TrimRightFunc(s.text, unicode.IsSpace))
	case isDigit(c) || c == '.':
		t.kind = kindNumber
		s.number()
	case startsName(c):
		t.kind = kindName
		s.name()
	case c == '\'' || c == '"':
		return s.quoted(rest[:1])
	case strings.HasPrefix(rest, "**"):
		t.kind, s.offset = '^', s.offset+2
	case strings.ContainsRune("+-*/^()", c):
		t.kind, s.offset = c, s.offset+size
	case typeset[c] != 0:
		t.kind, s.offset = typeset[c], s.offset+size
	default:
		return t, stray(c)
	}
	t.text = rest[:len(rest)-len(s.text[s.offset:])]
	return t, nil
}

func stray(c rune) error {
	switch {
	case strings.ContainsRune("<>=≤≥", c):
		return fmt.Errorf("unexpected %q: a formula has no comparison; give the constraint a min or max", c)
	case c == ',':
		return errors.New("unexpected ',': write numbers with a decimal point and no separators")
	case c == '²' || c == '³':
		return fmt.Errorf("unexpected %q: write powers with ^", c)
	}
	return fmt.Errorf("unexpected %q: if it is part of a name, put the name in quotes", c)
}

func isDigit(c rune) bool    { return '0' <= c && c <= '9' }
func startsName(c rune) bool { return c == '_' || unicode.IsLetter(c) }
func continuesName(c rune) bool {
	return startsName(c) || c == '.' || unicode.IsDigit(c) || unicode.IsMark(c)
}

func (s *scanner) skip(accept func(rune) bool) {
	s.offset = len(s.text) - len(strings.TrimLeftFunc(s.text[s.offset:], accept))
}

// take passes one of the characters, if it is next.
func (s *scanner) take(characters string) bool {
	found := s.offset < len(s.text) && strings.IndexByte(characters, s.text[s.offset]) >= 0
	if found {
		s.offset++
	}
	return found
}

func (s *scanner) number() {
	s.skip(func(c rune) bool { return isDigit(c) || c == '.' })
	if exponent := *s; exponent.take("eE") {
		exponent.take("+-")
		if exponent.take("0123456789") {
			*s = exponent
			s.skip(isDigit)
		}
	}
}

// name passes a word and its subscripts, as in load[2,3].
func (s *scanner) name() {
	s.skip(continuesName)
	for subscript := *s; subscript.take("["); *s = subscript {
		subscript.skip(func(c rune) bool { return continuesName(c) || c == ',' })
		if !subscript.take("]") {
			return
		}
	}
}

// quoted reads a name in quotes, within which a doubled quote stands for one.
func (s *scanner) quoted(quote string) (token, error) {
	t := token{kind: kindName, offset: s.offset}
	for s.take(quote) {
		length := strings.Index(s.text[s.offset:], quote)
		if length < 0 {
			return t, errors.New("this quote is never closed")
		}
		s.offset += length + 1
	}
	t.text = strings.ReplaceAll(s.text[t.offset+1:s.offset-1], quote+quote, quote)
	return t, nil
}

// spell returns a name as a formula must write it.
func spell(name string) string {
	s := scanner{text: name}
	if t, err := s.next(); err == nil && t.kind == kindName && t.text == name {
		return name
	}
	return "'" + strings.ReplaceAll(name, "'", "''") + "'"
}

// literal returns the value of a number token.
func literal(text string) (*big.Rat, error) {
	if len(text) > maxLiteral {
		return nil, fmt.Errorf("a number of %d characters passes the limit of %d", len(text), maxLiteral)
	}
	if whole, err := strconv.ParseInt(text, 10, 64); err == nil {
		return new(big.Rat).SetInt64(whole), nil
	}
	if i := strings.IndexAny(text, "eE"); i >= 0 {
		if power, err := strconv.Atoi(text[i+1:]); err != nil || power < -maxExponent || power > maxExponent {
			return nil, fmt.Errorf("the exponent of %s passes the limit of %d", text, maxExponent)
		}
	}
	x, ok := new(big.Rat).SetString(text)
	if !ok {
		return nil, fmt.Errorf("%q is not a number", text)
	}
	if nearest, same := model.Spell(x); !same && !strings.ContainsAny(text, ".eE") {
		return nil, fmt.Errorf("the integer %.40s is too large for exact arithmetic: write %v if that is near enough", text, nearest)
	}
	return x, nil
}
