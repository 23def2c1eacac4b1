package format

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// A lexer splits the algebra of LP and OPB into numbers, names and signs.
type lexer struct {
	src     *source
	comment func(c rune, startsLine bool) bool // whether c begins a comment, up to the line's end
	signs   string                             // the characters that end a name
	now     lexeme
}

type lexeme struct {
	word
	kind       lexemeKind
	startsLine bool
}

type lexemeKind int

const (
	endOfFile lexemeKind = iota
	numeral
	identifier
	relation // such as <=
	sign     // any other single character
)

func (l lexeme) is(text string) bool { return l.kind == sign && l.text == text }

// take returns the current lexeme and moves on.
func (l *lexer) take() lexeme {
	taken := l.now
	l.now = l.after(taken)
	return taken
}

// accept moves on if the current lexeme is the given sign.
func (l *lexer) accept(text string) bool {
	found := l.now.is(text)
	if found {
		l.take()
	}
	return found
}

// after returns the lexeme that follows one, or the first for the zero lexeme.
func (l *lexer) after(previous lexeme) lexeme {
	text, at := l.src.text, previous.at+len(previous.text)
	startsLine := at == 0
	for at < len(text) {
		c, size := utf8.DecodeRuneInString(text[at:])
		switch {
		case unicode.IsSpace(c):
			at, startsLine = at+size, startsLine || c == '\n'
		case l.comment(c, startsLine):
			line, _, _ := strings.Cut(text[at:], "\n")
			at += len(line)
		default:
			kind, length := l.measure(text[at:])
			return lexeme{word{text[at : at+length], at}, kind, startsLine}
		}
	}
	return lexeme{word{"", len(text)}, endOfFile, true}
}

func (l *lexer) measure(text string) (lexemeKind, int) {
	switch c := text[0]; {
	case isDigit(c) || c == '.' && len(text) > 1 && isDigit(text[1]):
		return numeral, numeralLength(text)
	case c == '<' || c == '>' || c == '=':
		return relation, len(text) - len(strings.TrimLeft(text, "<>="))
	case strings.IndexByte(l.signs, c) >= 0 || c == '[' || c == ']' || c == '/':
		return sign, 1
	}
	brackets := 0 // as in x[1,2]
	for i, c := range text {
		switch {
		case c == '[':
			brackets++
		case c == ']' && brackets > 0:
			brackets--
		case c == ']', unicode.IsSpace(c), brackets == 0 && strings.ContainsRune(l.signs, c):
			return identifier, i
		}
	}
	return identifier, len(text)
}

// numeralLength takes in commas between digits, so that 1,5 is refused whole and not read as 1.
func numeralLength(text string) int {
	n := len(text) - len(strings.TrimLeft(text, "0123456789.,"))
	if n == len(text) || text[n] != 'e' && text[n] != 'E' {
		return n
	}
	exponent := text[n+1:]
	if exponent != "" && (exponent[0] == '+' || exponent[0] == '-') {
		exponent = exponent[1:]
	}
	if exponent == "" || !isDigit(exponent[0]) {
		return n
	}
	return len(text) - len(strings.TrimLeft(exponent, "0123456789"))
}

// signum takes any run of + and −, and returns its product.
func (l *lexer) signum() (product float64, found bool) {
	for product = 1; l.now.is("+") || l.now.is("-"); found = true {
		if l.take().text == "-" {
			product = -product
		}
	}
	return product, found
}

// limit takes a signed number, which may be infinite.
func (l *lexer) limit() (float64, error) {
	signum, _ := l.signum()
	if x, ok := infinity(l.now.text); ok {
		l.take()
		return signum * x, nil
	}
	if l.now.kind != numeral {
		return 0, l.want("a number")
	}
	x, err := l.src.number(l.take().word)
	return signum*x + 0, err // + 0 turns −0 into 0
}

// relation takes one, and returns −1 for ≤, 0 for = and 1 for ≥.
func (l *lexer) relation() (int, error) {
	direction, known := relations[l.now.text]
	if !known {
		return 0, l.want("<=, >= or =")
	}
	l.take()
	return direction, nil
}

var relations = map[string]int{"<": -1, "<=": -1, "=<": -1, "=": 0, "==": 0, ">": 1, ">=": 1, "=>": 1}

// limitBy narrows an interval to the values that stand in a relation to x.
func limitBy(low, high *float64, direction int, x float64) {
	if direction >= 0 {
		*low = x
	}
	if direction <= 0 {
		*high = x
	}
}

func (l *lexer) want(what string) error {
	if l.now.kind == endOfFile {
		return l.src.errorAt(l.src.end(), "want %s, but the file ends", what)
	}
	return l.src.errorAt(l.now.at, "want %s, not %.40q", what, l.now.text)
}
