package format

import (
	"math"

	"google.golang.org/protobuf/proto"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

// maxNamed limits the rows and the columns of a program, well above what the service takes.
const maxNamed = 1_000_000

// A program is a mixed-integer model, as the readers of MPS, LP and OPB build it.
// Only a pure 0/1 program becomes a problem.
type program struct {
	src       *source
	name      string
	maximize  bool
	objective *row // nil if there is none
	rows      []*row
	columns   []column
	index     map[string]int32 // of columns
	terms     int
	factors   int
}

type column struct {
	name      word // where it first appears
	integer   bool
	low, high float64
}

type row struct {
	name      string
	sum       *permoptv1.Expression
	low, high float64
}

func newProgram(src *source) *program { return &program{src: src, index: map[string]int32{}} }

func newRow(name string) *row {
	return &row{name: name, sum: &permoptv1.Expression{}, low: math.Inf(-1), high: math.Inf(1)}
}

// column returns the index of the named column. A new one is continuous, from 0 up.
func (p *program) column(name word) int32 {
	j, known := p.index[name.text]
	if !known {
		j = int32(len(p.columns))
		p.index[name.text] = j
		p.columns = append(p.columns, column{name: name, high: math.Inf(1)})
	}
	return j
}

// add adds a coefficient times a product of columns, perhaps of none, to a row.
func (p *program) add(r *row, coefficient float64, columns ...int32) {
	if coefficient == 0 {
		return
	}
	if len(columns) == 0 {
		if sum, exact := addDecimals(r.sum.Constant, coefficient); exact {
			r.sum.Constant = sum
			return
		}
	}
	r.sum.Terms = append(r.sum.Terms, &permoptv1.Term{Coefficient: coefficient, Variables: columns})
	p.terms, p.factors = p.terms+1, p.factors+len(columns)
}

// checkSize is for readers to call as they go.
func (p *program) checkSize(at int) error {
	switch {
	case p.terms > maxParts || p.factors > maxNumbers:
		return p.src.errorAt(at, "the model passes the limit of %d terms or %d factors", maxParts, maxNumbers)
	case len(p.columns) > maxNamed || len(p.rows) > maxNamed:
		return p.src.errorAt(at, "the model passes the limit of %d rows or variables", maxNamed)
	}
	return nil
}

func (p *program) problem() (*permoptv1.Problem, error) {
	p.removeAuxiliaries()
	if len(p.columns) == 0 {
		return nil, p.src.errorAt(p.src.end(), "the model has no variables")
	}
	problem := &permoptv1.Problem{
		Name:   p.name,
		Domain: &permoptv1.Domain{Kind: &permoptv1.Domain_Booleans{Booleans: &permoptv1.Booleans{Size: int32(len(p.columns))}}},
	}
	for j, c := range p.columns {
		if err := p.restrict(int32(j), c); err != nil {
			return nil, err
		}
		problem.Variables = append(problem.Variables, c.name.text)
	}
	if r := p.objective; r != nil {
		objective := &permoptv1.Objective{Name: r.name, Sense: &permoptv1.Objective_Minimize{Minimize: r.sum}}
		if p.maximize {
			objective.Sense = &permoptv1.Objective_Maximize{Maximize: r.sum}
		}
		problem.Objectives = append(problem.Objectives, objective)
	}
	for _, r := range p.rows {
		if math.IsInf(r.low, 1) || math.IsInf(r.high, -1) || math.IsNaN(r.low) || math.IsNaN(r.high) {
			return nil, errorf(0, 0, "no number meets the infinite limit of the row %.60q", r.name)
		}
		constraint := &permoptv1.Constraint{Name: r.name, Expression: r.sum}
		if !math.IsInf(r.low, -1) {
			constraint.Min = proto.Float64(r.low)
		}
		if !math.IsInf(r.high, 1) {
			constraint.Max = proto.Float64(r.high)
		}
		if constraint.Min != nil || constraint.Max != nil {
			problem.Constraints = append(problem.Constraints, constraint)
		}
	}
	return problem, nil
}

// restrict refuses a column that can take a value other than 0 and 1, and adds a row for each
// bound that cuts off one of the two.
func (p *program) restrict(j int32, c column) error {
	const only = "permopt solves models whose variables are all 0 or 1"
	switch {
	case !c.integer && (c.low != c.high || c.low != 0 && c.low != 1):
		return p.src.errorAt(c.name.at, "variable %.40q is continuous; %s", c.name.text, only)
	case c.low <= -1 || c.high >= 2:
		return p.src.errorAt(c.name.at, "variable %.40q is a general integer, from %v to %v; %s", c.name.text, c.low, c.high, only)
	}
	bound := func(name string) *row {
		r := newRow(name + " bound of " + c.name.text)
		p.add(r, 1, j)
		p.rows = append(p.rows, r)
		return r
	}
	if c.low > 0 {
		bound("lower").low = c.low
	}
	if c.high < 1 {
		bound("upper").high = c.high
	}
	return nil
}
