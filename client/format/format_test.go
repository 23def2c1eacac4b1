package format

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"runtime"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

// samples has a small file of each format. Most hold a letter outside ASCII.
var samples = map[Format]string{
	JSON:    "{\"name\": \"Größe\",\n \"domain\": {\"booleans\": {\"size\": 2}}}\n",
	YAML:    "# two switches\nname: Größe\ndomain:\n  booleans: {size: 2}\n",
	MPS:     "* note\nNAME Größe\nROWS\n N cost\n G need\nCOLUMNS\n x cost 2 need 1\nRHS\n r need 1\nBOUNDS\n BV b x\nENDATA\n",
	LP:      "\\ note\nMaximize\n Größe: x + 2 y\nSubject To\n one: x + y <= 1\nBinary\n x y\nEnd\n",
	OPB:     "* Größe\nmin: +1 x1 -2 x2 ;\n+1 x1 ~x2 >= 1 ;\n",
	TSPLIB:  "NAME: Größe\nTYPE: TSP\nDIMENSION: 2\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 4\nEOF\n",
	PrefLib: "# NUMBER ALTERNATIVES: 2\n# ALTERNATIVE NAME 1: Größe\n# ALTERNATIVE NAME 2: b\n3: 2,1\n",
	QAPLIB:  "2\n\n0 1\n1 0\n\n0 3\n4 0\n",
}

func read(t *testing.T, text string, options Options) *permoptv1.Problem {
	t.Helper()
	file, err := Read(strings.NewReader(text), options)
	if err != nil {
		t.Fatalf("reading %q: %v", text, err)
	}
	return file.Problem
}

func wantProblem(t *testing.T, got *permoptv1.Problem, wantJSON string) {
	t.Helper()
	want := &permoptv1.Problem{}
	if err := protojson.Unmarshal([]byte(wantJSON), want); err != nil {
		t.Fatal(err)
	}
	if !proto.Equal(got, want) {
		t.Errorf("got  %v\nwant %v", got, want)
	}
}

// wantFaults checks that each text is refused with a message that holds the given words.
func wantFaults(t *testing.T, format Format, faults map[string]string) {
	t.Helper()
	for text, want := range faults {
		_, err := Read(strings.NewReader(text), Options{Format: format})
		if !errors.As(err, new(*Error)) || !strings.Contains(err.Error(), want) {
			t.Errorf("%.200q: got %v, want %q", text, err, want)
		}
	}
}

func gzipped(text string) string {
	var buffer bytes.Buffer
	w := gzip.NewWriter(&buffer)
	_, _ = io.WriteString(w, text) // into memory
	w.Close()
	return buffer.String()
}

// savings are the ways in which editors and archivers save one text.
func savings(t *testing.T, text string) map[string]string {
	encode := func(e encoding.Encoding) string {
		encoded, err := e.NewEncoder().String(text)
		if err != nil {
			t.Fatal(err)
		}
		return encoded
	}
	return map[string]string{
		"plain":           text,
		"mark":            "\ufeff" + text,
		"CRLF":            strings.ReplaceAll(text, "\n", "\r\n"),
		"CR":              strings.ReplaceAll(text, "\n", "\r"),
		"no last newline": strings.TrimSpace(text),
		"empty lines":     "\n" + strings.ReplaceAll(text, "\n", "\n\n"),
		"end of DOS":      text + "\x1a",
		"UTF-16":          encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16 big":      encode(unicode.UTF16(unicode.BigEndian, unicode.UseBOM)),
		"UTF-16 unmarked": encode(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)),
		"UTF-32":          encode(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)),
		"Windows-1252":    encode(charmap.Windows1252),
		"gzip":            gzipped(text),
	}
}

func TestEverySavingReadsAlikeWithoutItsName(t *testing.T) {
	for format, text := range samples {
		want := read(t, text, Options{Format: format})
		for name, saved := range savings(t, text) {
			if got := read(t, saved, Options{}); !proto.Equal(got, want) {
				t.Errorf("%s, %s: got %v, want %v", format, name, got, want)
			}
		}
	}
}

func TestCodePageIsNamedOrWarnedOf(t *testing.T) {
	const text = "domain: {}\nname: \xef\xe0\xeb\xf3\xe1\xe0\n"
	var warnings []*Error
	warn := func(e *Error) { warnings = append(warnings, e) }
	if name := read(t, text, Options{Encoding: "cp1251", Warn: warn}).GetName(); name != "палуба" || warnings != nil {
		t.Errorf("got %q and warnings %v", name, warnings)
	}
	read(t, text, Options{Warn: warn})
	if len(warnings) != 1 || warnings[0].Line != 2 || warnings[0].Column != 7 || warnings[0].Option != "encoding" {
		t.Errorf("warnings: %v", warnings)
	}
}

