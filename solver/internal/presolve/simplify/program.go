package simplify

import (
	"cmp"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/band"
	"github.com/permopt/permopt/solver/internal/model/ratio"
)

type (
	form  = model.Form[int64]
	entry = model.Entry[int64]
)

const (
	// A step may double the sizes in a form, and must stay within what a [band.Row] can hold.
	largestSum = band.MaxSum / 4
	// A limit of this size or more stands for none.
	unlimited = band.MaxSum
	// Doubles hold every integer up to this.
	largestWhole = 1 << 53
)

// A program is a model in integers. Its objectives count the levels of the given model's.
// It shares slices with that model, so a step replaces them and never writes to them.
type program struct {
	Options
	domain     *model.Domain // only its shape counts
	values     []int64       // by rank
	objectives []form
	rows       []row

	moves      moves
	level      func(int64) int64 // from the objective's value to the given one's level; nil if they are equal
	changed    bool              // enough to be worth a new model
	infeasible bool
}

// A row holds a form within a span.
type row struct {
	form
	band.Span
	divisor int64 // what the given constraint has been divided by
}

func newRow(f form, within band.Span) row { return row{f, within, 1} }

func isAffine(f *form) bool { return isLinear(f) && len(f.Assignment) == 0 }

func isLinear(f *form) bool { return len(f.Terms)+len(f.Squares)+len(f.Quadratic) == 0 }

// newProgram returns nil for a model that has a formula, or numbers that are inexact or too large.
func newProgram(m *model.Model, options Options) *program {
	fits := m.Every(func(e *model.Expr) bool {
		return e.Parts().Within(model.FormParts) && e.Exact() && e.Magnitude < largestSum*e.Value(1)
	})
	values, _ := m.Scaled()
	if values == nil { // then there are only tables
		values = model.CountUp[int64](len(m.Values))
	}
	if !fits || max(-values[0], values[len(values)-1]) > largestWhole {
		return nil
	}
	p := &program{Options: options, domain: m.Domain, values: values, rows: make([]row, len(m.Constraints))}
	for _, e := range m.Objectives {
		p.objectives = append(p.objectives, *e.Int)
	}
	limit := func(l model.Level) int64 {
		if max(l, -l) > largestSum {
			return unlimited * int64(cmp.Compare(l, 0))
		}
		return int64(l)
	}
	for i, c := range m.Constraints {
		p.rows[i] = newRow(*c.Int, band.Span{Low: limit(c.Lo), High: limit(c.Hi)})
		if c.Lo > min(c.Hi, largestSum) || c.Hi < -largestSum {
			return nil // engines see at once that it cannot hold
		}
	}
	return p
}

// forms returns the objectives and the rows' forms, to be read or replaced.
func (p *program) forms() []*form {
	all := make([]*form, 0, len(p.objectives)+len(p.rows))
	for i := range p.objectives {
		all = append(all, &p.objectives[i])
	}
	for i := range p.rows {
		all = append(all, &p.rows[i].form)
	}
	return all
}

// trial returns a copy on which steps can be tried.
func (p *program) trial() *program {
	q := *p
	q.objectives, q.rows, q.moves = slices.Clone(p.objectives), slices.Clone(p.rows), slices.Clone(p.moves)
	return &q
}

// moveTo changes to the permutations of some ascending values, each with its supply.
func (p *program) moveTo(n int, values []int64, supply []int, way move) {
	var all []float64
	for stock, v := range values {
		all = append(all, slices.Repeat([]float64{float64(v)}, supply[stock])...)
	}
	p.enter(model.Permutations(all, n, p.domain.Signed, p.domain.Subset), way)
}

func (p *program) enter(d *model.Domain, way move) {
	p.domain, p.moves, p.changed = d, append(p.moves, way), true
	p.values = make([]int64, len(d.Values))
	for rank, v := range d.Values {
		p.values[rank] = int64(v)
	}
}

// stockValues returns the value of each stock of a permutation, without a sign.
func (p *program) stockValues() []int64 { return p.values[len(p.values)-len(p.domain.Supply):] }

// fixedTotal returns the sum of all positions, if every point has the same.
func (p *program) fixedTotal() (total int64, fixed bool) {
	d := p.domain
	if d.Signed || !d.Full() || float64(d.N)*float64(p.largest()) > largestSum {
		return 0, false
	}
	for rank, supply := range d.Supply {
		total += int64(supply) * p.values[rank]
	}
	return total, true
}

func (p *program) largest() int64 { return max(-p.values[0], p.values[len(p.values)-1]) }

func (p *program) valueStep() (step int64) {
	for _, v := range p.values {
		step = ratio.GCD(step, v-p.values[0])
	}
	return step
}

// reach returns a span that holds the sum of some entries at every point.
func (p *program) reach(entries []entry) (sums band.Span) {
	for _, e := range entries {
		a, b := e.Coef*p.values[0], e.Coef*p.values[len(p.values)-1]
		sums.Low, sums.High = sums.Low+min(a, b), sums.High+max(a, b)
	}
	return sums
}
