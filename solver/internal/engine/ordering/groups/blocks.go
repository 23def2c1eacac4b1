package groups

import (
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/graph"
	"github.com/permopt/permopt/solver/internal/model/ratio"
	"github.com/permopt/permopt/solver/internal/model/shape"
)

// A guess collects blocks of places that the formulas treat alike. The first to claim a place has it.
// Nothing rests on the guess being right: every term and rule is held against the blocks afterwards.
type guess struct {
	*layout
	graph   *graph.Graph
	blockOf []int // for each place, or none
	blocks  [][]int
	open    int // the places without a block
	seen    map[*graph.Node]bool
	tried   map[*graph.Grid]bool
}

func newGuess(l *layout, formulas *graph.Graph) *guess {
	g := &guess{layout: l, graph: formulas, blockOf: slices.Repeat([]int{none}, len(l.capacity)), open: len(l.capacity)}
	g.seen, g.tried = map[*graph.Node]bool{}, map[*graph.Grid]bool{}
	if l.sparePlace != none {
		g.claim([]int{l.sparePlace})
	}
	return g
}

func (g *guess) claim(places []int) {
	if len(places) == 0 || slices.ContainsFunc(places, func(p int) bool { return g.blockOf[p] != none }) {
		return
	}
	for _, p := range places {
		g.blockOf[p] = len(g.blocks)
	}
	g.blocks, g.open = append(g.blocks, slices.Sorted(slices.Values(places))), g.open-len(places)
}

// claimSmallest takes the sets of places that one formula tells apart, and tries the smallest that hold
// several items. A larger one may be all the other blocks, and a set of all is no block.
func (g *guess) claimSmallest(sets [][]int) {
	smallest := len(g.kind) - g.spares() - 1
	for _, places := range sets {
		if size := g.size(places); size > 1 {
			smallest = min(smallest, size)
		}
	}
	for _, places := range sets {
		if g.size(places) == smallest {
			g.claim(places)
		}
	}
}

func (g *guess) spares() int {
	if g.sparePlace == none {
		return 0
	}
	return g.capacity[g.sparePlace]
}

// finish makes one block of the places that nothing has claimed.
func (g *guess) finish() {
	var rest []int
	for p, block := range g.blockOf {
		if block == none {
			rest = append(rest, p)
		}
	}
	g.claim(rest)
}

// fromPairs looks at a matrix over the places for a value that joins them into blocks.
func (g *guess) fromPairs(matrix []float64) {
	if g.open == 0 || matrix == nil {
		return
	}
	n := len(g.capacity)
	values := []float64{matrix[1]}
	for cell, x := range matrix {
		if x != matrix[1] && (cell%(n+1) != 0 || g.capacity[cell/n] > 1) {
			values = append(values, x)
			break
		}
	}
	for _, same := range values {
		blockOf := model.CountUp[int](n)
		for p := range n {
			if first := slices.Index(matrix[p*n:][:p], same); first >= 0 && p != g.sparePlace {
				blockOf[p] = first
			}
		}
		if _, _, fits := g.sameOrNot(matrix, blockOf); fits {
			for _, block := range shape.Alike(model.CountUp[int](n), func(p int) int { return blockOf[p] }) {
				g.claim(block)
			}
		}
	}
}

// fromNode looks in a formula for sums, minima and maxima that take some places alike.
func (g *guess) fromNode(n *graph.Node) {
	if g.open == 0 || g.seen[n] || n.AtomCount() < 2 {
		return
	}
	g.seen[n] = true
	var terms []graph.Term
	switch n.Op {
	case graph.Sum:
		_, terms = graph.Terms(n)
	case graph.Min, graph.Max:
		for _, arg := range n.Args {
			terms = append(terms, graph.Term{Weight: ratio.One, Node: arg})
		}
	default:
		for _, arg := range n.Args {
			g.fromNode(arg)
		}
	}
	g.fromSingles(terms)
	g.fromClique(terms)
	for _, t := range terms {
		g.fromNode(t.Node)
	}
}

func (g *guess) fromSingles(terms []graph.Term) {
	type use struct {
		weight float64
		grid   *graph.Grid
	}
	var uses []use
	places := map[use][]int{}
	for _, t := range terms {
		if t.Node.AtomCount() != 1 {
			continue
		}
		switch u, atom := (use{t.Weight.Float(), g.graph.Tabulate(t.Node)}), t.Node.Atoms[0]; {
		case u.grid == nil:
		case atom.Op == g.itemAtom:
			g.fromLevels(u.grid)
		default:
			if places[u] == nil {
				uses = append(uses, u)
			}
			places[u] = append(places[u], atom.Index)
		}
	}
	sets := make([][]int, len(uses))
	for i, u := range uses {
		sets[i] = places[u]
	}
	g.claimSmallest(sets)
}

// fromClique takes the places of the terms that have two, if there are terms enough to join each to each.
func (g *guess) fromClique(terms []graph.Term) {
	var places []int
	for _, t := range terms {
		if t.Node.AtomCount() == 2 && t.Node.Op != graph.Sum && shape.BothAre(t.Node, g.placeAtom) {
			places = append(places, t.Node.Atoms[0].Index, t.Node.Atoms[1].Index)
		}
	}
	ends := len(places)
	slices.Sort(places)
	places = slices.Compact(places)
	if len(places) > 2 && ends >= len(places)*(len(places)-1) {
		g.claimSmallest([][]int{places})
	}
}

// fromLevels takes a function of an item's place that has two values, such as whether that is in some block.
func (g *guess) fromLevels(grid *graph.Grid) {
	if g.tried[grid] {
		return
	}
	g.tried[grid] = true
	if levels := shape.Alike(model.CountUp[int](len(grid.Values)), func(p int) float64 { return grid.Values[p] }); len(levels) == 2 {
		g.claimSmallest(levels)
	}
}

// count returns the number of blocks, without that of the spare items.
func (g *guess) count() int { return len(g.blocks) - min(g.spares(), 1) }
