package format

import (
	"math"
	"strings"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

// An lpReader reads the LP format of CPLEX, with its quadratic terms.
type lpReader struct {
	*program
	in       lexer
	binaries []int32
}

type lpSection int

const (
	noSection lpSection = iota
	lpMinimize
	lpMaximize
	lpConstraints
	lpBounds
	lpIntegers
	lpBinaries
	lpUnsupported
	lpEnd
)

var lpHeadings = map[string]lpSection{
	"minimize": lpMinimize, "minimise": lpMinimize, "minimum": lpMinimize, "min": lpMinimize,
	"maximize": lpMaximize, "maximise": lpMaximize, "maximum": lpMaximize, "max": lpMaximize,
	"subject to": lpConstraints, "such that": lpConstraints, "st": lpConstraints, "st.": lpConstraints, "s.t.": lpConstraints,
	"lazy constraints": lpConstraints, "user cuts": lpConstraints,
	"bounds": lpBounds, "bound": lpBounds,
	"generals": lpIntegers, "general": lpIntegers, "gen": lpIntegers, "integers": lpIntegers, "integer": lpIntegers,
	"binaries": lpBinaries, "binary": lpBinaries, "bin": lpBinaries,
	"semi-continuous": lpUnsupported, "semis": lpUnsupported, "semi": lpUnsupported, "sos": lpUnsupported,
	"general constraints": lpUnsupported, "pwlobj": lpUnsupported,
	"end": lpEnd,
}

func readLP(src *source) (*permoptv1.Problem, error) {
	r := lpReader{program: newProgram(src)}
	r.in = lexer{src: src, signs: `+-*^:<>=\`, comment: func(c rune, _ bool) bool { return c == '\\' }}
	r.in.take()
	if section, _ := r.heading(); section != lpMinimize && section != lpMaximize && section != lpConstraints {
		return nil, r.in.want("Minimize or Maximize, as in the LP format of CPLEX")
	}
	for section := noSection; section != lpEnd; {
		if r.in.now.kind == endOfFile {
			src.warnAt(src.end(), "", "the file ends without End: is it cut short?")
			break
		}
		var err error
		if section, err = r.section(); err != nil {
			return nil, err
		}
	}
	for _, j := range r.binaries {
		c := &r.columns[j]
		c.low, c.high = max(c.low, 0), min(c.high, 1)
	}
	return r.problem()
}

// heading returns the section that begins here, if any, and its last lexeme. A heading starts a
// line. Its word may also name a row or a variable, as what follows it shows.
func (r *lpReader) heading() (lpSection, lexeme) {
	first := r.in.now
	if first.kind == endOfFile {
		return lpEnd, first
	}
	if first.kind != identifier || !first.startsLine {
		return noSection, first
	}
	name, next := strings.ToLower(first.text), r.in.after(first)
	if name == "semi" && next.is("-") {
		return lpUnsupported, r.in.after(next)
	}
	if section := lpHeadings[name+" "+strings.ToLower(next.text)]; section != noSection && !next.startsLine {
		if colon := r.in.after(next); colon.is(":") {
			next = colon
		}
		return section, next
	}
	section := lpHeadings[name]
	_, isVariable := r.index[first.text]
	switch alone := next.startsLine; {
	case next.is(":"), !alone && next.kind == relation:
		return noSection, first
	case section > lpConstraints && !alone && next.kind == sign:
		return noSection, first
	case (section == lpMinimize || section == lpMaximize) && (r.objective != nil || len(r.columns) > 0) && !alone:
		return noSection, first
	case isVariable && (!alone || first.at > 0 && r.src.text[first.at-1] != '\n'):
		return noSection, first
	}
	return section, first
}

func (r *lpReader) atHeading() bool {
	section, _ := r.heading()
	return section != noSection
}

// section reads a heading and what is under it.
func (r *lpReader) section() (lpSection, error) {
	section, last := r.heading()
	start := r.in.now
	r.in.now = r.in.after(last)
	if section == lpMinimize || section == lpMaximize {
		if r.objective != nil {
			return 0, r.src.errorAt(start.at, "a second objective: LP files with several are not supported")
		}
		r.maximize = section == lpMaximize
		return section, r.readObjective()
	}
	for section != lpEnd && !r.atHeading() {
		var err error
		switch section {
		case lpConstraints:
			err = r.constraint()
		case lpBounds:
			err = r.bound()
		case lpIntegers, lpBinaries:
			err = r.declare(section)
		default: // some writers add these headings with nothing under them
			err = r.src.errorAt(start.at, "semi-continuous variables, special ordered sets and general constraints are not supported")
		}
		if err == nil {
			err = r.checkSize(r.in.now.at)
		}
		if err != nil {
			return 0, err
		}
	}
	return section, nil
}

// label takes "name:" if it is there.
func (r *lpReader) label() string {
	if kind := r.in.now.kind; kind != identifier && kind != numeral || !r.in.after(r.in.now).is(":") {
		return ""
	}
	name := r.in.take()
	r.in.take()
	return name.text
}

func (r *lpReader) readObjective() error {
	r.objective = newRow("")
	r.objective.name = r.label()
	if err := r.sum(r.objective); err != nil {
		return err
	}
	if !r.atHeading() {
		return r.in.want("+, - or a heading such as Subject To")
	}
	return nil
}

// constraint reads "name: sum <= 5", "name: 2 <= sum" or "name: 2 <= sum <= 5".
func (r *lpReader) constraint() error {
	c := newRow(r.label())
	r.rows = append(r.rows, c)
	start := r.in.now
	leading, err := r.leadingLimit(&c.low, &c.high)
	if err == nil {
		err = r.sum(c)
	}
	if err == nil && (!leading || r.in.now.kind == relation) {
		err = r.trailingLimit(&c.low, &c.high)
	}
	switch now := r.in.now; {
	case err != nil:
		return err
	case now.is("-") && strings.HasPrefix(r.src.text[now.at:], "->"):
		return r.src.errorAt(now.at, "indicator constraints are not supported")
	case !now.startsLine && !r.in.after(now).is(":"):
		return r.src.errorAt(now.at, "a constraint ends with one number: move %.40q to the left, or to a new line", now.text)
	case c.low > c.high || math.IsInf(c.low, 1) || math.IsInf(c.high, -1):
		return r.src.errorAt(start.at, "no number is from %v to %v", c.low, c.high)
	}
	return nil
}

// leadingLimit takes "2 <=" if it is there.
func (r *lpReader) leadingLimit(low, high *float64) (found bool, err error) {
	ahead := r.in
	ahead.signum()
	if _, infinite := infinity(ahead.now.text); ahead.take().kind != numeral && !infinite || ahead.now.kind != relation {
		return false, nil
	}
	// In "0 >= 1", which stands for an empty row, the first number is the sum.
	ahead.take()
	ahead.signum()
	if ahead.take().kind == numeral && ahead.now.startsLine {
		return false, nil
	}
	x, err := r.in.limit()
	if err != nil {
		return false, err
	}
	direction, err := r.in.relation()
	limitBy(low, high, -direction, x)
	return true, err
}

func (r *lpReader) trailingLimit(low, high *float64) error {
	direction, err := r.in.relation()
	if err != nil {
		return err
	}
	x, err := r.in.limit()
	limitBy(low, high, direction, x)
	return err
}

// bound reads "x free", "x <= 1", "0 <= x" or "0 <= x <= 1".
func (r *lpReader) bound() error {
	low, high := math.NaN(), math.NaN()
	leading, err := r.leadingLimit(&low, &high)
	if err != nil {
		return err
	}
	if r.in.now.kind != identifier {
		return r.in.want("a variable")
	}
	j := r.column(r.in.take().word)
	switch {
	case !leading && strings.EqualFold(r.in.now.text, "free"):
		r.in.take()
		low, high = math.Inf(-1), math.Inf(1)
	case !leading || r.in.now.kind == relation:
		err = r.trailingLimit(&low, &high)
	}
	if !math.IsNaN(low) {
		r.columns[j].low = low
	}
	if !math.IsNaN(high) {
		r.columns[j].high = high
	}
	return err
}

func (r *lpReader) declare(section lpSection) error {
	if r.in.now.kind != identifier {
		return r.in.want("a variable")
	}
	j := r.column(r.in.take().word)
	r.columns[j].integer = true
	if section == lpBinaries {
		r.binaries = append(r.binaries, j)
	}
	return nil
}
