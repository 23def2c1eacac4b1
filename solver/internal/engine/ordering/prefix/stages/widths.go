package stages

import (
	"slices"

	"github.com/permopt/permopt/solver/internal/model/graph"
	"github.com/permopt/permopt/solver/internal/model/shape"
)

// addWidthTerm takes a term |offset + scale·(line[pos(a)] − line[pos(b)])|, where the line is a running
// total of widths and the sign within depends only on which item comes first.
func (c *compiler) addWidthTerm(t shape.Term) bool {
	if t.Op != graph.Abs {
		return false
	}
	constant, ends := graph.Terms(t.Args[0])
	isEnd := func(t graph.Term) bool { return t.Node.Op == graph.Select && t.Node.Args[1].Op == graph.Place }
	if len(ends) != 2 || !isEnd(ends[0]) || !isEnd(ends[1]) || !ends[0].Weight.Equal(ends[1].Weight.Neg()) {
		return false
	}
	if ends[0].Weight.Sign() < 0 {
		slices.Reverse(ends)
	}
	line := ends[0].Node.Args[0]
	if line != ends[1].Node.Args[0] || !c.measureLine(line) {
		return false
	}
	cuts, scale := c.Cuts, ends[0].Weight.Float()
	a, b := ends[0].Node.Args[1].Index, ends[1].Node.Args[1].Index
	aFirst := scale*(cuts.Widths[a]-cuts.own[a]+cuts.own[b]) - constant.Float()
	bFirst := scale*(cuts.Widths[b]-cuts.own[b]+cuts.own[a]) + constant.Float()
	if min(aFirst, bFirst) < 0 {
		return false
	}
	cuts.Order[a*c.N+b] += t.Weight * aFirst
	cuts.Order[b*c.N+a] += t.Weight * bFirst
	cuts.Flow[a*c.N+b] += t.Weight * scale
	cuts.Flow[b*c.N+a] += t.Weight * scale
	return true
}

// measureLine reports whether entry p of a list is a constant, plus the widths of the items before
// position p, plus a number for the item there. Only the first list is looked at.
func (c *compiler) measureLine(line *graph.Node) bool {
	if c.line != nil {
		return c.line == line && c.Cuts != nil && c.Cuts.Widths != nil
	}
	c.line = line
	if len(line.Args) < c.N || c.N > mostItemsWithCuts {
		return false
	}
	start, last := c.additive(line.Args[c.N-1], c.N)
	if last == nil || slices.Min(last[0]) < 0 {
		return false
	}
	widths, own := last[0], last[c.N-1]
	for p, entry := range line.Args[:c.N] {
		constant, weights := c.additive(entry, p+1)
		differs := func(w []float64) bool { return !slices.Equal(w, widths) }
		if weights == nil || constant != start || !slices.Equal(weights[p], own) || slices.ContainsFunc(weights[:p], differs) {
			return false
		}
	}
	cuts := c.cuts()
	cuts.Widths, cuts.own = widths, own
	return true
}

// additive returns a node as a constant plus a weight for the item in each of the first positions, or nil.
func (c *compiler) additive(n *graph.Node, positions int) (constant float64, weights [][]float64) {
	exact, terms := graph.Terms(n)
	weights = slices.Collect(slices.Chunk(make([]float64, positions*c.N), c.N))
	for _, t := range terms {
		atom := t.Node.Atoms[0]
		if t.Node.AtomCount() != 1 || atom.Op != graph.Rank || atom.Index >= positions {
			return 0, nil
		}
		grid := c.graph.Tabulate(t.Node)
		if grid == nil {
			return 0, nil
		}
		weight := t.Weight.Float()
		for item, x := range grid.Values {
			weights[atom.Index][item] += weight * x
		}
	}
	return exact.Float(), weights
}
