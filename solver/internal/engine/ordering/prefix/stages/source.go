package stages

import (
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/graph"
	"github.com/permopt/permopt/solver/internal/model/shape"
)

// A source is the formulas that a programme is made from.
type source struct {
	graph     *graph.Graph
	objective *graph.Node
	rules     []shape.Rule
	ranks     []int // of each item, ascending; nil if each is its own
}

// withCopies returns the formulas of a domain with repeated values, in a graph where each copy is an item.
func (s source) withCopies(d *model.Domain) source {
	copies := source{graph: graph.New(d.N, d.N, true), rules: slices.Clone(s.rules)}
	var numbers []float64
	for rank, supply := range d.Supply {
		for range supply {
			copies.ranks, numbers = append(copies.ranks, rank), append(numbers, float64(rank))
		}
	}
	g, table, images := copies.graph, graph.NewTable(numbers, 1), map[*graph.Node]*graph.Node{}
	for _, n := range graph.Reachable(s.roots()...) {
		args, terms := make([]*graph.Node, len(n.Args)), []graph.Term{}
		for i, arg := range n.Args {
			args[i] = images[arg]
		}
		switch n.Op {
		case graph.Rank:
			images[n] = g.Lookup(table, g.Rank(n.Index))
		case graph.Const, graph.Sum:
			for i, arg := range args {
				terms = append(terms, graph.Term{Weight: n.Weight(i), Node: arg})
			}
			images[n] = g.Sum(n.ExactConstant(), terms...)
		default:
			images[n] = withArgs(g, n, args)
		}
	}
	copies.objective = images[s.objective]
	for i, rule := range s.rules {
		copies.rules[i].Node, copies.rules[i].Grid = images[rule.Node], g.Tabulate(images[rule.Node])
	}
	return copies
}

// mirrored returns the formulas for the inverse of the point.
func (s source) mirrored() source {
	roots, rules := s.graph.Mirror(s.roots()...), slices.Clone(s.rules)
	for i := range rules {
		rules[i].Node = roots[1+i] // a grid stays right, since its atoms keep their order
	}
	return source{graph: s.graph, objective: roots[0], rules: rules}
}

func (s source) roots() []*graph.Node {
	roots := []*graph.Node{s.objective}
	for _, rule := range s.rules {
		roots = append(roots, rule.Node)
	}
	return roots
}

// orderCopies lets the copies of a value come only in turn, so that a set says just how many are placed.
func (c *compiler) orderCopies() {
	for item := 1; item < len(c.ranks); item++ {
		if c.ranks[item] == c.ranks[item-1] {
			c.addNeed(item, item-1)
		}
	}
}

// Point returns the model's point for an order of the items. It may be the same slice.
func (p *Program) Point(order []int) []int {
	if p.ranks == nil {
		return p.Order(order)
	}
	point := make([]int, len(order))
	for position, item := range order {
		point[position] = p.ranks[item]
	}
	return point
}

// Order is the inverse of Point.
func (p *Program) Order(point []int) []int {
	order := make([]int, len(point))
	switch {
	case p.mirrored:
		for item, position := range point {
			order[position] = item
		}
	case p.ranks != nil:
		used := make([]int, len(point))
		for position, rank := range point {
			first, _ := slices.BinarySearch(p.ranks, rank)
			order[position] = first + used[rank]
			used[rank]++
		}
	default:
		return point
	}
	return order
}
