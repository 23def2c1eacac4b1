package format

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"iter"
	"strings"
	"unicode"
	"unicode/utf8"
)

// The limits on a file. Sizes count after decompression.
const (
	maxBytes      = 256 << 20
	maxYAMLBytes  = 8 << 20 // its parser takes some 200 bytes for each number
	maxTableBytes = 16 << 20
	maxNumbers    = 32_000_000 // just above what the service takes
	maxParts      = 10_000_000 // terms, squares, rows and names, which take some 100 bytes each
)

// A source is the text of a file in UTF-8, with "\n" between its lines.
type source struct {
	text      string
	warn      func(*Error)
	warnings  int
	worksheet bool // a column is then a cell, not a character
}

func readSource(r io.Reader, limit int64, encoding string, warn func(*Error)) (*source, error) {
	if warn == nil {
		warn = func(*Error) {}
	}
	r, err := decompressed(r)
	if err != nil {
		return nil, err
	}
	data, err := readAtMost(r, limit)
	if err != nil {
		return nil, err
	}
	text, err := decodeText(data, encoding, warn)
	if err != nil {
		return nil, err
	}
	if strings.TrimSpace(text) == "" {
		return nil, errorf(0, 0, "the file is empty")
	}
	return &source{text: text, warn: warn}, nil
}

func readAtMost(r io.Reader, limit int64) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(r, limit+1))
	if err == nil && int64(len(data)) > limit {
		return nil, errorf(0, 0, "the content passes the limit of %d MiB", limit>>20)
	}
	return data, err
}

func decompressed(r io.Reader) (io.Reader, error) {
	buffered := bufio.NewReader(r)
	head, _ := buffered.Peek(10) // an error comes again with the next read
	switch {
	case bytes.HasPrefix(head, []byte("\x1f\x8b")):
		unzipped, err := gzip.NewReader(buffered)
		if err != nil {
			return nil, fmt.Errorf("damaged archive: %w", err)
		}
		return archive{unzipped}, nil
	case bytes.HasPrefix(head, []byte("BZh")) && bytes.HasSuffix(head, []byte("1AY&SY")):
		return archive{bzip2.NewReader(buffered)}, nil
	case bytes.HasPrefix(head, []byte(zipSignature)), bytes.HasPrefix(head, []byte("\xd0\xcf\x11\xe0")):
		return nil, errorf(0, 0, "this is a workbook or a zip archive, not text: a table may be .xlsx or CSV, and an archive must be unpacked")
	case bytes.HasPrefix(head, []byte("\xfd7zXZ")), bytes.HasPrefix(head, []byte("\x28\xb5\x2f\xfd")):
		return nil, errorf(0, 0, "only gzip and bzip2 are read: unpack this file first")
	}
	return buffered, nil
}

// An archive says where its errors come from: "unexpected EOF" alone would not.
type archive struct{ io.Reader }

func (a archive) Read(p []byte) (int, error) {
	n, err := a.Reader.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = fmt.Errorf("damaged archive: %w", err)
	}
	return n, err
}

// errorAt reports a fault at a byte of the text. Finding the line takes a pass over the text, so
// readers carry only offsets.
func (s *source) errorAt(offset int, format string, args ...any) *Error {
	before := s.text[:min(offset, len(s.text))]
	line := before[strings.LastIndexByte(before, '\n')+1:]
	column := utf8.RuneCountInString(line)
	if s.worksheet {
		column = strings.Count(line, string(cellBreak))
	}
	return errorf(strings.Count(before, "\n")+1, column+1, format, args...)
}

// offset is the inverse of errorAt.
func (s *source) offset(line, column int) int {
	for at, c := range s.text {
		switch {
		case line == 1 && column == 1:
			return at
		case line == 1:
			column--
		case c == '\n':
			line--
		}
	}
	return len(s.text)
}

// warnAt reports a doubt, which the named option may settle. Each takes a pass over the text, so
// only the first few are told.
func (s *source) warnAt(offset int, option, format string, args ...any) {
	const most = 10
	s.warnings++
	if s.warnings <= most {
		s.warn(s.errorAt(offset, format, args...).settledBy(option))
	} else if s.warnings == most+1 {
		s.warn(s.errorAt(offset, "more warnings follow from here on, and are not shown"))
	}
}

// indent is the number of bytes before a word in its line.
func (s *source) indent(w word) int { return w.at - strings.LastIndexByte(s.text[:w.at], '\n') - 1 }

// end is the offset just after the last thing in the text.
func (s *source) end() int { return len(strings.TrimRightFunc(s.text, unicode.IsSpace)) }

// A word is a piece of a source, and its offset.
type word struct {
	text string
	at   int
}

func (s *source) lines() iter.Seq[word] {
	return func(yield func(word) bool) {
		at := 0
		for line := range strings.Lines(s.text) {
			if !yield(word{strings.TrimSuffix(line, "\n"), at}) {
				return
			}
			at += len(line)
		}
	}
}

// from returns what follows the first n bytes.
func (w word) from(n int) word { return word{w.text[n:], w.at + n} }

func (w word) trimmed() word {
	w = w.from(len(w.text) - len(strings.TrimLeftFunc(w.text, unicode.IsSpace)))
	return word{strings.TrimRightFunc(w.text, unicode.IsSpace), w.at}
}

// cut splits w around the first separator, and trims both parts.
func (w word) cut(separator string) (before, after word, found bool) {
	head, tail, found := strings.Cut(w.text, separator)
	return word{head, w.at}.trimmed(), w.from(len(w.text) - len(tail)).trimmed(), found
}

// fields yields the parts of w between spaces.
func (w word) fields() iter.Seq[word] {
	return func(yield func(word) bool) {
		for rest := w.trimmed(); rest.text != ""; {
			n := strings.IndexFunc(rest.text, unicode.IsSpace)
			if n < 0 {
				n = len(rest.text)
			}
			if !yield(word{rest.text[:n], rest.at}) {
				return
			}
			rest = rest.from(n).trimmed()
		}
	}
}

// number reads w as a number.
func (s *source) number(w word) (float64, error) {
	x, err := parseNumber(w.text)
	if err != nil {
		return 0, s.errorAt(w.at, "%v", err)
	}
	return x, nil
}
