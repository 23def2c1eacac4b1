package format

import (
	"math"
	"strings"
)

// The lines of data in each section of MPS.

func (m *mpsReader) declareRow(fields []word) error {
	kind := strings.ToUpper(fields[0].text)
	if len(fields) != 2 || len(kind) != 1 || !strings.Contains("NLGE", kind) {
		return m.src.errorAt(fields[0].at, "a line of ROWS has N, L, G or E and then a name")
	}
	name := fields[1]
	if m.byName[name.text] != nil {
		return m.src.errorAt(name.at, "the row %.40q is declared twice", name.text)
	}
	r := &mpsRow{row: newRow(name.text), kind: kind[0]}
	m.byName[name.text] = r
	if kind == "N" && m.objective == nil && (m.objectiveName == "" || m.objectiveName == name.text) {
		m.objective = r.row
	} else {
		m.rows = append(m.rows, r.row) // any other N row has no limits, and is dropped in the end
	}
	return nil
}

func (m *mpsReader) row(name word) (*mpsRow, error) {
	if r := m.byName[name.text]; r != nil {
		return r, nil
	}
	return nil, m.src.errorAt(name.at, "the row %.40q is not declared in ROWS", name.text)
}

func (m *mpsReader) declaredColumn(name word) (int32, error) {
	if j, known := m.index[name.text]; known {
		return j, nil
	}
	return 0, m.src.errorAt(name.at, "the variable %.40q is not declared in COLUMNS", name.text)
}

// number also takes Fortran's 1.5D+2, and infinity where a limit is due.
func (m *mpsReader) number(w word) (float64, error) {
	if x, ok := infinity(w.text); ok && (m.section == "RHS" || m.section == "BOUNDS") {
		return x, nil
	}
	if at := strings.IndexAny(w.text, "dD"); at > 0 && isNumber(w.text[:at]+"e"+w.text[at+1:]) {
		w.text = w.text[:at] + "e" + w.text[at+1:]
	}
	return m.src.number(w)
}

// pairs visits each row and number.
func (m *mpsReader) pairs(fields []word, visit func(r *mpsRow, x float64, at int) error) error {
	for i := 0; i+1 < len(fields); i += 2 {
		r, err := m.row(fields[i])
		if err != nil {
			return err
		}
		x, err := m.number(fields[i+1])
		if err != nil {
			return err
		}
		if err := visit(r, x, fields[i+1].at); err != nil {
			return err
		}
	}
	return nil
}

func (m *mpsReader) entries(fields []word) error {
	if len(fields) == 3 && strings.EqualFold(strings.Trim(fields[1].text, `'"`), "MARKER") && !isNumber(fields[2].text) {
		marker := strings.ToUpper(strings.Trim(fields[2].text, `'"`))
		m.integers = marker == "INTORG"
		if !m.integers && marker != "INTEND" {
			return m.src.errorAt(fields[2].at, "the marker %.40s is not supported", fields[2].text)
		}
		return nil
	}
	if len(fields) != 3 && len(fields) != 5 {
		return m.src.errorAt(fields[0].at, "a line of COLUMNS has a variable, and one or two pairs of a row and a number")
	}
	j := m.column(fields[0])
	m.columns[j].integer = m.columns[j].integer || m.integers
	return m.pairs(fields[1:], func(r *mpsRow, x float64, _ int) error {
		m.add(r.row, x, j)
		return nil
	})
}

// oneSet refuses a second vector in a section: which of them is meant would be a guess.
func (m *mpsReader) oneSet(name word) error {
	if first, seen := m.sets[m.section]; seen && first != name.text {
		return m.src.errorAt(name.at, "%s has a second vector, %.40q after %.40q: keep the one that is meant", m.section, name.text, first)
	}
	m.sets[m.section] = name.text
	return nil
}

func (m *mpsReader) sides(fields []word) error {
	if len(fields) < 2 || len(fields) > 5 {
		return m.src.errorAt(fields[0].at, "a line of %s has a name, and one or two pairs of a row and a number", m.section)
	}
	if len(fields)%2 == 1 {
		if err := m.oneSet(fields[0]); err != nil {
			return err
		}
	}
	return m.pairs(fields[len(fields)%2:], func(r *mpsRow, x float64, at int) error {
		if r.kind == 'N' && math.IsInf(x, 0) {
			return m.src.errorAt(at, "the constant of %.40q is infinite", r.name)
		}
		value := &r.side
		if m.section == "RANGES" {
			value, r.rangeAt = &r.width, at
		}
		if *value != nil && **value != x {
			return m.src.errorAt(at, "the row %.40q has a second number in %s", r.name, m.section)
		}
		*value = &x
		return nil
	})
}

