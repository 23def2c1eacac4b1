package stages

import (
	"fmt"
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/model/graph"
	"github.com/permopt/permopt/solver/internal/model/ratio"
	"github.com/permopt/permopt/solver/internal/model/shape"
)

// This file turns terms by item into terms by position: Σᵢ w[i]·f(finish[pos(i)] − due[i]) is
// Σₚ w[x[p]]·f(finish[p] − due[x[p]]). Terms that differ only in their item and their numbers form a
// group, and those numbers become tables.

// Each group costs every stage some instructions, so a programme has at most this many.
const mostGroups = 24

// A placeUse is the one item whose place a node depends on, or else one of these.
type placeUse int

const (
	noPlace       placeUse = -1
	severalPlaces placeUse = -2
)

func (c *compiler) placesOf(n *graph.Node) placeUse {
	if n.Op == graph.Place {
		return placeUse(n.Index)
	}
	use, known := c.places[n]
	if known {
		return use
	}
	use = noPlace
	for _, arg := range n.Args {
		switch other := c.placesOf(arg); {
		case use == noPlace:
			use = other
		case other != noPlace && other != use:
			use = severalPlaces
		}
	}
	c.places[n] = use
	return use
}

// A group has for each item a term, whose node is nil if the item has none.
type group []graph.Term

// nodes returns a node for every item. Those without one borrow another's.
func (g group) nodes() []*graph.Node {
	lender := g[slices.IndexFunc(g, func(t graph.Term) bool { return t.Node != nil })].Node
	nodes := slices.Repeat([]*graph.Node{lender}, len(g))
	for item, t := range g {
		if t.Node != nil {
			nodes[item] = t.Node
		}
	}
	return nodes
}

// grouped sorts the terms of one place into groups, and returns the others as they are.
func (c *compiler) grouped(terms []graph.Term) (groups []group, others []graph.Term, fits bool) {
	byForm, forms := map[int][]group{}, forms{c, map[*graph.Node]int{}, map[string]int{}}
	for _, t := range terms {
		item := c.placesOf(t.Node)
		if item < 0 {
			others = append(others, t)
			continue
		}
		form := forms.of(t.Node)
		at := slices.IndexFunc(byForm[form], func(g group) bool { return g[item].Node == nil })
		if at < 0 {
			c.groups++
			if c.groups > mostGroups {
				return nil, nil, false
			}
			at, groups = len(byForm[form]), append(groups, make(group, c.N))
			byForm[form] = append(byForm[form], groups[len(groups)-1])
		}
		byForm[form][at][item] = t
	}
	return groups, others, true
}

// termsByPosition returns terms without places that have the same sum.
func (c *compiler) termsByPosition(terms []graph.Term) (staged []graph.Term, fits bool) {
	groups, others, fits := c.grouped(terms)
	for _, g := range groups {
		weights := c.numbers(func(item int) ratio.Ratio { return g[item].Weight })
		body := c.template(g.nodes())
		for p := range c.N {
			others = append(others, graph.Term{Weight: ratio.One, Node: c.graph.Product(weights(p), body(p))})
		}
	}
	for _, t := range others {
		t.Node = c.rewrite(t.Node)
		if t.Node == nil {
			return nil, false
		}
		staged = append(staged, t)
	}
	return staged, fits
}

// extremesByPosition returns nodes without places that have the same maximum as the sums of each term's
// weight and node. If the sign is −1 it is the minimum.
func (c *compiler) extremesByPosition(terms []graph.Term, sign int) (staged []*graph.Node, fits bool) {
	groups, others, fits := c.grouped(terms)
	for _, g := range groups {
		// An item without a term gets an offset that takes it out of the running.
		size := 0.0
		for _, t := range g {
			if t.Node != nil {
				size = max(size, t.Node.Size()+math.Abs(t.Weight.Float()))
			}
		}
		offsets := c.numbers(func(item int) ratio.Ratio {
			if g[item].Node == nil {
				return ratio.Spelled(-float64(sign) * math.Ceil(2*size+1))
			}
			return g[item].Weight
		})
		body := c.template(g.nodes())
		for p := range c.N {
			others = append(others, graph.Term{Node: c.graph.Sum(ratio.Ratio{}, unit(offsets(p)), unit(body(p)))})
		}
	}
	for _, t := range others {
		n := c.rewrite(c.graph.Sum(t.Weight, unit(t.Node)))
		if n == nil {
			return nil, false
		}
		staged = append(staged, n)
	}
	return staged, fits
}

func unit(n *graph.Node) graph.Term { return graph.Term{Weight: ratio.One, Node: n} }

// rulesByPosition returns rules without places that every feasible point meets.
func (c *compiler) rulesByPosition(rules []shape.Rule) (staged []shape.Rule, fits bool) {
	var excesses []graph.Term // by item: node + weight ≤ 0
	for _, rule := range rules {
		if c.placesOf(rule.Node) >= 0 {
			excesses = c.appendExcess(excesses, rule.Node, rule.Within.High)
			excesses = c.appendExcess(excesses, c.graph.Scale(rule.Node, ratio.One.Neg()), -rule.Within.Low)
			continue
		}
		n := c.rewrite(rule.Node)
		if n == nil {
			return nil, false
		}
		staged = append(staged, shape.Rule{Node: n, Within: graph.Range{Low: rule.Within.Low - n.Error, High: rule.Within.High + n.Error}})
	}
	nodes, fits := c.extremesByPosition(excesses, 1)
	for _, n := range nodes {
		staged = append(staged, shape.Rule{Node: n, Within: graph.Range{Low: math.Inf(-1), High: 2 * n.Error}})
	}
	return staged, fits
}

func (c *compiler) appendExcess(excesses []graph.Term, n *graph.Node, limit float64) []graph.Term {
	if limit >= n.High+n.Error {
		return excesses
	}
	exact := ratio.Spelled(limit + n.Error)
	if n.Sharp() {
		per := float64(n.Per)
		exact = ratio.New(int64(math.Floor(max(limit, n.Low-1)*per+0.25)), n.Per)
	}
	return append(excesses, graph.Term{Weight: exact.Neg(), Node: n})
}

// forms numbers nodes so that those of one group have one number.
type forms struct {
	*compiler
	known map[*graph.Node]int
	byKey map[string]int
}

func (f forms) of(n *graph.Node) int {
	form, known := f.known[n]
	if known {
		return form
	}
	key := []byte{byte(n.Op)}
	switch {
	case n.Op == graph.Const:
	case f.placesOf(n) == noPlace:
		key = fmt.Append(key, "#", n.ID)
	default:
		if n.Table != nil {
			key = fmt.Appendf(key, "%p", n.Table)
		}
		for _, arg := range n.Args {
			key = fmt.Append(key, ",", f.of(arg))
		}
	}
	form, known = f.byKey[string(key)]
	if !known {
		form = len(f.byKey)
		f.byKey[string(key)] = form
	}
	f.known[n] = form
	return form
}
