package format

import (
	"strconv"
	"strings"
)

// tokens are a well-formed document of JSON or YAML, piece by piece. In an object, keys and values
// take turns.
type tokens interface {
	next() token
	errorAt(at int, format string, args ...any) *Error
	spelling(scalar token) spelling
}

type token struct {
	kind   tokenKind
	text   string
	quoted bool // a scalar that is text, whatever it spells
	at     int  // means something to the tokens that gave it
}

type tokenKind int

const (
	closing tokenKind = iota // of an object or a list
	object
	list
	scalar
	null
)

func (t token) String() string {
	if t.kind == scalar {
		return strconv.Quote(string([]rune(t.text[:min(len(t.text), 40)])))
	}
	return map[tokenKind]string{object: "an object", list: "a list", null: "nothing"}[t.kind]
}

// skip passes over the rest of the value that begins with t.
func skip(in tokens, t token) {
	for depth := 0; ; t = in.next() {
		switch t.kind {
		case object, list:
			depth++
		case closing:
			depth--
		}
		if depth <= 0 {
			return
		}
	}
}

// folded makes quadraticAssignment, quadratic_assignment and "Quadratic Assignment" the same.
func folded(name string) string {
	return strings.ToLower(strings.Map(func(r rune) rune {
		if r == '_' || r == '-' || r == ' ' {
			return -1
		}
		return r
	}, name))
}
