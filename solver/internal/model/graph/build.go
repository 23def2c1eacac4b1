package graph

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/model/ratio"
)

// The functions of this file make nodes. Each folds constants and writes equal things alike.

// A Term is a multiple of a node.
type Term struct {
	Weight ratio.Ratio
	Node   *Node
}

// Const returns a number.
func (g *Graph) Const(x ratio.Ratio) *Node { return g.add(Node{Op: Const, exact: []ratio.Ratio{x}}) }

// Rank returns the rank that stands in a position.
func (g *Graph) Rank(position int) *Node { return g.add(Node{Op: Rank, Index: position}) }

// Place returns the position of a rank that stands in one at most, or n if it is left out.
func (g *Graph) Place(rank int) *Node { return g.add(Node{Op: Place, Index: rank}) }

// Sum returns a constant plus some terms. It may reorder them.
func (g *Graph) Sum(constant ratio.Ratio, terms ...Term) *Node {
	return g.sumWithin(Range{math.Inf(-1), math.Inf(1)}, constant, terms)
}

// sumWithin takes in the sums of one term, and leaves longer ones whole: a series of running totals
// would else have n² terms.
func (g *Graph) sumWithin(known Range, constant ratio.Ratio, terms []Term) *Node {
	flat := make([]Term, 0, len(terms))
	for _, t := range terms {
		if n := t.Node; n.Op == Const || n.Op == Sum && len(n.Args) == 1 {
			constant = constant.Add(t.Weight.Mul(n.ExactConstant()))
			if n.Op == Const {
				continue
			}
			t = Term{t.Weight.Mul(n.exact[0]), n.Args[0]}
		}
		flat = append(flat, t)
	}
	flat = merged(flat)
	switch {
	case len(flat) == 0:
		return g.Const(constant)
	case len(flat) == 1 && constant.Sign() == 0 && flat[0].Weight.Equal(ratio.One):
		return flat[0].Node
	}
	draft := Node{Op: Sum, Args: make([]*Node, len(flat)), exact: make([]ratio.Ratio, len(flat)+1)}
	for i, t := range flat {
		draft.Args[i], draft.exact[i] = t.Node, t.Weight
	}
	draft.exact[len(flat)] = constant
	return g.intern(draft, known)
}

// merged sorts terms, adds up those of one node, and drops those of weight 0.
func merged(terms []Term) []Term {
	slices.SortFunc(terms, func(a, b Term) int { return byID(a.Node, b.Node) })
	sums := terms[:0]
	for _, t := range terms {
		if last := len(sums) - 1; last >= 0 && sums[last].Node == t.Node {
			sums[last].Weight = sums[last].Weight.Add(t.Weight)
		} else {
			sums = append(sums, t)
		}
	}
	return slices.DeleteFunc(sums, func(t Term) bool { return t.Weight.Sign() == 0 })
}

// Scale returns factor·n.
func (g *Graph) Scale(n *Node, factor ratio.Ratio) *Node {
	return g.Sum(ratio.Ratio{}, Term{factor, n})
}

// Difference returns a − b.
func (g *Graph) Difference(a, b *Node) *Node {
	return g.Sum(ratio.Ratio{}, Term{ratio.One, a}, Term{ratio.One.Neg(), b})
}

// Product returns a·b. Constant factors go outside it, where [Terms] finds them.
func (g *Graph) Product(a, b *Node) *Node {
	if b.Op == Const {
		a, b = b, a
	}
	if a.Op == Const {
		return g.Scale(b, a.ExactConstant())
	}
	first, second := unscaled(a), unscaled(b)
	args := []*Node{first.Node, second.Node}
	slices.SortFunc(args, byID)
	return g.Scale(g.add(Node{Op: Product, Args: args}), first.Weight.Mul(second.Weight))
}

func unscaled(n *Node) Term {
	if n.Op == Sum && len(n.Args) == 1 && n.ExactConstant().Sign() == 0 {
		return Term{n.exact[0], n.Args[0]}
	}
	return Term{ratio.One, n}
}

// Min returns the least of one or more nodes.
func (g *Graph) Min(args ...*Node) *Node { return g.extreme(Min, -1, args) }

// Max returns the greatest of one or more nodes.
func (g *Graph) Max(args ...*Node) *Node { return g.extreme(Max, 1, args) }

