package shape

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/graph"
	"github.com/permopt/permopt/solver/internal/model/ratio"
)

// A Rule holds a node within limits.
type Rule struct {
	*graph.Node
	// Within holds the node's value in floating point at every feasible point. If Sure, it holds it at
	// no other; else only the model can decide near its ends.
	Within graph.Range
	Sure   bool
	Grid   *graph.Grid // nil in Rest
}

// Allows reports whether the rule may hold where the node has a value.
func (r *Rule) Allows(value float64) bool { return r.Within.Low <= value && value <= r.Within.High }

// Rules are the constraints of a model, sorted by their atoms. A feasible point meets them all, and if
// they are all Sure, a point that meets them is feasible.
type Rules struct {
	Singles []Rule // forbid some placements
	Pairs   []Rule // such as precedences, and who may follow whom
	Rest    []Rule
}

// RulesOf returns the rules of a model. If stopped says so on the way, they are only some of them.
func RulesOf(m *model.Model, stopped func() bool) *Rules {
	rules, g := &Rules{}, m.Graph()
	for i := 0; i < len(m.Constraints) && !stopped(); i++ {
		c := &m.Constraints[i]
		if rule := RuleOf(m.Domain, c); !rule.Sure || !rules.addAtExtreme(g, c, rule.Node) {
			rules.add(g, rule)
		}
	}
	return rules
}

// RuleOf returns one constraint as a rule without a grid.
func RuleOf(d *model.Domain, c *model.Constraint) Rule {
	n := d.Node(c.Expr)
	if !c.Exact() || !n.Sharp() {
		margin := n.Error + 2*c.Noise
		return Rule{Node: n, Within: graph.Range{Low: c.Min - margin, High: c.Max + margin}}
	}
	low, high := limitsOf(c, n)
	return sharpRule(n, low, high)
}

// limitsOf returns the limits of an exact constraint, cut to just beyond the range of its node.
func limitsOf(c *model.Constraint, n *graph.Node) (low, high ratio.Ratio) {
	beyond := ratio.Int(int(n.Size()) + 2)
	limit := func(l model.Level) ratio.Ratio {
		if value := c.Value(l); math.Abs(value) > n.Size()+1 {
			return beyond.Mul(ratio.Int(int(math.Copysign(1, value))))
		}
		return c.Exactly(l)
	}
	return limit(c.Lo), limit(c.Hi)
}

// sharpRule puts the limits half way between two grains, where rounding cannot cross them.
func sharpRule(n *graph.Node, low, high ratio.Ratio) Rule {
	per := ratio.New(n.Per, 1)
	least, most := low.Mul(per).Neg().Floor().Neg().Float(), high.Mul(per).Floor().Float()
	return Rule{Node: n, Sure: true, Within: graph.Range{Low: (least - 0.5) / per.Float(), High: (most + 0.5) / per.Float()}}
}

// addAtExtreme takes apart a sum that is held at its least or its greatest value, such as a count of
// breaches that must be 0: each term must then be at its own.
func (r *Rules) addAtExtreme(g *graph.Graph, c *model.Constraint, n *graph.Node) bool {
	if !n.Wide {
		return false
	}
	least, terms := graph.Terms(n)
	most := least
	ends := make([][2]ratio.Ratio, len(terms)) // each node's values where its term is least and greatest
	for i, t := range terms {
		if t.Node.Per != 1 || !t.Node.Sharp() {
			return false
		}
		ends[i] = [2]ratio.Ratio{ratio.Int(int(t.Node.Low)), ratio.Int(int(t.Node.High))}
		if t.Weight.Sign() < 0 {
			slices.Reverse(ends[i][:])
		}
		least, most = least.Add(t.Weight.Mul(ends[i][0])), most.Add(t.Weight.Mul(ends[i][1]))
	}
	low, high := limitsOf(c, n)
	end := slices.Index([]bool{high.Equal(least), low.Equal(most)}, true)
	if end < 0 || low.Cmp(high) > 0 {
		return false
	}
	for i, t := range terms {
		r.add(g, sharpRule(t.Node, ends[i][end], ends[i][end]))
	}
	return true
}

func (r *Rules) add(g *graph.Graph, rule Rule) {
	if rule.Sure && rule.Allows(rule.Low) && rule.Allows(rule.High) {
		return
	}
	// A side that the node cannot reach is open, so that equal rules have equal limits.
	if rule.Within.Low < rule.Low-rule.Error {
		rule.Within.Low = math.Inf(-1)
	}
	if rule.Within.High > rule.High+rule.Error {
		rule.Within.High = math.Inf(1)
	}
	if r.addEach(g, rule) {
		return
	}
	rule.Grid = g.Tabulate(rule.Node)
	switch {
	case rule.Grid == nil:
		r.Rest = append(r.Rest, rule)
	case rule.AtomCount() == 1:
		r.Singles = append(r.Singles, rule)
	default:
		r.Pairs = append(r.Pairs, rule)
	}
}

// addEach takes apart a maximum that is limited above, or a minimum that is limited below.
func (r *Rules) addEach(g *graph.Graph, rule Rule) bool {
	n, within := rule.Node, rule.Within
	if n.Op == graph.Sum && len(n.Args) == 1 && n.Constant == 0 && math.Abs(n.Weights[0]) == 1 {
		n, within = n.Args[0], within.Scaled(n.Weights[0])
	}
	if !n.Wide || !(n.Op == graph.Max && math.IsInf(within.Low, -1) || n.Op == graph.Min && math.IsInf(within.High, 1)) {
		return false
	}
	for _, arg := range n.Args { // none has a finer grain or a greater error
		r.add(g, Rule{Node: arg, Within: within, Sure: rule.Sure})
	}
	return true
}

// Forbidden returns for each position and rank, row by row, whether the singles rule that placement out.
// That a rank must not be left out is not in the table.
func (r *Rules) Forbidden(g *graph.Graph) []bool {
	n, k := g.Positions, g.Ranks
	forbidden := make([]bool, n*k)
	for _, rule := range r.Singles {
		atom := rule.Atoms[0]
		for choice, value := range rule.Grid.Values {
			switch {
			case rule.Allows(value):
			case atom.Op == graph.Rank:
				forbidden[atom.Index*k+choice] = true
			case choice < n:
				forbidden[choice*k+atom.Index] = true
			}
		}
	}
	return forbidden
}
