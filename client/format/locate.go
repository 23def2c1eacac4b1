package format

import (
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Locate returns the place of a field that the service has refused, such as
// "constraints[2].expression.linear", or of the nearest field around it that the file has.
// It returns zeros if there is none, and for formats other than JSON and YAML.
func (f *File) Locate(field string) (line, column int) {
	start, _ := f.find(field)
	if start.kind == closing {
		return 0, 0
	}
	place := f.tokens().errorAt(start.at, "")
	return place.Line, place.Column
}

// placeInFormula is how the service begins its reason for refusing a formula.
var placeInFormula = regexp.MustCompile(`^(?:line (\d+), )?column (\d+): `)

// Refusal puts the service's refusal of a field at its place in the file. A place within a formula
// becomes the line and the column of that very character.
func (f *File) Refusal(field, reason string) *Error {
	start, value := f.find(field)
	if start.kind == closing {
		return errorf(0, 0, "%s: %s", field, reason)
	}
	in, place := f.tokens(), placeInFormula.FindStringSubmatch(reason)
	if place == nil || value.kind != scalar {
		return in.errorAt(start.at, "%s: %s", field, reason)
	}
	line, _ := strconv.Atoi(place[1])
	column, _ := strconv.Atoi(place[2])
	count, more := visibleBefore(value.text, max(line, 1), column)
	at := skipVisible(f.src.text, in.spelling(value), count, more)
	return f.src.errorAt(at, "%s: %s", field, reason[len(place[0]):])
}

// find returns what descend does for the last step of a field's path that the file has.
func (f *File) find(field string) (start, value token) {
	if f.tokens == nil {
		return start, value
	}
	in := f.tokens()
	value = in.next()
	inData := false // where letter case tells names apart
	for step := range strings.FieldsFuncSeq(field, func(r rune) bool { return r == '.' || r == '[' || r == ']' }) {
		member, content := descend(in, value, func(name string) bool { return name == step || !inData && folded(name) == folded(step) })
		if member.kind == closing {
			break
		}
		start, value, inData = member, content, inData || step == "data"
	}
	return start, value
}

// descend moves to the member of parent with the wanted key or index. It returns the member's first
// token, which is closing if there is no such member, and the first token of its value.
func descend(in tokens, parent token, wanted func(string) bool) (start, value token) {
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
		if wanted(name) {
			return start, value
		}
		skip(in, value)
	}
	return token{}, token{}
}

// visibleBefore counts the characters before a place in a text, but for its spaces. Quoting, folding
// and indenting change the spaces of a text, and keep that count. It also reports whether any follow.
func visibleBefore(text string, line, column int) (count int, more bool) {
	for at, c := range text {
		switch {
		case line == 1 && column <= 1:
			return count, strings.TrimSpace(text[at:]) != ""
		case line == 1:
			column--
		case c == '\n':
			line--
		}
		if !unicode.IsSpace(c) {
			count++
		}
	}
	return count, false
}

// A spelling is where the text of a scalar begins in its file, and which quote is around it, if any.
type spelling struct {
	at    int
	quote string
}

// skipVisible returns the offset of the visible character that follows count others in a scalar.
// If no more follow, it is the offset just after those.
func skipVisible(file string, s spelling, count int, more bool) int {
	at := s.at
	for at < len(file) {
		c, size := nextCharacter(file[at:], s.quote)
		if count == 0 && (!more || !unicode.IsSpace(c)) {
			break
		}
		if !unicode.IsSpace(c) {
			count--
		}
		at += size
	}
	return at
}

// nextCharacter undoes the escapes of JSON and YAML.
func nextCharacter(text, quote string) (c rune, size int) {
	switch {
	case quote == "'" && strings.HasPrefix(text, "''"):
		return '\'', 2
	case quote != `"` || text[0] != '\\' || len(text) < 2:
		return utf8.DecodeRuneInString(text)
	}
	c, _, rest, err := strconv.UnquoteChar(text, '"')
	switch {
	case err == nil:
		return c, len(text) - len(rest)
	case strings.HasPrefix(strings.ToLower(text[:min(len(text), 4)]), `\ud`): // a pair of surrogates
		return utf8.RuneError, len(`\ud83d\ude00`)
	}
	return rune(text[1]), 2 // \/, or a line break that is escaped
}
