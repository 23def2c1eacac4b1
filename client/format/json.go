package format

import (
	"encoding/json"
	"errors"
	"strings"
)

// jsonTokens checks the syntax of the text, which leaves a jsonScanner nothing to check.
func jsonTokens(src *source) (func() tokens, error) {
	if data := []byte(src.text); !json.Valid(data) {
		return nil, jsonFault(src, json.Unmarshal(data, new(json.RawMessage)))
	}
	return func() tokens { return &jsonScanner{source: src} }, nil
}

func jsonFault(src *source, err error) error {
	var syntax *json.SyntaxError
	if !errors.As(err, &syntax) {
		return err
	}
	at := max(int(syntax.Offset)-1, 0)
	before, rest := strings.TrimSpace(src.text[:at]), src.text[at:]
	switch {
	case strings.Contains(syntax.Error(), "end of JSON"):
		return src.errorAt(src.end(), "the file ends before every bracket is closed")
	case strings.HasSuffix(before, ",") && (rest[0] == ']' || rest[0] == '}'):
		return src.errorAt(len(before)-1, "JSON allows no comma before %q; YAML does", rest[0])
	case rest[0] == '/' || rest[0] == '#':
		return src.errorAt(at, "JSON allows no comments; YAML does")
	case strings.HasPrefix(rest, "NaN") || strings.HasPrefix(rest, "Infinity"): // as Python writes them
		return src.errorAt(at, "NaN and Infinity are not finite numbers: leave out a limit that does not apply")
	case rest[0] >= 0x80:
		return src.errorAt(at, "JSON does not allow %+.1q here: use plain quotes, spaces and minus signs", rest)
	}
	return src.errorAt(at, "%v", syntax)
}

// A jsonScanner splits valid JSON. It is several times faster than json.Decoder.Token, and a
// problem may hold millions of numbers.
type jsonScanner struct {
	*source
	at int
}

func (s *jsonScanner) next() token {
	for s.at < len(s.text) && separatesJSON(s.text[s.at]) {
		s.at++
	}
	start := s.at
	if start == len(s.text) {
		return token{kind: closing, at: start}
	}
	s.at++
	switch s.text[start] {
	case '{':
		return token{kind: object, at: start}
	case '[':
		return token{kind: list, at: start}
	case '}', ']':
		return token{kind: closing, at: start}
	case '"':
		return token{kind: scalar, text: s.quoted(start), quoted: true, at: start}
	}
	for s.at < len(s.text) && !separatesJSON(s.text[s.at]) && s.text[s.at] != ']' && s.text[s.at] != '}' {
		s.at++
	}
	if s.text[start] == 'n' {
		return token{kind: null, text: "null", at: start}
	}
	return token{kind: scalar, text: s.text[start:s.at], at: start}
}

func (s *jsonScanner) spelling(scalar token) spelling {
	if scalar.quoted {
		return spelling{scalar.at + 1, `"`}
	}
	return spelling{at: scalar.at}
}

func separatesJSON(c byte) bool { return c <= ' ' || c == ',' || c == ':' }

func (s *jsonScanner) quoted(start int) string {
	escapes := false
	for ; s.text[s.at] != '"'; s.at++ {
		if s.text[s.at] == '\\' {
			s.at, escapes = s.at+1, true
		}
	}
	s.at++
	text := s.text[start+1 : s.at-1]
	if escapes {
		_ = json.Unmarshal([]byte(s.text[start:s.at]), &text) // valid, as checked
	}
	return text
}
