package format

import (
	"errors"
	"slices"
	"strings"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

// readMPS reads free MPS, which covers fixed MPS too unless its names hold spaces. If that fails
// it reads by columns, and of two failures reports the one that came later.
func readMPS(src *source) (*permoptv1.Problem, error) {
	m, err := parseMPS(src, freeFields)
	if err != nil {
		var free, fixed *Error
		var again error
		m, again = parseMPS(src, fixedFields)
		if again != nil {
			if errors.As(err, &free) && errors.As(again, &fixed) && fixed.Line > free.Line {
				return nil, again
			}
			return nil, err
		}
	}
	m.boundIntegers()
	m.heedSenseComment()
	return m.problem()
}

// heedSenseComment maximises if PuLP's note at the top says so, and no section says otherwise.
func (m *mpsReader) heedSenseComment() {
	for line := range m.src.lines() {
		content := line.trimmed()
		if m.hasSense || content.text != "" && content.text[0] != '*' {
			return
		}
		if strings.HasPrefix(folded(content.text), "*sense:max") {
			m.maximize = true
			m.src.warnAt(content.at, "", "the objective is maximised, as this comment says; other solvers may minimise it")
		}
	}
}

type mpsReader struct {
	*program
	hasSense      bool // whether OBJSENSE was given
	section       string
	objectiveName string
	byName        map[string]*mpsRow
	sets          map[string]string // the name of the one vector of RHS, RANGES and BOUNDS
	integers      bool              // between the markers
	bounded       map[int32]bool
	quadratic     *row // of the current section
}

type mpsRow struct {
	*row
	kind        byte // N, L, G or E
	side, width *float64
	rangeAt     int
}

// A splitter appends the fields of a line of data.
type splitter func(fields []word, line word) []word

// mostFields is one more than any line of MPS has.
const mostFields = 7

func freeFields(fields []word, line word) []word {
	for field := range line.fields() {
		if len(fields) == mostFields || field.text == "$" && len(fields) > 0 {
			break
		}
		fields = append(fields, field)
	}
	return fields
}

// fixedFields returns the whole line as one field, which no section takes, if it strays from the columns.
func fixedFields(fields []word, line word) []word {
	at := 0
	for _, span := range [...][2]int{{1, 3}, {4, 12}, {14, 22}, {24, 36}, {39, 47}, {49, 61}, {72, 72}} {
		start, end := min(span[0], len(line.text)), min(span[1], len(line.text))
		field := word{line.text[start:end], line.at + start}.trimmed()
		if strings.TrimSpace(line.text[at:start]) != "" {
			return append(fields[:0], line.trimmed())
		}
		if strings.HasPrefix(field.text, "$") && (span[0] == 14 || span[0] == 39) {
			break // a comment
		}
		at = end
		if field.text != "" {
			fields = append(fields, field)
		}
	}
	return fields
}

func parseMPS(src *source, split splitter) (*mpsReader, error) {
	m := &mpsReader{program: newProgram(src), byName: map[string]*mpsRow{}, sets: map[string]string{}, bounded: map[int32]bool{}}
	var fields []word
	for line := range src.lines() {
		content := line.trimmed()
		if content.text == "" || content.text[0] == '*' {
			continue
		}
		var err error
		fields = freeFields(fields[:0], line)
		if m.isHeading(line, fields) {
			err = m.heading(content, fields)
		} else {
			fields = split(fields[:0], line)
			if len(fields) > 0 {
				err = m.data(fields)
			}
		}
		if err == nil {
			err = m.checkSize(line.at)
		}
		if err != nil {
			return nil, err
		}
		if m.section == "ENDATA" {
			return m, m.limitRows()
		}
	}
	return nil, src.errorAt(src.end(), "the file ends without ENDATA: is it cut short?")
}

// isHeading goes by the words, since free MPS need not indent its data, and pasted text indents all.
func (m *mpsReader) isHeading(line word, fields []word) bool {
	indented := fields[0].at > line.at
	switch strings.ToUpper(fields[0].text) {
	case "NAME":
		return m.section == "" || m.section == "OBJSENSE"
	case "OBJSENSE", "OBJNAME", "QSECTION", "QCMATRIX":
		return len(fields) == 1 || len(fields) == 2 && !indented
	case "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "QUADOBJ", "QMATRIX", "ENDATA":
		return len(fields) == 1
	}
	return !indented && len(fields) == 1 && m.section != "OBJSENSE" && m.section != "OBJNAME"
}

func (m *mpsReader) heading(line word, fields []word) error {
	m.section = strings.ToUpper(fields[0].text)
	switch m.section {
	case "NAME":
		m.name = line.from(len(fields[0].text)).trimmed().text
	case "OBJSENSE", "OBJNAME":
		if len(fields) > 1 {
			return m.data(fields[1:])
		}
	case "QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX":
		m.quadratic = m.objective
		if len(fields) > 1 {
			r, err := m.row(fields[1])
			if err != nil {
				return err
			}
			m.quadratic = r.row
		}
		if m.quadratic == nil {
			return m.src.errorAt(line.at, "%s has no row to add to", m.section)
		}
	case "LAZYCONS":
		m.section = "ROWS"
	case "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA":
	default:
		return m.src.errorAt(line.at, "the section %.40q is not supported", fields[0].text)
	}
	return nil
}

func (m *mpsReader) data(fields []word) error {
	switch m.section {
	case "OBJSENSE":
		sense := strings.ToUpper(fields[0].text)
		if !slices.Contains([]string{"MIN", "MINIMIZE", "MINIMISE", "MAX", "MAXIMIZE", "MAXIMISE"}, sense) || len(fields) > 1 {
			return m.src.errorAt(fields[0].at, "OBJSENSE is MIN or MAX, not %.40q", fields[0].text)
		}
		m.maximize, m.hasSense = sense[1] == 'A', true
	case "OBJNAME":
		m.objectiveName = fields[0].text
		if len(m.byName) > 0 {
			return m.src.errorAt(fields[0].at, "OBJNAME must come before ROWS")
		}
	case "ROWS":
		return m.declareRow(fields)
	case "COLUMNS":
		return m.entries(fields)
	case "RHS", "RANGES":
		return m.sides(fields)
	case "BOUNDS":
		return m.bound(fields)
	case "QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX":
		return m.product(fields)
	default:
		return m.src.errorAt(fields[0].at, "want a section of MPS such as ROWS, not %.40q", fields[0].text)
	}
	return nil
}
