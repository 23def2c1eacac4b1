// Package branch is the one tree search. It knows nothing of objectives: a [Relaxation] bounds each
// node, fixes what it can and says how to split. The package owns the order of the search, the
// sharing of work between threads, and the proof that results.
package branch

import (
	"math"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

// A Relaxation reasons about nodes for one thread.
type Relaxation interface {
	// Tighten may raise the node's bound, fix positions, offer points and propose a split.
	// It may lose only completions that are infeasible or worth more than node.Cutoff().
	// If it runs long it polls node.Run and returns early, with the node still open.
	Tighten(node *Node)
}

// Chain applies relaxations in turn until one closes the node. The last split proposed stands, so
// the strongest goes last.
type Chain []Relaxation

// Tighten implements Relaxation.
func (c Chain) Tighten(node *Node) {
	for _, relaxation := range c {
		relaxation.Tighten(node)
		if node.Closed() || node.Open() == 0 {
			return
		}
	}
}

// A Node is the set of completions of a partial point.
type Node struct {
	*model.Partial
	Run *search.Run
	// Effort takes the work that relaxations do on this thread's nodes.
	Effort *search.Effort
	// Depth counts the splits since this thread took up the subtree. At depth d > 0 the parent is
	// the last node of depth d−1 that the thread saw, so a relaxation can keep its state by depth.
	// At depth 0 any positions may be filled, and the cutoff may be higher than before.
	Depth int
	// Bound is proven, with rounding allowed for, for every completion that is still wanted.
	Bound float64

	tree     *tree
	position int     // to split on, or model.Free, or byValue
	children []child // of all nodes on the path; this node's start at first
	first    int
	parent   frame // as it was when this node was entered; empty at depth 0
}

const byValue = model.Free - 1

type child struct {
	placement
	bound float64
}

// Cutoff is finite, and a completion worth more is not wanted. It falls as points are found.
func (n *Node) Cutoff() float64 {
	if n.tree.best == nil {
		return n.tree.aspiration
	}
	return min(n.tree.aspiration, n.tree.best.Cutoff())
}

// Listing reports whether every wanted completion must be reached, ties and mirror images too.
func (n *Node) Listing() bool { return n.tree.best == nil }

// Raise records a proven bound.
func (n *Node) Raise(bound float64) {
	if bound > n.Bound {
		n.Bound = bound
	}
}

// Sibling returns the position that this node filled, if it differs from its parent in no other and
// the parent has children left. Else it returns model.Free.
func (n *Node) Sibling() int {
	if n.parent.next == n.parent.end || len(n.Trail) != n.parent.filled+1 {
		return model.Free
	}
	return n.Trail[n.parent.filled]
}

// RaiseSiblings records proven bounds for the parent's waiting children that give position i another rank.
func (n *Node) RaiseSiblings(i int, bound func(rank int) float64) {
	cutoff := n.Cutoff()
	for at := n.parent.next; at < n.parent.end && !n.Run.Stopped(); at++ {
		if c := &n.children[at]; c.position == i && !(c.bound > cutoff) {
			c.bound = max(c.bound, bound(c.rank))
		}
	}
}

// Close records that the node holds nothing more that is wanted.
func (n *Node) Close() { n.Bound = math.Inf(1) }

// Closed reports whether the node is done with.
func (n *Node) Closed() bool { return n.Bound > n.Cutoff() }

// Fix records that every wanted completion has the rank in free position i.
// If none can, it closes the node and returns false.
func (n *Node) Fix(i, rank int) bool {
	if !n.Allows(i, rank) {
		n.Close()
		return false
	}
	n.Place(i, rank)
	if n.position == byValue {
		n.Split(model.Free) // its children may no longer be open
	}
	return true
}

// Offer proposes any point that respects the stocks as a better one. It is ignored when listing.
func (n *Node) Offer(p model.Point) {
	if n.tree.best != nil {
		n.tree.best.Offer(p)
	}
}

// Reach reports a completion, which the model then checks. A relaxation that searches the node by
// itself reaches each wanted completion once, and then closes the node.
func (n *Node) Reach(p model.Point) {
	if n.tree.best != nil {
		n.tree.best.Offer(p)
	} else if m := n.tree.model; m.Objective().Eval(p) <= n.tree.level && m.Feasible(p) && m.InSubset(p) {
		n.tree.visit(p)
	}
}

// Split proposes to branch on free position i. Child must follow for every rank that a wanted
// completion may have there, most promising first.
func (n *Node) Split(i int) { n.position, n.children = i, n.children[:n.first] }

// Child adds a rank to the split, with a proven bound for it (−Inf if there is none).
func (n *Node) Child(rank int, bound float64) { n.ChildAt(n.position, rank, bound) }

// SplitByValue proposes to branch on where a value goes that every completion places exactly once.
// ChildAt must follow for every free position that a wanted completion may give it.
func (n *Node) SplitByValue() { n.Split(byValue) }

// ChildAt is Child for a position of its own.
func (n *Node) ChildAt(i, rank int, bound float64) {
	if !(bound > n.Cutoff()) {
		n.children = append(n.children, child{placement{i, rank}, bound})
	}
}

// SplitFully proposes to branch on free position i, with every rank in ascending order.
func (n *Node) SplitFully(i int) {
	n.Split(i)
	for rank := range n.Values {
		if n.Allows(i, rank) {
			n.Child(rank, n.Bound)
		}
	}
}
