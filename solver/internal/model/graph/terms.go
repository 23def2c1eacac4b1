package graph

import (
	"slices"

	"github.com/permopt/permopt/solver/internal/model/ratio"
)

// Terms returns a node as a constant plus multiples of distinct nodes, none of which is a sum.
// It takes time in proportion to the sums' own terms, however often they are shared.
func Terms(root *Node) (constant ratio.Ratio, terms []Term) {
	weights, nodes := map[*Node]ratio.Ratio{root: ratio.One}, []*Node{root}
	for next := 0; next < len(nodes); next++ {
		if nodes[next].Op != Sum {
			continue
		}
		for _, arg := range nodes[next].Args {
			if _, seen := weights[arg]; !seen {
				weights[arg], nodes = ratio.Ratio{}, append(nodes, arg)
			}
		}
	}
	// A node's weight is complete once all above it have passed theirs on.
	slices.SortFunc(nodes, byID)
	for _, n := range slices.Backward(nodes) {
		switch weight := weights[n]; {
		case weight.Sign() == 0:
		case n.Op == Sum || n.Op == Const:
			constant = constant.Add(weight.Mul(n.ExactConstant()))
			for i, arg := range n.Args {
				weights[arg] = weights[arg].Add(weight.Mul(n.exact[i]))
			}
		default:
			terms = append(terms, Term{weight, n})
		}
	}
	slices.Reverse(terms)
	return constant, terms
}

// Mirror returns the nodes with the two kinds of atom exchanged, in a Full graph. Their values at a
// permutation are those of the originals at its inverse.
func (g *Graph) Mirror(roots ...*Node) []*Node {
	images := map[*Node]*Node{}
	for _, n := range Reachable(roots...) {
		draft := Node{Op: n.Op, Index: n.Index, Table: n.Table, exact: n.exact}
		for _, arg := range n.Args {
			draft.Args = append(draft.Args, images[arg])
		}
		switch n.Op {
		case Rank:
			draft.Op = Place
		case Place:
			draft.Op = Rank
		}
		images[n] = g.intern(draft, Range{n.Low, n.High})
	}
	mirrored := make([]*Node, len(roots))
	for i, root := range roots {
		mirrored[i] = images[root]
	}
	return mirrored
}
