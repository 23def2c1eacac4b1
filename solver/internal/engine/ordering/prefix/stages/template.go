package stages

import (
	"slices"

	"github.com/permopt/permopt/solver/internal/model/graph"
	"github.com/permopt/permopt/solver/internal/model/ratio"
)

// A template returns for a position the node that belongs to whichever item stands there.
type template func(position int) *graph.Node

// numbers returns the template of a number for each item.
func (c *compiler) numbers(of func(item int) ratio.Ratio) template {
	entries := make([]ratio.Ratio, c.N)
	for item := range entries {
		entries[item] = of(item)
	}
	if !slices.ContainsFunc(entries, func(x ratio.Ratio) bool { return !x.Equal(entries[0]) }) {
		constant := c.graph.Const(entries[0])
		return func(int) *graph.Node { return constant }
	}
	table := graph.NewExactTable(entries, 1)
	return func(p int) *graph.Node { return c.graph.Lookup(table, c.graph.Rank(p)) }
}

// template returns the template of a node for each item. They all have one form.
func (c *compiler) template(nodes []*graph.Node) template {
	return templates{c, map[*graph.Node][]knownTemplate{}}.of(nodes)
}

// templates remembers its work, since a node may be reached along very many paths.
type templates struct {
	*compiler
	known map[*graph.Node][]knownTemplate
}

type knownTemplate struct {
	nodes []*graph.Node
	template
}

func (t templates) of(nodes []*graph.Node) template {
	for _, known := range t.known[nodes[0]] {
		if slices.Equal(known.nodes, nodes) {
			return known.template
		}
	}
	build, built := t.builder(nodes), make([]*graph.Node, t.N)
	once := func(p int) *graph.Node {
		if built[p] == nil {
			built[p] = build(p)
		}
		return built[p]
	}
	t.known[nodes[0]] = append(t.known[nodes[0]], knownTemplate{nodes, once})
	return once
}

func (t templates) builder(nodes []*graph.Node) template {
	first, g := nodes[0], t.graph
	constants := func(item int) ratio.Ratio { return nodes[item].ExactConstant() }
	switch {
	case first.Op == graph.Const:
		return t.numbers(constants)
	case first.Op == graph.Place:
		return func(p int) *graph.Node { return g.Const(ratio.Int(p)) }
	case t.placesOf(first) == noPlace:
		return func(int) *graph.Node { return first }
	}
	args := make([]template, len(first.Args))
	for i := range args {
		column := make([]*graph.Node, len(nodes))
		for item, n := range nodes {
			column[item] = n.Args[i]
		}
		args[i] = t.of(column)
	}
	if first.Op != graph.Sum {
		return func(p int) *graph.Node { return withArgs(g, first, at(args, p)) }
	}
	constant, weights := t.numbers(constants), make([]template, len(args))
	for i := range weights {
		weights[i] = t.numbers(func(item int) ratio.Ratio { return nodes[item].Weight(i) })
	}
	return func(p int) *graph.Node {
		terms := []graph.Term{unit(constant(p))}
		for i, arg := range args {
			terms = append(terms, unit(g.Product(weights[i](p), arg(p))))
		}
		return g.Sum(ratio.Ratio{}, terms...)
	}
}

func at(templates []template, position int) []*graph.Node {
	nodes := make([]*graph.Node, len(templates))
	for i, t := range templates {
		nodes[i] = t(position)
	}
	return nodes
}

// withArgs returns the node that does the same to other arguments. It is no atom, constant or sum.
func withArgs(g *graph.Graph, n *graph.Node, args []*graph.Node) *graph.Node {
	switch n.Op {
	case graph.Product:
		return g.Product(args[0], args[1])
	case graph.Min:
		return g.Min(args...)
	case graph.Max:
		return g.Max(args...)
	case graph.Abs:
		return g.Abs(args[0])
	case graph.Floor:
		return g.Floor(args[0])
	case graph.AtMostZero:
		return g.AtMost(args[0], g.Const(ratio.Ratio{}))
	case graph.IsZero:
		return g.Equal(args[0], g.Const(ratio.Ratio{}))
	case graph.Lookup:
		return g.Lookup(n.Table, args...)
	case graph.List:
		return g.List(args...)
	}
	return g.Select(args[0], args[1])
}