func TestByName(t *testing.T) {
	for name, want := range map[string]Format{"a.json": JSON, "A.MPS.GZ": MPS, "a.b.opb.bz2": OPB, "a.yml": YAML, "nug.dat": QAPLIB, "a.txt": "", "-": ""} {
		if got := ByName(name); got != want {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
}

func TestWhatIsNoText(t *testing.T) {
	wantFaults(t, "", map[string]string{
		"":                               "empty",
		" \r\n":                          "empty",
		"PK\x03\x04 and more":            "workbook",
		"name: a long one\x00 more text": "line 1, column 17: a zero byte",
	})
	whole := gzipped(samples[JSON])
	if _, err := Read(strings.NewReader(whole[:len(whole)-9]), Options{}); err == nil || !strings.Contains(err.Error(), "damaged archive") {
		t.Errorf("a cut archive: %v", err)
	}
}

func TestArchiveStopsAtTheLimit(t *testing.T) {
	bomb := strings.NewReader(strings.Repeat(gzipped(strings.Repeat("1", 1<<20)), 1000))
	_, err := readSource(bomb, 2<<20, "", nil)
	if err == nil || !strings.Contains(err.Error(), "limit of 2 MiB") || int64(bomb.Len()) < bomb.Size()*9/10 {
		t.Errorf("got %v with %d of %d bytes unread", err, bomb.Len(), bomb.Size())
	}
}

// grown returns a file of each kind with n of something.
func grown(n int) map[string]string {
	each := func(pattern string) string {
		var text strings.Builder
		for i := range n {
			fmt.Fprintf(&text, pattern, i+1)
		}
		return text.String()
	}
	return map[string]string{
		"json":   `{"constraints": [` + each(`{"max": %[1]d, "expression": {"linear": [%[1]d, 2.5]}},`) + "{}]}",
		"yaml":   "constraints:\n" + each("- max: %[1]d\n  expression: {linear: [%[1]d, 2.5]}\n"),
		"mps":    "ROWS\n" + each(" L r%d\n") + "COLUMNS\n" + each(" x%[1]d r%[1]d 2\n") + "BOUNDS\n" + each(" BV b x%d\n") + "ENDATA\n",
		"lp":     "Min\n" + each(" + x%d") + "\nst\n" + each(" c%[1]d: x%[1]d <= 1\n") + "Bin\n" + each(" x%d") + "\nEnd\n",
		"opb":    each("+1 x%d ~x1 >= 0 ;\n"),
		"table":  "blade;mass\n" + each("B%[1]d;%[1]d,5\n"),
		"totals": "blade;mass\nA;1,5\nB;2,5\n" + each("total;%d\n"),
	}
}

func readGrown(kind, text string) (err error) {
	if kind == "table" || kind == "totals" {
		_, err = ReadItems(strings.NewReader(text), ItemOptions{})
	} else {
		_, err = Read(strings.NewReader(text), Options{Format: Format(kind)})
	}
	return err
}

func TestMemoryGrowsWithTheFile(t *testing.T) {
	allocated := func(kind, text string) float64 {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		if err := readGrown(kind, text); err != nil {
			t.Fatalf("%s: %v", kind, err)
		}
		runtime.ReadMemStats(&after)
		return float64(after.TotalAlloc-before.TotalAlloc) / float64(len(text))
	}
	large := grown(5000)
	for kind, small := range grown(500) {
		if a, b := allocated(kind, small), allocated(kind, large[kind]); b > 1.5*a {
			t.Errorf("%s: %.0f bytes for each of the small file, %.0f for each of the large", kind, a, b)
		}
	}
}

func BenchmarkRead(b *testing.B) {
	for _, n := range []int{10_000, 100_000} {
		for kind, text := range grown(n) {
			b.Run(fmt.Sprintf("%s/%d", kind, n), func(b *testing.B) {
				b.SetBytes(int64(len(text)))
				b.ReportAllocs()
				for b.Loop() {
					if err := readGrown(kind, text); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}

// FuzzRead gives each text to every reader. What one accepts must survive a trip through JSON.
func FuzzRead(f *testing.F) {
	for _, text := range samples {
		f.Add(text)
	}
	for _, text := range []string{fullJSON, fullYAML, fullMPS, fixedMPS, fullLP, fullOPB, smallSOP, smallVote, oldVote} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for format := range samples {
			file, err := Read(strings.NewReader(text), Options{Format: format})
			if err != nil {
				continue
			}
			file.Locate("constraints[1].expression.linear[0]")
			var written strings.Builder
			if err := WriteJSON(&written, file.Problem); err != nil {
				t.Fatalf("%s: %v", format, err)
			}
			if again := read(t, written.String(), Options{}); !proto.Equal(again, file.Problem) {
				t.Fatalf("%s: wrote %v, read %v", format, file.Problem, again)
			}
		}
	})
}
