package feasible

import (
	"math/big"

	"github.com/permopt/permopt/solver/internal/engine"
	"github.com/permopt/permopt/solver/internal/engine/feasible/horizontal"
	"github.com/permopt/permopt/solver/internal/engine/feasible/propagate"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/band"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// A Tree is a tree search for the feasible points of a model that has no objective.
type Tree struct {
	name string
	plan func(*engine.Case) relaxer
}

// A relaxer makes the relaxation of one thread, which may hand subtrees to the counter unless that is nil.
type relaxer func(band.Counter) branch.Relaxation

// The trees.
var (
	// HorizontalTree is the horizontal method.
	HorizontalTree = Tree{"horizontal", func(c *engine.Case) relaxer { return horizontal.Plan(c.Rows()).New }}
	// PropagationTree narrows the positions by one row at a time.
	PropagationTree = Tree{"propagation", planPropagation}
	// BranchTree is propagation, and then the relaxations of branch and bound.
	BranchTree = Tree{"propagation", planBranch}
)

func planPropagation(c *engine.Case) relaxer {
	network := propagate.Link(c.Rows())
	return func(counter band.Counter) branch.Relaxation {
		p := network.New()
		p.Counter = counter
		return p
	}
}

func planBranch(c *engine.Case) relaxer {
	first, strategy := planPropagation(c), c.Planner.Nodes(c.Run, c.Model)
	return func(counter band.Counter) branch.Relaxation { return branch.Chain{first(counter), strategy.New()} }
}

// Handover returns [BranchTree] for large subtrees, and a cheap tree for small ones. Rows that each
// leave room can still rule a subtree out together, which takes a linear programme.
func Handover(cheap Tree) Tree {
	return Tree{cheap.name, func(c *engine.Case) relaxer {
		small, large := cheap.plan(c), planBranch(c)
		return func(counter band.Counter) branch.Relaxation {
			return &handover{strong: large(counter), cheap: small(counter)}
		}
	}}
}

// Each is [engine.Engine.Each] by this tree alone.
func (tree Tree) Each(c *engine.Case, visit func(model.Point)) bool {
	return branch.List(c.Run, c.Model, tree.plan(c).listing(), visit)
}

// Count is [engine.Engine.Count] by this tree alone.
func (tree Tree) Count(c *engine.Case) (points *big.Int, complete bool) {
	return countTree(c.Run, c.Model, tree.plan(c))
}

func (relax relaxer) listing() branch.Strategy {
	return branch.Strategy{New: func() branch.Relaxation { return relax(nil) }}
}

// walk runs a planned tree search that is only a trial, or only a part of the list.
func walk(run *search.Run, m *model.Model, relax relaxer, visit func(model.Point)) bool {
	return branch.Each(run, m, model.Top, relax.listing(), visit)
}

// In a subtree of up to 2 to this power points, a linear programme costs more than it saves.
const smallSubtreeBits = 19

// A handover leaves large subtrees to one relaxation and small ones to another.
type handover struct {
	strong, cheap branch.Relaxation
	depth         int // at which the path entered its small subtree
	small         bool
}

// Tighten implements branch.Relaxation.
func (h *handover) Tighten(node *branch.Node) {
	if !h.small || node.Depth <= h.depth {
		h.small, h.depth = node.BitsOfLast(node.Open()) <= smallSubtreeBits, node.Depth
	}
	if !h.small {
		h.strong.Tighten(node)
		return
	}
	node.Depth -= h.depth // to the cheap one, the small subtree is a tree of its own
	h.cheap.Tighten(node)
	node.Depth += h.depth
}
