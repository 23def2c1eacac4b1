package presolve

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/graph"
	"github.com/permopt/permopt/solver/internal/model/ratio"
)

const (
	// The tables that formulas become hold at most this many numbers in all.
	mostTableCells = 1 << 22
	// Terms of two atoms become quadratic assignments if they have at most this many shapes, and are
	// more than a ring of neighbours, for which n² flows would be nearly all zeros.
	mostLayers = 4
)

// tables are the terms of one or two atoms, as an assignment and some quadratic assignments.
type tables struct {
	constant   ratio.Ratio
	assignment []ratio.Ratio // nil if there is none
	layers     []*layer
}

// A layer is the terms of two atoms that share a grid.
type layer struct {
	grid    *graph.Grid
	atom    graph.Op
	weights []ratio.Ratio // for each pair of atoms
	cells   []ratio.Ratio // of the grid, once it is cleared of fractions
}

// tables sorts terms into tables, and reports whether they all fit.
func (l *lowerer) tables(terms []graph.Term) (t tables, fits bool) {
	n, k := l.stated.N, len(l.stated.Values)
	pairs := len(slices.DeleteFunc(slices.Clone(terms), func(t graph.Term) bool { return t.Node.AtomCount() == 1 }))
	// Beside other formulas only the graph's engines fit, and they have no use for flows.
	if pairs > 0 && (pairs <= n || model.FormulaPart.Within(l.allowed)) || l.cells+n*k > mostTableCells {
		return t, false
	}
	// A few terms fill little of a table. That pays only if it leaves no formula at all.
	if 2*len(terms) < n && (model.FormulaPart.Within(l.allowed) || l.rows*n*k > mostTableCells) {
		return t, false
	}
	if pairs < len(terms) {
		t.assignment = make([]ratio.Ratio, n*k)
	}
	for _, term := range terms {
		grid := l.graph.Tabulate(term.Node)
		switch {
		case grid == nil || l.stopped():
			return t, false
		case term.Node.AtomCount() == 1:
			t.addSingle(term, grid, n, k)
		case !l.addPair(&t, term, grid):
			return t, false
		}
	}
	l.cells += len(t.assignment)
	return t, true
}

// addSingle adds a function of what stands in one position, or of where one rank stands.
func (t *tables) addSingle(term graph.Term, grid *graph.Grid, n, k int) {
	atom := term.Node.Atoms[0]
	if atom.Op == graph.Rank {
		for rank := range k {
			cell := &t.assignment[atom.Index*k+rank]
			*cell = cell.Add(term.Weight.Mul(grid.Exact(rank)))
		}
		return
	}
	var leftOut ratio.Ratio
	if grid.Rows > n {
		leftOut = grid.Exact(n)
	}
	t.constant = t.constant.Add(term.Weight.Mul(leftOut))
	for position := range n {
		cell := &t.assignment[position*k+atom.Index]
		*cell = cell.Add(term.Weight.Mul(grid.Exact(position).Sub(leftOut)))
	}
}

func (l *lowerer) addPair(t *tables, term graph.Term, grid *graph.Grid) (fits bool) {
	a, b, n := term.Node.Atoms[0], term.Node.Atoms[1], l.stated.N
	if a.Op != b.Op || a.Op == graph.Place && !l.graph.Full {
		return false
	}
	at := slices.IndexFunc(t.layers, func(y *layer) bool { return y.grid == grid })
	if at < 0 {
		l.cells += n*n + len(grid.Values)
		if len(t.layers) == mostLayers || l.cells > mostTableCells {
			return false
		}
		at, t.layers = len(t.layers), append(t.layers, &layer{grid: grid, atom: a.Op, weights: make([]ratio.Ratio, n*n)})
	}
	cell := &t.layers[at].weights[a.Index*n+b.Index]
	*cell = cell.Add(term.Weight)
	return true
}

