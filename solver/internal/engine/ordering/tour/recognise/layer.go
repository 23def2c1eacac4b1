package recognise

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/graph"
	"github.com/permopt/permopt/solver/internal/model/shape"
)

// An expression is the terms of a node, and the quadratic assignments of a form. Those are kept as
// tables, since a dense flow would make a node for each of its cells.
type expression struct {
	*shape.Sum
	tables []model.Quadratic[float64]
}

func expressionOf(d *model.Domain, e *model.Expr) expression {
	if e.Parts()&model.QuadraticPart == 0 {
		return expression{Sum: shape.SumOf(d.Graph(), d.Node(e))}
	}
	others := model.Source{Decimals: e.Float}
	others.Decimals.Quadratic = nil
	sum := shape.SumOf(d.Graph(), others.ToNode(d))
	sum.Noise, sum.Size = sum.Noise+e.Noise, e.Magnitude
	return expression{sum, e.Float.Quadratic}
}

// A link joins two slots.
type link struct {
	from, to int
	weight   float64
}

// A layer is Σ (weight of the link between two slots + background)·matrix[what stands in them], over
// all ordered pairs of slots. No slot has links with more than two others.
type layer struct {
	links      []link
	background float64
	matrix     func() []float64
}

// layers returns the part of an expression that consists of layers, when the slots are the atoms of one
// kind, and its other terms of several atoms.
func (e expression) layers(d *model.Domain, slot graph.Op) (layers []layer, others expression) {
	others.Sum = &shape.Sum{Rest: e.Rest}
	for _, table := range e.tables {
		if y, isLayer := layerOfTable(d, slot, table); isLayer {
			layers = append(layers, y)
		} else {
			others.tables = append(others.tables, table)
		}
	}
	type kind struct {
		grid  *graph.Grid
		atoms [2]graph.Op
	}
	index, groups := map[kind]int{}, [][]shape.Term{}
	for _, t := range e.Pairs {
		k := kind{t.Grid, [2]graph.Op{t.Atoms[0].Op, t.Atoms[1].Op}}
		if _, known := index[k]; !known {
			index[k], groups = len(groups), append(groups, nil)
		}
		groups[index[k]] = append(groups[index[k]], t)
	}
	for _, terms := range groups {
		if y, isLayer := layerOfTerms(d, slot, terms); isLayer {
			layers = append(layers, y)
		} else {
			others.Pairs = append(others.Pairs, terms...)
		}
	}
	return layers, others
}

// terms returns those of several atoms. The diagonals of the tables are not among them.
func (e expression) terms(d *model.Domain) []shape.Term {
	source := model.Source{Decimals: model.Form[float64]{Quadratic: e.tables}}
	ofTables := shape.SumOf(d.Graph(), source.ToNode(d))
	isSingle := func(t shape.Term) bool { return t.AtomCount() == 1 }
	return slices.Concat(e.Pairs, e.Rest, ofTables.Pairs, slices.DeleteFunc(ofTables.Rest, isSingle))
}

func layerOfTable(d *model.Domain, slot graph.Op, table model.Quadratic[float64]) (y layer, ok bool) {
	between, matrix := table.Flow, table.Distance
	if slot == graph.Place {
		if !d.IsPermutation() {
			return y, false
		}
		between, matrix = matrix, between
	}
	y, ok = linksOf(between, d.N)
	y.matrix = func() []float64 { return matrix }
	return y, ok && (y.background == 0 || d.IsPermutation())
}

// layerOfTerms takes terms that share a grid. Either their atoms are the slots and the grid is the matrix,
// or, in the mirrored spelling, the grid holds the links and their weights make up the matrix.
func layerOfTerms(d *model.Domain, slot graph.Op, terms []shape.Term) (y layer, ok bool) {
	n, grid, atoms := d.N, terms[0].Grid, terms[0].Atoms
	if atoms[0].Op != atoms[1].Op {
		return y, false
	}
	if atoms[0].Op == slot {
		partners := newPartners(n)
		for _, t := range terms {
			if !partners.join(t.Atoms[0].Index, t.Atoms[1].Index) {
				return y, false
			}
			y.links = append(y.links, link{t.Atoms[0].Index, t.Atoms[1].Index, t.Weight})
		}
		y.matrix = func() []float64 { return grid.Values }
		return y, true
	}
	if !d.IsPermutation() {
		return y, false
	}
	y, ok = linksOf(grid.Values, n)
	y.matrix = func() []float64 {
		matrix := make([]float64, n*n)
		for _, t := range terms {
			matrix[t.Atoms[0].Index*n+t.Atoms[1].Index] += t.Weight
		}
		return matrix
	}
	return y, ok
}

// linksOf takes a table between slots apart. Of any three cells in a row, one is the background. A dense
// table fails within its first row.
func linksOf(table []float64, n int) (y layer, ok bool) {
	for _, background := range slices.Compact(slices.Concat([]float64{0}, table[1:4])) {
		y, ok = layer{background: background}, true
		partners := newPartners(n)
		for cell := 0; cell < n*n && ok; cell++ {
			if table[cell] != background && cell%(n+1) != 0 {
				y.links = append(y.links, link{cell / n, cell % n, table[cell] - background})
				ok = partners.join(cell/n, cell%n)
			}
		}
		if ok {
			break
		}
	}
	return y, ok
}

// size bounds the sum of the sizes of a layer's summands.
func (y layer) size(matrix []float64) float64 {
	largest, total, weights := 0.0, 0.0, 0.0
	for _, x := range matrix {
		x = math.Abs(x)
		total += x
		if x > largest {
			largest = x
		}
	}
	for _, l := range y.links {
		weights += math.Abs(l.weight)
	}
	return weights*largest + math.Abs(y.background)*total
}

// Partners hold for each slot the two at most that it is linked with.
type partners [][2]int

const none = -1

func newPartners(slots int) partners { return slices.Repeat(partners{{none, none}}, slots) }

// join records a link, and reports whether there was room for it.
func (p partners) join(a, b int) bool { return p.add(a, b) && p.add(b, a) }

func (p partners) add(slot, other int) bool {
	for i, partner := range p[slot] {
		if partner == other || partner == none {
			p[slot][i] = other
			return true
		}
	}
	return false
}
