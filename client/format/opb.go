package format

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

// maxNegated limits the negated literals of one product, since k of them expand to 2ᵏ terms.
const maxNegated = 16

// An opbReader reads the format of the Pseudo-Boolean Competition, with its products.
type opbReader struct {
	*program
	in lexer
}

func readOPB(src *source) (*permoptv1.Problem, error) {
	r := opbReader{program: newProgram(src)}
	r.in = lexer{src: src, signs: "+-*~:;<>=", comment: func(c rune, startsLine bool) bool { return c == '*' && startsLine }}
	for r.in.take(); r.in.now.kind != endOfFile; {
		if err := r.statement(); err != nil {
			return nil, err
		}
	}
	if err := r.orderByNumber(); err != nil {
		return nil, err
	}
	for j := range r.columns {
		r.columns[j].integer, r.columns[j].high = true, 1
	}
	return r.problem()
}

func (r *opbReader) statement() error {
	c, start := newRow(""), r.in.now
	switch keyword := strings.ToLower(start.text); {
	case keyword == "soft" || start.is("["):
		return r.src.errorAt(start.at, "soft constraints are not supported")
	case (keyword == "min" || keyword == "max") && r.in.after(start).is(":"):
		if r.objective != nil {
			return r.src.errorAt(start.at, "a second objective: OPB files with several are not supported")
		}
		r.objective, r.maximize = c, keyword == "max"
		r.in.now = r.in.after(r.in.after(start))
	default:
		r.rows = append(r.rows, c)
	}
	for r.in.now.kind != relation && !r.in.now.is(";") {
		if err := r.term(c); err != nil {
			return err
		}
	}
	if c != r.objective {
		if text := r.in.now.text; text == "<" || text == ">" { // strict for some, not for others
			return r.in.want("<=, >= or =")
		}
		direction, err := r.in.relation()
		if err != nil {
			return err
		}
		x, err := r.in.limit()
		if err != nil {
			return err
		}
		limitBy(&c.low, &c.high, direction, x)
	}
	if !r.in.accept(";") {
		return r.in.want(`";"`)
	}
	return r.checkSize(start.at)
}

// term reads a coefficient and its literals, and expands each ~x as 1 − x.
func (r *opbReader) term(into *row) error {
	start := r.in.now
	coefficient, _ := r.in.signum()
	if r.in.now.kind != numeral {
		return r.in.want("a coefficient, a relation or \";\"")
	}
	x, err := r.src.number(r.in.take().word)
	if err != nil {
		return err
	}
	var plain, negated []int32
	for r.in.accept("*"); r.in.now.kind == identifier || r.in.now.is("~"); r.in.accept("*") {
		literals := &plain
		if r.in.accept("~") {
			literals = &negated
		}
		if r.in.now.kind != identifier || !isASCIILetter(r.in.now.text[0]) {
			return r.in.want("a variable")
		}
		*literals = append(*literals, r.column(r.in.take().word))
	}
	if len(negated) > maxNegated {
		return r.src.errorAt(start.at, "a product passes the limit of %d negated literals", maxNegated)
	}
	for subset := range 1 << len(negated) {
		columns, signed := slices.Clone(plain), coefficient*x
		for i, j := range negated {
			if subset>>i&1 == 1 {
				columns, signed = append(columns, j), -signed
			}
		}
		r.add(into, signed, columns...)
		if err := r.checkSize(start.at); err != nil {
			return err
		}
	}
	return nil
}

func isASCIILetter(c byte) bool { return 'a' <= c|0x20 && c|0x20 <= 'z' }

// orderByNumber puts variables named x1, x2, … in that order, with any that the header counts and
// no row uses. Other names stay in the order in which they appear.
func (r *opbReader) orderByNumber() error {
	highest := 0
	for _, c := range r.columns {
		number, err := strconv.Atoi(c.name.text[1:])
		if err != nil || number < 1 || c.name.text != "x"+strconv.Itoa(number) {
			return nil
		}
		highest = max(highest, number)
	}
	if declared := r.declaredVariables(); declared > maxNamed {
		return r.src.errorAt(0, "%d variables pass the limit of %d", declared, maxNamed)
	} else if declared >= highest {
		for number := 1; number <= declared; number++ {
			r.column(word{text: "x" + strconv.Itoa(number)})
		}
	}
	slices.SortFunc(r.columns, func(a, b column) int {
		return cmp.Or(len(a.name.text)-len(b.name.text), strings.Compare(a.name.text, b.name.text))
	})
	moved := make([]int32, len(r.columns))
	for j, c := range r.columns {
		moved[r.index[c.name.text]] = int32(j)
	}
	for _, c := range append(r.rows, cmp.Or(r.objective, newRow(""))) {
		for _, term := range c.sum.Terms {
			for i, j := range term.Variables {
				term.Variables[i] = moved[j]
			}
		}
	}
	return nil
}

// declaredVariables reads "* #variable= 20" in the first line, or returns 0.
func (r *opbReader) declaredVariables() int {
	header, _, _ := strings.Cut(strings.TrimSpace(r.src.text), "\n")
	_, rest, _ := strings.Cut(header, "#variable=")
	count, _, _ := strings.Cut(strings.TrimSpace(rest), " ")
	declared, _ := strconv.Atoi(count)
	return declared
}