// limitRows applies RHS and RANGES. The objective's right-hand side is minus its constant.
func (m *mpsReader) limitRows() error {
	if m.objectiveName != "" && m.objective == nil {
		return errorf(0, 0, "OBJNAME names %.40q, which is not a row of type N", m.objectiveName)
	}
	if m.objective != nil && m.byName[m.objective.name].side != nil {
		m.add(m.objective, -*m.byName[m.objective.name].side)
	}
	for _, declared := range m.rows {
		r, side := m.byName[declared.name], 0.0
		if r.side != nil {
			side = *r.side
		}
		if r.kind == 'G' || r.kind == 'E' {
			r.low = side
		}
		if r.kind == 'L' || r.kind == 'E' {
			r.high = side
		}
		if r.width == nil || r.kind == 'N' {
			continue
		}
		far, width := &r.high, math.Abs(*r.width)
		if r.kind == 'L' || r.kind == 'E' && *r.width < 0 {
			far, width = &r.low, -width
		}
		var exact bool
		*far, exact = addDecimals(side, width)
		if !exact && side == math.Trunc(side) && math.Abs(width) < hugeRange && width == math.Trunc(width) {
			return m.src.errorAt(r.rangeAt, "with this range the limit of row %.40q is an integer too large for a double", r.name)
		}
	}
	return nil
}

// hugeRange is the size from which writers of MPS mean infinity.
const hugeRange = 1e20

func (m *mpsReader) bound(fields []word) error {
	kind := strings.ToUpper(fields[0].text)
	named, value, err := m.boundFields(kind, fields)
	if err != nil {
		return err
	}
	j, err := m.declaredColumn(named)
	if err != nil {
		return err
	}
	c := &m.columns[j]
	m.bounded[j] = true
	c.integer = c.integer || kind == "BV" || kind == "LI" || kind == "UI"
	switch kind {
	case "LO", "LI":
		c.low = value
	case "UP", "UI":
		c.high = value
		if value < 0 && c.low == 0 {
			c.low = math.Inf(-1) // by the format's custom
		}
	case "FX":
		c.low, c.high = value, value
	case "BV":
		c.low, c.high = 0, 1
	case "FR":
		c.low, c.high = math.Inf(-1), math.Inf(1)
	case "MI":
		c.low = math.Inf(-1)
	case "PL":
		c.high = math.Inf(1)
	case "SC", "SI":
		return m.src.errorAt(named.at, "variable %.40q is semi-continuous, which is not supported", named.text)
	default:
		return m.src.errorAt(fields[0].at, "%.40q is not a kind of bound", fields[0].text)
	}
	return nil
}

// boundFields takes apart "kind [vector] variable [number]".
func (m *mpsReader) boundFields(kind string, fields []word) (named word, value float64, err error) {
	rest := fields[1:]
	hasValue := kind != "BV" && kind != "FR" && kind != "MI" && kind != "PL" || len(rest) == 3
	if !hasValue && len(rest) == 2 {
		_, isColumn := m.index[rest[1].text]
		hasValue = !isColumn && isNumber(rest[1].text)
	}
	if hasValue && len(rest) > 1 {
		value, err = m.number(rest[len(rest)-1])
		rest, hasValue = rest[:len(rest)-1], false
	}
	if hasValue || len(rest) < 1 || len(rest) > 2 {
		return named, 0, m.src.errorAt(fields[0].at, "a line of BOUNDS has a kind such as UP, a name, a variable and a number")
	}
	if len(rest) == 2 && err == nil {
		err = m.oneSet(rest[0])
	}
	return rest[len(rest)-1], value, err
}

// boundIntegers follows the custom that an integer with no bounds at all is 0 or 1.
func (m *mpsReader) boundIntegers() {
	warned := false
	for j := range m.columns {
		if c := &m.columns[j]; c.integer && !m.bounded[int32(j)] {
			c.high = 1
			if !warned {
				m.src.warnAt(c.name.at, "", "integers without bounds, such as %.40q, are read as 0 or 1", c.name.text)
			}
			warned = true
		}
	}
}

// product adds an entry of Q. QCMATRIX means xᵀQx and the others half of that; QUADOBJ and
// QSECTION list only one triangle.
func (m *mpsReader) product(fields []word) error {
	if len(fields) != 3 {
		return m.src.errorAt(fields[0].at, "a line of %s has two variables and a number", m.section)
	}
	i, err := m.declaredColumn(fields[0])
	if err != nil {
		return err
	}
	j, err := m.declaredColumn(fields[1])
	if err != nil {
		return err
	}
	q, err := m.number(fields[2])
	if m.section == "QMATRIX" || m.section != "QCMATRIX" && i == j {
		q /= 2
	}
	m.add(m.quadratic, q, i, j)
	return err
}
