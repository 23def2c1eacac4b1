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

// Locate returns the place of a field that the service has refused, such as
// "constraints[2].expression.linear", or of the nearest field around it that the file has.
// It returns zeros if there is none, and for formats other than JSON and YAML.
func (f *File) Locate(field string) (line, column int) {
	if f.tokens == nil {
		return 0, 0
	}
	in, at := f.tokens(), -1
	value := in.next()
	for step := range strings.FieldsFuncSeq(field, func(r rune) bool { return r == '.' || r == '[' || r == ']' }) {
		var start token
		start, value = descend(in, value, step)
		if start.kind == closing {
			break
		}
		at = start.at
	}
	if at < 0 {
		return 0, 0
	}
	place := in.errorAt(at, "")
	return place.Line, place.Column
}

// descend moves to the member of parent with the given key or index. It returns the member's first
// token, which is closing if there is no such member, and the first token of its value.
func descend(in tokens, parent token, step string) (start, value token) {
	for i := 0; parent.kind == object || parent.kind == list; i++ {
		start = in.next()
		if start.kind == closing {
			break
		}
		name := strconv.Itoa(i)
		value = start
		if parent.kind == object {
			name, value = start.text, in.next()
		}
		if folded(name) == folded(step) {
			return start, value
		}
		skip(in, value)
	}
	return token{}, token{}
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
