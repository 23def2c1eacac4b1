package stages

import (
	"math"
	"slices"
	"sync"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/graph"
	"github.com/permopt/permopt/solver/internal/model/shape"
)

// roundoff is the greatest relative error of one rounding.
const roundoff = 0x1p-53

// A compiler makes one attempt at a programme.
type compiler struct {
	*Program
	graph   *graph.Graph
	stopped func() bool

	// For each stage, what is left to its code.
	costs [][]shape.Term
	rules [][]shape.Rule
	links links
	terms int         // of the objective
	line  *graph.Node // the list that widths were looked for in

	places  map[*graph.Node]placeUse
	rewrote map[*graph.Node]*graph.Node
	stages  map[*graph.Node]int
	partial map[*graph.Node]bool // the partial sums and maxima that chain has made
	limited map[*graph.Node]graph.Range
	groups  int // of terms by item, so far
}

// Compile returns the programme of a model over all orders of some values. It returns nil if the
// model is no sequence, if its objective needs too large a state, or if stopped.
func Compile(m *model.Model, stopped func() bool) *Program {
	if !mayBeLayers(m) {
		return nil
	}
	rules := shape.RulesOf(m, stopped)
	stated := source{graph: m.Graph(), objective: m.Node(m.Objective()), rules: slices.Concat(rules.Singles, rules.Pairs, rules.Rest)}
	if !m.IsPermutation() {
		stated = stated.withCopies(m.Domain)
	}
	mirrored := sync.OnceValue(stated.mirrored)
	for _, relaxed := range []bool{false, true} {
		if stopped() || relaxed && (len(stated.rules) == len(rules.Singles) || stated.objective.Op == graph.Const) {
			return nil
		}
		c := newCompiler(stated.graph, stopped)
		c.Relaxed, c.ranks = relaxed, stated.ranks
		if c.compile(stated.objective, stated.rules) {
			return c.Program
		}
		c = newCompiler(stated.graph, stopped)
		c.Relaxed, c.mirrored = relaxed, true
		if stated.ranks == nil && c.compile(mirrored().objective, mirrored().rules) {
			return c.Program
		}
	}
	return nil
}

func newCompiler(g *graph.Graph, stopped func() bool) *compiler {
	n := g.Positions
	c := &compiler{
		Program: &Program{N: n, Stages: make([]*Stage, n)}, graph: g, stopped: stopped,
		costs: make([][]shape.Term, n), rules: make([][]shape.Rule, n), links: newLinks(n),
		places: map[*graph.Node]placeUse{}, rewrote: map[*graph.Node]*graph.Node{}, stages: map[*graph.Node]int{},
		partial: map[*graph.Node]bool{}, limited: map[*graph.Node]graph.Range{},
	}
	for p := range c.Stages {
		c.Stages[p] = &Stage{Place: make([]float64, n)}
	}
	return c
}

func (c *compiler) compile(objective *graph.Node, rules []shape.Rule) bool {
	if !c.addObjective(objective) || !c.addRules(rules) {
		return false
	}
	roundings := c.terms + 2*c.N + 4
	if c.Cuts != nil {
		c.Constant += c.Cuts.prepare(c.N)
		roundings += 2 * c.N
	}
	c.Noise += float64(roundings) * roundoff * c.Size
	c.Sharp = objective.Per > 0 && c.Noise*float64(objective.Per) < 0.125
	return c.assemble() && !c.stopped()
}

func (c *compiler) addObjective(objective *graph.Node) bool {
	constant, terms := graph.Terms(objective)
	c.Constant = constant.Float()
	c.Size = math.Abs(c.Constant)
	var pairs []shape.Term
	var byItem []graph.Term
	for _, exact := range terms {
		t := shape.Term{Weight: exact.Weight.Float(), Node: exact.Node, Grid: c.graph.Tabulate(exact.Node)}
		switch {
		case t.Grid != nil && t.AtomCount() == 1:
			c.addSingle(t.Atoms[0], func(choice int) float64 { return t.Weight * t.Grid.Values[choice] })
		case t.Grid != nil && t.Atoms[0].Op == t.Atoms[1].Op:
			pairs = append(pairs, t)
		case c.placesOf(t.Node) == severalPlaces && c.addWidthTerm(t):
		default:
			byItem = append(byItem, exact)
			continue
		}
		c.count(t)
	}
	return c.addPairs(pairs) && c.addCosts(byItem)
}

