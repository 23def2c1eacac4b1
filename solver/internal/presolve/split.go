package presolve

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/model/graph"
	"github.com/permopt/permopt/solver/internal/model/ratio"
)

// A piece is a constraint, or one of those that together say the same as one.
type piece struct {
	Constraint
	origin int
}

// splitAll takes the constraints apart, and reports whether that changed any.
func splitAll(p Problem) (pieces []piece, split bool) {
	for i, c := range p.Constraints {
		if !isCompound(c) {
			pieces = append(pieces, piece{c, i})
			continue
		}
		s := splitter{graph: p.Domain.Graph(), origin: i, byBody: map[*graph.Node]int{}}
		if !math.IsInf(c.Min, 0) {
			s.atMostZero(s.graph.Difference(s.graph.Const(ratio.Spelled(c.Min)), c.Node(p.Domain)))
		}
		if !math.IsInf(c.Max, 0) {
			s.atMostZero(s.graph.Difference(c.Node(p.Domain), s.graph.Const(ratio.Spelled(c.Max))))
		}
		pieces, split = append(pieces, s.pieces...), true
	}
	return pieces, split
}

// isCompound reports whether a constraint may come apart. One with a tolerance must stay whole, since
// the tolerances of its pieces would be others.
func isCompound(c Constraint) bool {
	if c.Formula == nil || c.Strict {
		return c.Strict
	}
	_, core, _ := peel(c.Formula)
	switch core.Op {
	case graph.Abs, graph.Min, graph.Max, graph.AtMostZero, graph.IsZero:
		return c.Formula.Sharp() && c.Numbers.Size() == 1
	}
	return false
}

// peel writes a node as weight·core + constant.
func peel(n *graph.Node) (weight ratio.Ratio, core *graph.Node, constant ratio.Ratio) {
	if n.Op == graph.Sum && len(n.Args) == 1 {
		return n.Weight(0), n.Args[0], n.ExactConstant()
	}
	return ratio.One, n, ratio.Ratio{}
}

// A splitter collects the pieces of one constraint.
type splitter struct {
	graph  *graph.Graph
	origin int
	pieces []piece
	byBody map[*graph.Node]int // the piece that limits a node, so that two limits make one band
	seen   map[*graph.Node]bool
}

// atMostZero adds the pieces that say n ≤ 0.
func (s *splitter) atMostZero(n *graph.Node) {
	if n.High <= 0 || s.seen[n] {
		return
	}
	if s.seen == nil {
		s.seen = map[*graph.Node]bool{}
	}
	s.seen[n] = true
	weight, core, constant := peel(n)
	within := func(arg *graph.Node, factor ratio.Ratio) {
		s.atMostZero(s.graph.Sum(constant, graph.Term{Weight: factor, Node: arg}))
	}
	// A truth has two values, of which one may be allowed.
	onlyTrue := core.IsTruth() && constant.Sign() > 0 && constant.Add(weight).Sign() <= 0
	onlyFalse := core.IsTruth() && constant.Sign() <= 0 && constant.Add(weight).Sign() > 0
	switch {
	case len(s.seen) > mostPieces:
		s.add(n)
	case core.Op == graph.Max && weight.Sign() > 0, core.Op == graph.Min && weight.Sign() < 0:
		for _, arg := range core.Args {
			within(arg, weight)
		}
	case core.Op == graph.Abs && weight.Sign() > 0:
		within(core.Args[0], weight)
		within(core.Args[0], weight.Neg())
	case core.Op == graph.AtMostZero && onlyTrue:
		s.atMostZero(core.Args[0])
	case core.Op == graph.IsZero && onlyTrue:
		s.atMostZero(core.Args[0])
		s.atMostZero(s.graph.Scale(core.Args[0], ratio.One.Neg()))
	case core.Op == graph.AtMostZero && onlyFalse && core.Args[0].Per > 0: // above 0 is a grain or more
		s.atMostZero(s.graph.Difference(s.graph.Const(ratio.New(1, core.Args[0].Per)), core.Args[0]))
	case core.Op == graph.Max && onlyTrue && allTruths(core.Args): // some is true
		s.add(s.graph.Difference(s.graph.Const(ratio.One), s.sum(core.Args)))
	case core.Op == graph.Min && onlyFalse && allTruths(core.Args): // not all are
		s.add(s.graph.Difference(s.sum(core.Args), s.graph.Const(ratio.Int(len(core.Args)-1))))
	default:
		s.add(n)
	}
}

// Nested sizes and maxima can double the pieces at each level, so a constraint yields about this many at most.
const mostPieces = 500_000

func allTruths(nodes []*graph.Node) bool {
	return !slices.ContainsFunc(nodes, func(n *graph.Node) bool { return !n.IsTruth() })
}

func (s *splitter) sum(nodes []*graph.Node) *graph.Node {
	terms := make([]graph.Term, len(nodes))
	for i, n := range nodes {
		terms[i] = graph.Term{Weight: ratio.One, Node: n}
	}
	return s.graph.Sum(ratio.Ratio{}, terms...)
}

// add records n ≤ 0 as a limit on a body that has no constant and whose first weight is positive.
// Where a double does not spell that limit, or rounding could blur it, the constant stays inside.
func (s *splitter) add(n *graph.Node) {
	body, low, high := n, math.Inf(-1), 0.0
	if limit, spelled := constantOf(n).Spell(); n.Op == graph.Sum && spelled && n.Sharp() {
		sign := ratio.Int(n.Weight(0).Sign())
		terms := make([]graph.Term, len(n.Args))
		for i, arg := range n.Args {
			terms[i] = graph.Term{Weight: n.Weight(i).Mul(sign), Node: arg}
		}
		body, high = s.graph.Sum(ratio.Ratio{}, terms...), -limit
		if sign.Sign() < 0 {
			low, high = limit, math.Inf(1)
		}
	}
	if at, known := s.byBody[body]; known && max(s.pieces[at].Min, low) <= min(s.pieces[at].Max, high) {
		s.pieces[at].Min, s.pieces[at].Max = max(s.pieces[at].Min, low), min(s.pieces[at].Max, high)
		return
	}
	s.byBody[body] = len(s.pieces)
	s.pieces = append(s.pieces, piece{Constraint{Expression{Formula: body}, low, high, true}, s.origin})
}

func constantOf(n *graph.Node) ratio.Ratio {
	if n.Op != graph.Sum {
		return ratio.Ratio{}
	}
	return n.ExactConstant()
}

// breach returns a truth that says whether a strict piece is broken.
func (p piece) breach(g *graph.Graph) *graph.Node {
	holds := g.Const(ratio.One)
	if !math.IsInf(p.Min, 0) {
		holds = g.AtMost(g.Const(ratio.Spelled(p.Min)), p.Formula)
	}
	if !math.IsInf(p.Max, 0) {
		holds = g.Min(holds, g.AtMost(p.Formula, g.Const(ratio.Spelled(p.Max))))
	}
	return g.Not(holds)
}
