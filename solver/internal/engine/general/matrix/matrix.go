// Package matrix is the linear programme over the placements: a variable for each position and rank.
//
// It is far larger than the polyhedral bound of family linear, and sees what that cannot: forbidden
// placements, and rules between two positions or two items, which it adds as cuts (hall.go). Reduced
// costs soon rule most placements out, and the programme is then built again without them.
package matrix

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/lp"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/shape"
	"github.com/permopt/permopt/solver/internal/search"
)

// Fits reports whether the programme is small enough for a dense tableau.
func Fits(d *model.Domain) bool {
	const mostCells = 1 << 12
	return !d.Signed && !d.Boolean && d.N*len(d.Values) <= mostCells
}

// A System is the linear part of a model, by cell: position·ranks + rank. Threads share it.
type System struct {
	domain *model.Domain
	costs  []float64
	rows   []lp.Row
	pairs  []shape.Rule
}

// More rows than this would make each pivot too slow, and are left to propagation.
const mostRows = 128

// New returns the system of a domain that [Fits], or nil if it would say no more than an assignment
// problem does. Costs may be nil.
func New(d *model.Domain, costs []float64, rules *shape.Rules) *System {
	s, g := &System{domain: d, costs: costs}, d.Graph()
	if costs == nil {
		s.costs = make([]float64, d.N*len(d.Values))
	}
	for _, rule := range rules.Rest {
		sum := shape.SumOf(g, rule.Node)
		if len(sum.Pairs)+len(sum.Rest) > 0 || len(s.rows) == mostRows {
			continue
		}
		constant, coefs := sum.Placements(g)
		margin := 4*sum.Noise + rule.Error + 8*model.Epsilon*sum.Size
		s.rows = append(s.rows, lp.Row{Entries: model.Sparse(coefs), Lo: rule.Within.Low - constant - margin, Hi: rule.Within.High - constant + margin})
	}
	for _, rule := range rules.Pairs {
		if g.Full || !slices.ContainsFunc(rule.Atoms[:], isPlace) {
			s.pairs = append(s.pairs, rule)
		}
	}
	s.rows = slices.DeleteFunc(s.rows, func(r lp.Row) bool { return r.Lo > r.Hi })
	if len(s.rows)+len(s.pairs) == 0 {
		return nil
	}
	return s
}

// A Programme solves a system over the open cells of one node after another. It serves one thread.
type Programme struct {
	*System
	lp      *lp.LP
	cells   []int    // of each column
	columns []int    // of each cell, or −1
	cuts    []lp.Row // by cell; the last rows of the programme
	open    []bool

	// What the last solve found, by cell: the solution, and how far taking the cell would raise the bound.
	Shares, Excesses []float64
}

// Programme returns a programme that starts with the cuts of another, which may be nil.
func (s *System) Programme(from *Programme) *Programme {
	size := len(s.costs)
	p := &Programme{System: s, columns: slices.Repeat([]int{-1}, size), open: make([]bool, size), Shares: make([]float64, size), Excesses: make([]float64, size)}
	if from != nil {
		p.cuts = slices.Clone(from.cuts)
	}
	return p
}

// Solve returns a proven bound on the costs when each position takes one of its ranks. It adds cuts for
// so many rounds at most. If shrink is set, later calls will mostly be for fewer cells.
func (p *Programme) Solve(ranksOf [][]int, cutoff float64, rounds int, shrink bool, effort *search.Effort) float64 {
	p.restrict(ranksOf, shrink)
	for round := 0; ; round++ {
		p.lp.Iterations = 0
		status := p.lp.Solve(lp.Limits{Cutoff: cutoff, Stopped: effort.Run.Stopped})
		effort.Run.Iterations.Add(p.lp.Iterations)
		effort.Spend(int(p.lp.Iterations+2) * len(p.cells) * len(p.lp.Rows()) / cellsPerStep)
		if status == lp.Infeasible {
			return p.lp.Bound()
		}
		for column, cell := range p.cells {
			p.Shares[cell], p.Excesses[cell] = p.lp.Value(column), max(0, p.lp.Reduced()[column])
		}
		bound := p.lp.Bound()
		if round == rounds || status != lp.Optimal || !p.separate(effort) {
			return bound
		}
	}
}

// A pivot passes this many cells of the tableau in the time of one step.
const cellsPerStep = 12

func (p *Programme) restrict(ranksOf [][]int, shrink bool) {
	clear(p.open)
	k, count, missing := len(p.domain.Values), 0, false
	for i, ranks := range ranksOf {
		for _, rank := range ranks {
			p.open[i*k+rank], missing = true, missing || p.columns[i*k+rank] < 0
		}
		count += len(ranks)
	}
	if missing || shrink && 2*count < len(p.cells) {
		p.build()
	}
	for column, cell := range p.cells {
		upper := 0.0
		if p.open[cell] {
			upper = 1
		}
		if _, old := p.lp.Bounds(column); old != upper {
			p.lp.SetBounds(column, 0, upper)
		}
	}
}

// build makes the programme of the open cells.
func (p *Programme) build() {
	d, k := p.domain, len(p.domain.Values)
	p.cells = p.cells[:0]
	clear(p.Shares)
	var costs []float64
	positions, stocks := make([]lp.Row, d.N), make([]lp.Row, k)
	for cell, isOpen := range p.open {
		p.columns[cell] = -1
		if isOpen {
			entry := model.Entry[float64]{Pos: len(p.cells), Coef: 1}
			p.columns[cell], p.cells, costs = entry.Pos, append(p.cells, cell), append(costs, p.costs[cell])
			positions[cell/k].Entries = append(positions[cell/k].Entries, entry)
			stocks[cell%k].Entries = append(stocks[cell%k].Entries, entry)
		}
	}
	p.lp = lp.New(make([]float64, len(costs)), slices.Repeat([]float64{1}, len(costs)))
	p.lp.SetCosts(costs)
	for _, row := range positions {
		p.lp.AddRow(lp.Row{Entries: row.Entries, Lo: 1, Hi: 1})
	}
	for rank, row := range stocks {
		row.Lo, row.Hi = math.Inf(-1), float64(d.Supply[rank])
		if d.Full() {
			row.Lo = row.Hi
		}
		p.lp.AddRow(row)
	}
	for _, row := range slices.Concat(p.rows, p.cuts) {
		p.addRow(row)
	}
}

// addRow adds a row that is given by cell.
func (p *Programme) addRow(row lp.Row) {
	var entries []model.Entry[float64]
	for _, e := range row.Entries {
		if column := p.columns[e.Pos]; column >= 0 {
			entries = append(entries, model.Entry[float64]{Pos: column, Coef: e.Coef})
		}
	}
	p.lp.AddRow(lp.Row{Entries: entries, Lo: row.Lo, Hi: row.Hi})
}
