package stages

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/model/graph"
	"github.com/permopt/permopt/solver/internal/model/shape"
)

// Cuts are the costs between all pairs of items. Where a comes before b, they cost Order[a][b] plus
// Flow[a][b] times their distance. That is the sum of the Gaps between their positions, or of the Widths
// of the items between them. So each gap or width is paid by the flow that crosses it, which depends only
// on the set placed (Picard and Queyranne, "On the one-dimensional space allocation problem").
type Cuts struct {
	Flow, Order  []float64 // row by row; no entry of Order is negative
	Gaps, Widths []float64 // one at least is nil, and none is negative

	ordered bool // whether Order has other entries than 0
	line    *graph.Node
	own     []float64 // how far into each item lies the point that the line's entries measure
}

func (c *compiler) cuts() *Cuts {
	if c.Cuts == nil {
		c.Cuts = &Cuts{Flow: make([]float64, c.N*c.N), Order: make([]float64, c.N*c.N)}
	}
	return c.Cuts
}

// normalize takes out of Order what a pair costs either way round, and returns the sum of that.
func (c *Cuts) normalize() (constant float64) {
	n := int(math.Sqrt(float64(len(c.Order))))
	for a := range n {
		for b := range a {
			least := min(c.Order[a*n+b], c.Order[b*n+a])
			c.Order[a*n+b] -= least
			c.Order[b*n+a] -= least
			constant += least
		}
	}
	c.ordered = slices.Max(c.Order) > 0
	return constant
}

// HasDistances reports whether there are gaps or widths.
func (c *Cuts) HasDistances() bool { return c != nil && (c.Gaps != nil || c.Widths != nil) }

// Pulls sets for each of the items left the flow to it from those placed, and returns the sum.
func (c *Cuts) Pulls(placed Set, left []int, pulls []float64) (cut float64) {
	n := len(pulls)
	clear(pulls)
	for a := range n {
		if !placed.Has(a) {
			continue
		}
		row := c.Flow[a*n:][:n]
		for _, b := range left {
			pulls[b] += row[b]
		}
	}
	for _, b := range left {
		cut += pulls[b]
	}
	return cut
}

// AddCuts adds to the cost of each lane what the Cuts charge for its item. Those left include the lanes'.
func (s *Step) AddCuts(position int, placed Set, left []int) {
	c, n := s.program.Cuts, s.program.N
	toLeft := func(matrix []float64, item int) (sum float64) {
		row := matrix[item*n:][:n]
		for _, b := range left {
			sum += row[b]
		}
		return sum
	}
	cut := c.Pulls(placed, left, s.pulls)
	for lane, item := range s.Items {
		passing := cut - s.pulls[item]
		if c.ordered {
			s.Costs[lane] += toLeft(c.Order, item)
		}
		if c.Widths != nil {
			s.Costs[lane] += c.Widths[item] * passing
		} else if position < len(c.Gaps) {
			s.Costs[lane] += c.Gaps[position] * (passing + toLeft(c.Flow, item))
		}
	}
}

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
// position p, plus a number for the item there. A programme has one such line.
func (c *compiler) measureLine(line *graph.Node) bool {
	if c.Cuts != nil && c.Cuts.line != nil {
		return c.Cuts.line == line
	}
	if len(line.Args) < c.N {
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
	cuts.line, cuts.Widths, cuts.own = line, widths, own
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
