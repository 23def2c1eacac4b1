// Package format reads the files that people have, and writes the ones that they want.
//
// [Read] takes a problem in JSON or YAML, an instance of QAPLIB, TSPLIB or PrefLib, or a 0/1 model
// in MPS, LP or OPB.
// [ReadItems] takes a column of numbers from a spreadsheet's export. Both undo compression and the
// encodings that editors use, and report a fault as an [*Error] with its line and column.
// [WriteJSON] writes a problem file.
package format

import (
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"strings"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

// A Format is a way to write a problem.
type Format string

// The formats.
const (
	JSON    Format = "json"
	YAML    Format = "yaml"
	MPS     Format = "mps" // fixed or free
	LP      Format = "lp"  // of CPLEX
	OPB     Format = "opb"
	QAPLIB  Format = "qaplib"
	TSPLIB  Format = "tsplib"  // tours, and paths with precedences
	PrefLib Format = "preflib" // rankings by voters
)

// Options say what a file may not say about itself. The zero value suits most files.
type Options struct {
	// Format is found from the content if empty. See also [ByName].
	Format Format
	// Encoding names the code page of a file that is not Unicode, such as "windows-1251".
	// If empty, Windows-1252 is taken, with a warning.
	Encoding string
	// Warn, if not nil, is told of each assumption that a reader makes.
	Warn func(*Error)
}

// A File is a problem as it was read.
type File struct {
	Problem *permoptv1.Problem
	src     *source
	tokens  func() tokens // nil unless the file spells out the problem's fields
}

// Read reads a problem. It checks the file's syntax; whether the problem makes sense is for the
// service to say.
func Read(r io.Reader, options Options) (*File, error) {
	src, err := readSource(r, maxBytes, options.Encoding, options.Warn)
	if err != nil {
		return nil, err
	}
	if options.Format == "" {
		options.Format = byContent(src.text)
	}
	var file File
	switch options.Format {
	case JSON:
		file.tokens, err = jsonTokens(src)
	case YAML:
		file.tokens, err = yamlTokens(src)
	case MPS:
		file.Problem, err = readMPS(src)
	case LP:
		file.Problem, err = readLP(src)
	case OPB:
		file.Problem, err = readOPB(src)
	case QAPLIB:
		file.Problem, err = readQAPLIB(src)
	case TSPLIB:
		file.Problem, err = readTSPLIB(src)
	case PrefLib:
		file.Problem, err = readPrefLib(src)
	default:
		err = fmt.Errorf("unknown format %.40q", options.Format)
	}
	if err == nil && file.tokens != nil {
		file.src = src
		file.Problem, err = decodeProblem(file.tokens(), src.warn)
	}
	if err != nil {
		return nil, blamePasting(src, err)
	}
	return &file, nil
}

// ByName returns the format that a file's name implies, as "model.mps.gz" does, or "".
func ByName(name string) Format {
	name = strings.TrimSuffix(strings.TrimSuffix(strings.ToLower(name), ".gz"), ".bz2")
	return map[string]Format{
		".json": JSON, ".yaml": YAML, ".yml": YAML, ".mps": MPS, ".lp": LP, ".opb": OPB, ".dat": QAPLIB, ".qap": QAPLIB,
		".tsp": TSPLIB, ".atsp": TSPLIB, ".sop": TSPLIB, ".soc": PrefLib, ".soi": PrefLib, ".toc": PrefLib, ".toi": PrefLib,
	}[filepath.Ext(name)]
}

// TSPLIB and PrefLib begin as YAML may, so a later line tells them.
var (
	tsplibSignature  = regexp.MustCompile(`(?im)^[ \t]*(NODE_COORD|EDGE_WEIGHT)_SECTION\b`)
	preflibSignature = regexp.MustCompile(`(?im)^[ \t]*#\s*(NUMBER ALTERNATIVES|ALTERNATIVE NAME \d+)\s*:|\A\s*\d+\s*\n\s*[01],`)
)

// byContent tells the format from the first line that is not a comment of MPS or OPB.
func byContent(text string) Format {
	head := text[:min(len(text), 8<<10)]
	switch {
	case tsplibSignature.MatchString(head):
		return TSPLIB
	case preflibSignature.MatchString(head):
		return PrefLib
	}
	signatures := []struct {
		format  Format
		pattern string
	}{
		{JSON, `^(\[|\{\s*($|[^\w\s]))`},
		{QAPLIB, `^\d[\d\s.]*$`},
		{MPS, `(?i)^(name|rows|objsense)($|\s+[^:\s])`},
		{LP, `(?i)^(\\|(min|max)(imi[sz]e|imum)?($|\s+[^:\s]))`},
		{OPB, `(?i)^((min|max)\s*:|[-+]?\s*\d+\s+~?\w)`},
	}
	for line := range strings.Lines(text) {
		line = strings.TrimSpace(line)
		if line == "" || line[0] == '*' {
			continue
		}
		for _, signature := range signatures {
			if regexp.MustCompile(signature.pattern).MatchString(line[:min(len(line), 100)]) {
				return signature.format
			}
		}
		break
	}
	return YAML
}
