package formula

import (
	"errors"
	"fmt"
	"math/big"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/permopt/permopt/solver/internal/model/ratio"
)

type tokenKind int

const (
	kindEnd tokenKind = iota
	kindNumber
	kindName
	kindQuoted
	kindSymbol
)

type token struct {
	kind   tokenKind
	offset int    // of its first byte
	text   string // as written, but without quotes, and a symbol in its plain spelling
}

func (t token) String() string {
	if t.kind == kindEnd {
		return "the end"
	}
	return fmt.Sprintf("%.40q", t.text)
}

// is reports whether the token is a symbol or a word of the language.
func (t token) is(text string) bool {
	return t.text == text && (t.kind == kindSymbol || t.kind == kindName)
}

// A scanner splits a formula into tokens.
type scanner struct {
	text       string
	offset     int
	isVariable func(name string) bool
}

// symbols lists the operators, the longer ones first, as they may be written and as the parser knows them.
var symbols = [][2]string{
	{"**", "^"}, {"//", "//"}, {"<=", "<="}, {">=", ">="}, {"==", "=="}, {"!=", "!="},
	{"−", "-"}, {"×", "*"}, {"·", "*"}, {"≤", "<="}, {"≥", ">="}, {"≠", "!="},
}

const plainSymbols = "+-*/^%()[],:<>"

func (s *scanner) next() (token, error) {
	s.skipBlanks()
	t := token{kind: kindEnd, offset: s.offset}
	rest := s.text[s.offset:]
	c, _ := utf8.DecodeRuneInString(rest)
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
	default:
		return s.symbol(c)
	}
	t.text = rest[:len(rest)-len(s.text[s.offset:])]
	return t, nil
}

func (s *scanner) skipBlanks() {
	s.skip(unicode.IsSpace)
	for s.take("#") {
		s.skip(func(c rune) bool { return c != '\n' })
		s.skip(unicode.IsSpace)
	}
}

func (s *scanner) symbol(c rune) (token, error) {
	t := token{kind: kindSymbol, offset: s.offset}
	for _, spelling := range symbols {
		if strings.HasPrefix(s.text[s.offset:], spelling[0]) {
			t.text = spelling[1]
			s.offset += len(spelling[0])
			return t, nil
		}
	}
	if !s.take(plainSymbols) {
		return t, stray(c, s.text[s.offset:])
	}
	t.text = s.text[t.offset:s.offset]
	return t, nil
}

// stray says what to write in place of a character that formulas do not have.
func stray(c rune, rest string) error {
	advice := "if it is part of a name, put the name in quotes"
	switch {
	case c == '=':
		advice = "compare with ==, <= or >="
	case strings.HasPrefix(rest, "||"), c == '&', c == '!', c == '~':
		advice = "write the words and, or, not"
	case c == '|':
		advice = "write abs(a - b) for a distance, and the word or between conditions"
	case c == '²' || c == '³':
		advice = "write powers with ^"
	case c == '{' || c == '}':
		advice = "write lists in square brackets"
	case c == '?':
		advice = "write a if condition else b"
	}
	return fmt.Errorf("unexpected %q: %s", c, advice)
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
	exponent := *s
	if !exponent.take("eE") {
		return
	}
	exponent.take("+-")
	if exponent.take("0123456789") {
		*s = exponent
		s.skip(isDigit)
	}
}

// name passes a word. It passes subscripts too, as in load[2,3], if a variable is named so.
func (s *scanner) name() {
	const mostSubscripts = 16 // each costs a look at the whole name
	start := s.offset
	s.skip(continuesName)
	longer := *s
	for i := 0; i < mostSubscripts && longer.take("["); i++ {
		longer.skip(func(c rune) bool { return continuesName(c) || c == ',' })
		if !longer.take("]") {
			return
		}
		if s.isVariable(s.text[start:longer.offset]) {
			s.offset = longer.offset
		}
	}
}

// quoted reads text in quotes, within which a doubled quote stands for one.
func (s *scanner) quoted(quote string) (token, error) {
	t := token{kind: kindQuoted, offset: s.offset}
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

// literal returns the value of a number token.
func literal(text string) (ratio.Ratio, error) {
	var none ratio.Ratio
	if len(text) > maxLiteral {
		return none, fmt.Errorf("a number of %d characters passes the limit of %d", len(text), maxLiteral)
	}
	if whole, err := strconv.ParseInt(text, 10, 64); err == nil {
		return ratio.New(whole, 1), nil
	}
	if i := strings.IndexAny(text, "eE"); i >= 0 {
		power, err := strconv.Atoi(text[i+1:])
		if err != nil || power < -maxExponent || power > maxExponent {
			return none, fmt.Errorf("the exponent of %s passes the limit of %d", text, maxExponent)
		}
	}
	exact, ok := new(big.Rat).SetString(text)
	if !ok {
		return none, fmt.Errorf("%q is not a number", text)
	}
	x := ratio.OfBig(exact)
	if nearest, same := x.Spell(); !same && !strings.ContainsAny(text, ".eE") {
		return none, fmt.Errorf("the integer %.40s is too large for exact arithmetic: write %v if that is near enough", text, nearest)
	}
	return x, nil
}