// count allows for the rounding of a term.
func (c *compiler) count(t shape.Term) {
	c.terms++
	c.Size += math.Abs(t.Weight) * t.Size()
	c.Noise += math.Abs(t.Weight) * t.Error
}

// addSingle adds a cost that depends on one atom.
func (c *compiler) addSingle(atom *graph.Node, cost func(choice int) float64) {
	for choice := range c.N {
		if atom.Op == graph.Rank {
			c.Stages[atom.Index].Place[choice] += cost(choice)
		} else {
			c.Stages[choice].Place[atom.Index] += cost(choice)
		}
	}
}

// addCosts hands terms to the code of the stages.
func (c *compiler) addCosts(terms []graph.Term) bool {
	terms, rewritten := c.termsByPosition(terms)
	if !rewritten {
		return false
	}
	for _, exact := range terms {
		t := shape.Term{Weight: exact.Weight.Float(), Node: exact.Node}
		p := max(c.stageOf(t.Node), 0)
		c.costs[p] = append(c.costs[p], t)
		c.Stages[p].Floor += t.Range().Low
		c.count(t)
	}
	return true
}

// addRules takes every rule, or in a relaxed attempt those that keep the state small.
func (c *compiler) addRules(rules []shape.Rule) bool {
	var byItem []shape.Rule
	for _, rule := range rules {
		carried := true
		switch {
		case c.stopped():
			return false
		case rule.Grid != nil && rule.AtomCount() == 1:
			c.addSingle(rule.Atoms[0], func(choice int) float64 { return barrier(rule.Allows(rule.Grid.Values[choice])) })
		case rule.Grid != nil && rule.Atoms[0].Op == rule.Atoms[1].Op:
			carried = c.addPairRule(rule)
		default:
			carried = false
		}
		if !carried && !c.Relaxed {
			byItem = append(byItem, rule)
		}
	}
	c.orderCopies()
	c.closeNeeds()
	staged, rewritten := c.rulesByPosition(byItem)
	for _, rule := range staged {
		c.limit(rule.Node, rule.Within)
	}
	return rewritten
}

// barrier is the cost of what a rule allows or forbids.
func barrier(allowed bool) float64 {
	if allowed {
		return 0
	}
	return math.Inf(1)
}

// limit checks a node at its stage, and its partial sums and maxima at theirs.
func (c *compiler) limit(n *graph.Node, within graph.Range) {
	if within.Low < n.Low-n.Error && n.High+n.Error < within.High || c.limited[n] == within {
		return
	}
	c.limited[n] = within
	p := max(c.stageOf(n), 0)
	c.rules[p] = append(c.rules[p], shape.Rule{Node: n, Within: within})
	for i, arg := range n.Args {
		if !c.partial[arg] {
			continue
		}
		switch n.Op {
		case graph.Max:
			c.limit(arg, graph.Range{Low: math.Inf(-1), High: within.High})
		case graph.Min:
			c.limit(arg, graph.Range{Low: within.Low, High: math.Inf(1)})
		case graph.Sum:
			others := othersOf(n, i)
			c.limit(arg, graph.Range{Low: within.Low - others.High, High: within.High - others.Low}.Scaled(1/n.Weights[i]))
		}
	}
}

// othersOf returns the range of a sum without one of its terms, with room for rounding.
func othersOf(sum *graph.Node, skipped int) graph.Range {
	others := graph.Range{Low: sum.Constant - 4*sum.Error, High: sum.Constant + 4*sum.Error}
	for i, arg := range sum.Args {
		if i != skipped {
			term := graph.Range{Low: arg.Low, High: arg.High}.Scaled(sum.Weights[i])
			others.Low += term.Low
			others.High += term.High
		}
	}
	return others
}
