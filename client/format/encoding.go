package format

import (
	"bytes"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// decodeText turns a file into UTF-8 with "\n" between lines. A byte-order mark overrules the
// named encoding, which overrules any guess.
func decodeText(data []byte, name string, warn func(*Error)) (string, error) {
	decoding := markedEncoding(data)
	if name != "" {
		named, err := htmlindex.Get(name)
		if err != nil {
			return "", errorf(0, 0, "unknown encoding %.40q: try a name such as windows-1251 or shift_jis", name).settledBy("encoding")
		}
		if decoding == nil {
			decoding = named
		}
	}
	if decoding == nil {
		decoding = unmarkedEncoding(data, warn)
	}
	if decoding != nil {
		var err error
		if data, err = decoding.NewDecoder().Bytes(data); err != nil {
			return "", err
		}
	}
	text := tidy(string(data))
	if at := strings.IndexByte(text, 0); at >= 0 {
		return "", (&source{text: text}).errorAt(at, "a zero byte: this is not a text file")
	}
	return text, nil
}

func markedEncoding(data []byte) encoding.Encoding {
	switch head := string(data[:min(len(data), 4)]); {
	case head == "\xff\xfe\x00\x00", head == "\x00\x00\xfe\xff":
		return utf32.UTF32(utf32.BigEndian, utf32.ExpectBOM)
	case strings.HasPrefix(head, "\xff\xfe"), strings.HasPrefix(head, "\xfe\xff"):
		return unicode.UTF16(unicode.BigEndian, unicode.ExpectBOM)
	case strings.HasPrefix(head, "\xef\xbb\xbf") && utf8.Valid(data):
		return unicode.UTF8
	}
	return nil
}

// unmarkedEncoding returns nil for UTF-8.
func unmarkedEncoding(data []byte, warn func(*Error)) encoding.Encoding {
	// Our files are mostly digits, which in UTF-16 have a zero for every other byte.
	var zeros [2]int
	head := bytes.TrimRight(data[:min(len(data), 4096)], "\x00")
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch many := len(head) / 8; {
	case zeros[1] > many && zeros[1] > 4*zeros[0]:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case zeros[0] > many && zeros[0] > 4*zeros[1]:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case utf8.Valid(data), zeros[0]+zeros[1] > 0: // the second is no text, and is refused as such
		return nil
	}
	valid := 0
	for r, size := utf8.DecodeRune(data); r != utf8.RuneError || size > 1; r, size = utf8.DecodeRune(data[valid:]) {
		valid += size
	}
	before := source{text: unixLines(string(data[:valid]))}
	warn(before.errorAt(valid, "this is not UTF-8, so it is read as Windows-1252; check the names").settledBy("encoding"))
	return charmap.Windows1252
}

// tidy drops what editors add around a text: marks at its start, and the padding of DOS at its end.
func tidy(text string) string {
	text = strings.TrimPrefix(strings.TrimLeft(text, "\ufeff"), "ï»¿")
	return unixLines(strings.TrimRight(text, "\x00\x1a"))
}

func unixLines(text string) string {
	return strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")
}
