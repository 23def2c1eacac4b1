package stages

import (
	"slices"

	"github.com/permopt/permopt/solver/internal/model/graph"
	"github.com/permopt/permopt/solver/internal/model/ratio"
)

// stageOf returns the last position that a node without places looks at, or −1.
func (c *compiler) stageOf(n *graph.Node) int {
	if !n.Wide {
		stage := -1
		for _, atom := range n.Atoms[:n.AtomCount()] {
			stage = max(stage, atom.Index)
		}
		return stage
	}
	stage, known := c.stages[n]
	if !known {
		for _, arg := range n.Args {
			stage = max(stage, c.stageOf(arg))
		}
		c.stages[n] = stage
	}
	return stage
}

// rewrite returns an equal node that has no places, and whose long sums and maxima are chains of
// partial ones, so that each needs one register. It returns nil if there is none.
func (c *compiler) rewrite(n *graph.Node) *graph.Node {
	if !n.Wide && c.placesOf(n) == noPlace {
		return n
	}
	image, known := c.rewrote[n]
	if !known && !c.stopped() {
		image = c.rewriteAnew(n)
		c.rewrote[n] = image
	}
	return image
}

func (c *compiler) rewriteAnew(n *graph.Node) *graph.Node {
	switch {
	case c.placesOf(n) >= 0 && n.Op != graph.List:
		return c.rewriteSum(nil, ratio.Ratio{}, []graph.Term{unit(n)})
	case n.Op == graph.Sum:
		terms := make([]graph.Term, len(n.Args))
		for i, arg := range n.Args {
			terms[i] = graph.Term{Weight: n.Weight(i), Node: arg}
		}
		return c.rewriteSum(n, n.ExactConstant(), terms)
	case n.Op == graph.Min || n.Op == graph.Max:
		return c.rewriteExtreme(n)
	}
	args := make([]*graph.Node, len(n.Args))
	for i, arg := range n.Args {
		args[i] = c.rewrite(arg)
		if args[i] == nil {
			return nil
		}
	}
	if slices.Equal(args, n.Args) {
		return n
	}
	return withArgs(c.graph, n, args)
}

// rewriteSum returns the original, if there is one, where nothing changes.
func (c *compiler) rewriteSum(original *graph.Node, constant ratio.Ratio, terms []graph.Term) *graph.Node {
	staged, fits := c.termsByPosition(terms)
	if !fits {
		return nil
	}
	last := c.chain(staged, func(terms []graph.Term) *graph.Node { return c.graph.Sum(ratio.Ratio{}, terms...) })
	if original != nil && haveNodes(last, original.Args) {
		return original
	}
	return c.graph.Sum(constant, last...)
}

func (c *compiler) rewriteExtreme(n *graph.Node) *graph.Node {
	sign := 1
	if n.Op == graph.Min {
		sign = -1
	}
	terms := make([]graph.Term, len(n.Args))
	for i, arg := range n.Args {
		terms[i].Node = arg
		if c.placesOf(arg) >= 0 && arg.Op == graph.Sum && len(arg.Args) == 1 && arg.Weight(0).Equal(ratio.One) {
			terms[i] = graph.Term{Weight: arg.ExactConstant(), Node: arg.Args[0]} // so that a constant of 0 makes no group of its own
		}
	}
	args, fits := c.extremesByPosition(terms, sign)
	if !fits {
		return nil
	}
	terms = terms[:0]
	for _, arg := range args {
		terms = append(terms, unit(arg))
	}
	join := func(terms []graph.Term) *graph.Node {
		nodes := make([]*graph.Node, len(terms))
		for i, t := range terms {
			nodes[i] = t.Node
		}
		return withArgs(c.graph, n, nodes)
	}
	last := c.chain(terms, join)
	if haveNodes(last, n.Args) {
		return n
	}
	return join(last)
}

func haveNodes(terms []graph.Term, nodes []*graph.Node) bool {
	return slices.EqualFunc(terms, nodes, func(t graph.Term, n *graph.Node) bool { return t.Node == n })
}

// chain joins terms stage by stage. It returns those of the last stage, with one for all before.
func (c *compiler) chain(terms []graph.Term, join func([]graph.Term) *graph.Node) []graph.Term {
	last, earlier := -1, 0
	for _, t := range terms {
		last = max(last, c.stageOf(t.Node))
	}
	for _, t := range terms {
		if stage := c.stageOf(t.Node); stage >= 0 && stage < last {
			earlier++
		}
	}
	if earlier < 2 {
		return terms
	}
	slices.SortStableFunc(terms, func(a, b graph.Term) int { return c.stageOf(a.Node) - c.stageOf(b.Node) })
	var open []graph.Term
	for i, t := range terms {
		if len(open) > 1 && c.stageOf(t.Node) > c.stageOf(terms[i-1].Node) {
			part := join(open)
			c.partial[part] = true
			open = []graph.Term{unit(part)}
		}
		open = append(open, t)
	}
	return open
}