// extreme drops the arguments that can never pass another in the direction of the sign.
func (g *Graph) extreme(op Op, sign int, args []*Node) *Node {
	reach := func(n *Node) Range { return Range{n.Low, n.High}.Scaled(float64(sign)) }
	leader := args[0]
	for _, arg := range args {
		if reach(arg).Low > reach(leader).Low {
			leader = arg
		}
	}
	kept, constant := []*Node{}, (*Node)(nil)
	for _, arg := range args {
		switch {
		case arg != leader && reach(arg).High <= reach(leader).Low:
		case arg.Op != Const:
			kept = append(kept, arg)
		case constant == nil || arg.ExactConstant().Cmp(constant.ExactConstant()) == sign:
			constant = arg
		}
	}
	if constant != nil {
		kept = append(kept, constant)
	}
	slices.SortFunc(kept, byID)
	kept = slices.Compact(kept)
	if len(kept) == 1 {
		return kept[0]
	}
	return g.add(Node{Op: op, Args: kept})
}

// Abs returns the size of a node.
func (g *Graph) Abs(n *Node) *Node {
	switch {
	case n.Low >= 0 || n.Op == Const && n.ExactConstant().Sign() >= 0:
		return n
	case n.High <= 0 || n.Op == Const:
		return g.Scale(n, ratio.One.Neg())
	}
	return g.add(Node{Op: Abs, Args: []*Node{g.upToSign(n)}})
}

// upToSign returns the same node for a − b and b − a.
func (g *Graph) upToSign(n *Node) *Node {
	if n.Op != Sum || n.exact[0].Sign() > 0 {
		return n
	}
	terms := make([]Term, len(n.Args))
	for i, arg := range n.Args {
		terms[i] = Term{n.exact[i].Neg(), arg}
	}
	return g.Sum(n.ExactConstant().Neg(), terms...)
}

// Floor returns a node rounded down.
func (g *Graph) Floor(n *Node) *Node {
	switch {
	case n.Per == 1:
		return n
	case n.Op == Const:
		return g.Const(n.ExactConstant().Floor())
	}
	return g.decide(Floor, n)
}

// Mod returns the remainder of a node, from 0 up to a positive divisor.
func (g *Graph) Mod(n *Node, divisor ratio.Ratio) *Node {
	quotient := g.Floor(g.Scale(n, ratio.One.Quo(divisor)))
	known := Range{0, math.Nextafter(divisor.Float(), math.Inf(1))}
	if whole, isWhole := divisor.Whole(); isWhole && n.Per == 1 && whole < wholeLimit {
		known.High = float64(whole - 1)
	}
	return g.sumWithin(known, ratio.Ratio{}, []Term{{ratio.One, n}, {divisor.Neg(), quotient}})
}

// AtMost returns whether a ≤ b.
func (g *Graph) AtMost(a, b *Node) *Node {
	difference := g.Difference(a, b)
	if difference.Op == Const {
		return g.truth(difference.ExactConstant().Sign() <= 0)
	}
	return g.decide(AtMostZero, difference)
}

// Equal returns whether a = b.
func (g *Graph) Equal(a, b *Node) *Node {
	difference := g.Difference(a, b)
	if difference.Op == Const {
		return g.truth(difference.ExactConstant().Sign() == 0)
	}
	return g.decide(IsZero, g.upToSign(difference))
}

// decide returns a node that jumps, or its value if the argument's range settles that.
func (g *Graph) decide(op Op, arg *Node) *Node {
	n := g.add(Node{Op: op, Args: []*Node{arg}})
	if n.Low == n.High && n.Size() < wholeLimit {
		return g.Const(ratio.Int(int(n.Low)))
	}
	return n
}

func (g *Graph) truth(holds bool) *Node { return g.Const(ratio.Int(int(truth(holds)))) }

// Not returns whether a node is 0.
func (g *Graph) Not(n *Node) *Node {
	if n.IsTruth() {
		return g.Sum(ratio.One, Term{ratio.One.Neg(), n})
	}
	return g.Equal(n, g.Const(ratio.Ratio{}))
}

// Truth returns whether a node is other than 0.
func (g *Graph) Truth(n *Node) *Node {
	if n.IsTruth() {
		return n
	}
	return g.Not(g.Not(n))
}

// Lookup returns the entry of a table at one index or two. Each must be whole and within the table
// at every point of the domain.
func (g *Graph) Lookup(t *Table, indices ...*Node) *Node {
	return g.add(Node{Op: Lookup, Table: t, Args: indices})
}

// List returns the entries for a Select. There must be some, and the slice is kept.
func (g *Graph) List(entries ...*Node) *Node { return g.add(Node{Op: List, Args: entries}) }

// Select returns the entry of a list at an index that is as for Lookup.
func (g *Graph) Select(list, at *Node) *Node {
	if at.Op == Const {
		return list.Args[index(at.Constant, len(list.Args))]
	}
	return g.add(Node{Op: Select, Args: []*Node{list, at}})
}