// addTo puts the tables into a source, and reports whether doubles spell all their numbers. If they are
// fractions, the whole source is multiplied by their denominator, and its divisor too.
func (t *tables) addTo(source *model.Source) (spelled bool) {
	form := &source.Decimals
	source.Fractions.Terms = append(source.Fractions.Terms, model.Monomial{Coef: t.constant})
	for cell, x := range form.Assignment[:min(len(form.Assignment), len(t.assignment))] {
		t.assignment[cell] = t.assignment[cell].Add(ratio.Spelled(x))
	}
	if t.assignment != nil {
		form.Assignment = nil
	}
	s := speller{factor: ratio.One, exact: true}
	for _, y := range t.layers {
		y.clearGrid()
	}
	if denominator := t.denominator(); denominator > 1 && denominator <= math.MaxInt32 && source.Divisor <= math.MaxInt32 {
		s.factor = ratio.New(denominator, 1)
		s.multiply(source)
		source.Divisor = max(source.Divisor, 1) * denominator
	}
	if t.assignment != nil {
		form.Assignment = s.spellAll(t.assignment, s.factor)
	}
	for _, y := range t.layers {
		table := model.Quadratic[float64]{Flow: s.spellAll(y.weights, s.factor), Distance: s.spellAll(y.cells, ratio.One)}
		if y.atom == graph.Place { // the weights are then between items, and the grid between positions
			table.Flow, table.Distance = table.Distance, table.Flow
		}
		form.Quadratic = append(slices.Clip(form.Quadratic), table)
	}
	return s.exact
}

// clearGrid makes the grid's cells whole, where doubles do not spell them, at the weights' expense.
func (y *layer) clearGrid() {
	y.cells = make([]ratio.Ratio, len(y.grid.Values))
	for cell := range y.cells {
		y.cells[cell] = y.grid.Exact(cell)
	}
	denominator := denominatorOf(y.cells)
	if denominator <= 1 {
		return
	}
	factor := ratio.New(denominator, 1)
	for cell := range y.cells {
		y.cells[cell] = y.cells[cell].Mul(factor)
	}
	for pair := range y.weights {
		y.weights[pair] = y.weights[pair].Quo(factor)
	}
}

func (t *tables) denominator() int64 {
	common := denominatorOf(t.assignment)
	for _, y := range t.layers {
		common = ratio.CommonMultiple(common, denominatorOf(y.weights))
	}
	return common
}

// denominatorOf returns the common denominator of the numbers that no double spells, or 0 if it is too large.
func denominatorOf(numbers []ratio.Ratio) int64 {
	common := int64(1)
	for i := 0; i < len(numbers) && common != 0; i++ {
		if denominator := numbers[i].Denominator(); denominator == 0 || common%denominator != 0 {
			if _, spelled := numbers[i].Spell(); !spelled {
				common = ratio.CommonMultiple(common, denominator)
			}
		}
	}
	return common
}

// A speller turns rationals into doubles, and remembers if one changed.
type speller struct {
	factor ratio.Ratio
	exact  bool
}

func (s *speller) spell(x ratio.Ratio) float64 {
	if !s.exact {
		return x.Float()
	}
	nearest, same := x.Spell()
	s.exact = same
	return nearest
}

func (s *speller) spellAll(numbers []ratio.Ratio, factor ratio.Ratio) []float64 {
	spelled := make([]float64, len(numbers))
	for i, x := range numbers {
		spelled[i] = s.spell(x.Mul(factor))
	}
	return spelled
}

// multiply scales the numbers of a source by the factor.
func (s *speller) multiply(source *model.Source) {
	source.Decimals = source.Decimals.Map(func(x float64) float64 { return s.spell(ratio.Spelled(x).Mul(s.factor)) })
	for i, m := range source.Fractions.Terms {
		source.Fractions.Terms[i].Coef = m.Coef.Mul(s.factor)
	}
	for i, square := range source.Fractions.Squares {
		source.Fractions.Squares[i].Weight = square.Weight.Mul(s.factor)
	}
}
