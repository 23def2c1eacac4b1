// Package separation solves the polyhedral relaxation as in Pichugina, "New Bounds in Linear
// Combinatorial Optimization": it starts from the box of the values, adds the facets that the
// solution violates, solves again by the dual simplex, and drops rows that stay slack.
package separation

import (
	"fmt"
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/lp"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/oracle"
	"github.com/permopt/permopt/solver/internal/search"
)

// The tableau is dense, and a solution of n positions lies on about n facets.
const (
	maxPositions = 500
	maxTableau   = 4_000_000 // constraints times variables
)

// Fits returns the reason that a model has no [Program], or nil. It reads after a method's name.
func Fits(m *model.Model) error {
	size := int64(len(m.Constraints)) * int64(m.N)
	switch {
	case !m.Boolean && m.N > maxPositions:
		return fmt.Errorf("takes at most %d positions, not %d", maxPositions, m.N)
	case size > maxTableau:
		return fmt.Errorf("takes at most %d for constraints times variables, not %d", maxTableau, size)
	}
	return nil
}

// A Program is the linear programme of a model, with the facets and cuts that it needs just now.
// With [FromTheStart], its first rows are the model's constraints.
type Program struct {
	*lp.LP
	// Domain has the model's ranks, but values that are centred and scaled to at most 1 in size,
	// so that one tolerance suits every problem.
	Domain *model.Domain

	run           *search.Run
	separator     *oracle.Separator
	center, scale float64 // a value of the model is center + scale·(that of Domain)
	cost          []float64
	floor         float64      // the objective is at least floor + cost·x
	lasting       int          // rows that are never dropped
	passing       []passingRow // the later ones
	candidates    []*candidate // the model's constraints, if they are added when violated
	previous      float64      // the cost at the last solve
	dropped       float64      // the cost when facets and cuts were last dropped
	x             []float64
}

// A passingRow may be dropped again.
type passingRow struct {
	idle      int        // the rounds since it was last binding
	candidate *candidate // nil for a facet or a cut
}

// A Policy says when the model's constraints are rows of the programme.
type Policy int

// The policies.
const (
	FromTheStart Policy = iota
	WhenViolated
)

// New returns the programme of a model that [Fits], or nil if the run stops. It has so many
// variables: the model's positions and, beyond them, places for what a partial permutation leaves.
func New(run *search.Run, m *model.Model, variables int, policy Policy) *Program {
	rows := len(m.Constraints)
	if !m.Boolean {
		rows += rowsPerVariable * variables
	}
	// Each entry of the tableau has one of twice its size in a row.
	if 3*lp.Bytes(rows, variables) > run.Memory {
		run.Stop(search.Memory)
		return nil
	}
	p := &Program{run: run, x: make([]float64, variables), previous: math.Inf(-1), dropped: math.Inf(-1)}
	p.rescale(m.Domain, variables)
	values := p.Domain.Values
	p.LP = lp.New(slices.Repeat(values[:1], variables), slices.Repeat(values[len(values)-1:], variables))
	p.separator = oracle.NewSeparator(p.Domain)

	cost, constant, noise := p.translate(m.Objective())
	p.cost, p.floor = model.Dense(cost, variables), constant-noise
	p.SetCosts(p.cost)
	for _, c := range m.Constraints {
		if run.Stopped() {
			return nil
		}
		entries, constant, noise := p.translate(c.Expr)
		row := lp.Row{Entries: entries, Lo: c.Min - constant - noise, Hi: c.Max - constant + noise}
		if policy == WhenViolated {
			p.candidates = append(p.candidates, newCandidate(row))
		} else {
			p.Require(row)
		}
	}
	if p.fixedSum() {
		total, noise := p.total(), float64(variables*(variables+1))*model.Epsilon
		p.Require(lp.Row{Entries: model.Sparse(slices.Repeat([]float64{1}, variables)), Lo: total - noise, Hi: total + noise})
	}
	return p
}

func (p *Program) rescale(d *model.Domain, variables int) {
	p.center = oracle.Circumscribe(d).Center
	p.scale = max(d.Values[len(d.Values)-1]-p.center, p.center-d.Values[0])
	if p.scale <= 0 {
		p.scale = 1
	}
	p.Domain = &model.Domain{N: variables, Stock: d.Stock, Supply: d.Supply, Total: d.Total, Signed: d.Signed, Boolean: d.Boolean}
	for _, v := range d.Values {
		p.Domain.Values = append(p.Domain.Values, (v-p.center)/p.scale)
	}
}

// fixedSum reports whether the coordinates of every point have the same sum, which is total.
func (p *Program) fixedSum() bool { return p.Domain.Full() && !p.Domain.Signed }

func (p *Program) total() (sum float64) {
	for rank, v := range p.Domain.Values {
		sum += v * float64(p.Domain.Supply[rank])
	}
	return sum
}

// A translated expression is off by the errors of its own numbers, of the scaled values, of the row
// and of the constant, each within twice the expression's noise.
const translationNoise = 8

// translate writes an expression as constant + row·x over the programme's domain, up to noise.
func (p *Program) translate(e *model.Expr) (row []model.Entry[float64], constant, noise float64) {
	var sum, mean float64
	for _, entry := range e.Float.Linear {
		sum += entry.Coef
	}
	constant = e.Float.Constant + sum*p.center
	if p.fixedSum() && len(e.Float.Linear) == p.Domain.N {
		mean = sum / float64(p.Domain.N) // a large one would make the row all but parallel to the sum
		constant += mean * p.scale * p.total()
	}
	for _, entry := range e.Float.Linear {
		row = append(row, model.Entry[float64]{Pos: entry.Pos, Coef: (entry.Coef - mean) * p.scale})
	}
	return row, constant, translationNoise * e.Noise
}

// Require adds a row for good. It must come before any solve.
func (p *Program) Require(row lp.Row) {
	p.AddRow(row)
	p.lasting++
}

// Cut adds row·x ≤ most until it has been slack for a while.
func (p *Program) Cut(row []model.Entry[float64], most float64) {
	p.AddRow(lp.Row{Entries: row, Lo: math.Inf(-1), Hi: most})
	p.passing = append(p.passing, passingRow{})
}

// Proven returns the bound on the model's objective that the last solve proved.
func (p *Program) Proven() float64 { return p.floor + p.Bound() }
