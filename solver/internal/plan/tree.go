package plan

import (
	"slices"

	"github.com/permopt/permopt/solver/internal/engine/feasible/horizontal"
	"github.com/permopt/permopt/solver/internal/engine/feasible/propagate"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/band"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// A Tree plans the tree search for the feasible points of a model that has no objective. It returns
// the maker of a thread's relaxation, which may hand subtrees to the counter unless that is nil.
type Tree func(run *search.Run, m *model.Model, s *band.System) func(band.Counter) branch.Relaxation

// walk runs a planned tree search. Counter makes the counter of a thread, and may be nil.
func walk(run *search.Run, m *model.Model, relax func(band.Counter) branch.Relaxation, counter func() band.Counter, visit func(model.Point)) bool {
	return branch.Each(run, m, model.Top, branch.Strategy{New: func() branch.Relaxation {
		if counter == nil {
			return relax(nil)
		}
		return relax(counter())
	}}, visit)
}

// HorizontalTree is the horizontal method.
func HorizontalTree(_ *search.Run, _ *model.Model, s *band.System) func(band.Counter) branch.Relaxation {
	return horizontal.Plan(s).New
}

// BranchTree is propagation, and then the relaxations of branch and bound.
func BranchTree(run *search.Run, m *model.Model, s *band.System) func(band.Counter) branch.Relaxation {
	first, strategy := propagationTree(run, m, s), Strategy(run, m)
	return func(counter band.Counter) branch.Relaxation { return branch.Chain{first(counter), strategy.New()} }
}

func propagationTree(_ *search.Run, _ *model.Model, s *band.System) func(band.Counter) branch.Relaxation {
	network := propagate.Link(s)
	return func(counter band.Counter) branch.Relaxation {
		p := network.New()
		p.Counter = counter
		return p
	}
}

// In a subtree of up to 2 to this power points, a linear programme costs more than it saves.
const smallBits = 26

// suitedTree picks the cheapest search that is likely to be strong enough.
func suitedTree(run *search.Run, m *model.Model, s *band.System) func(band.Counter) branch.Relaxation {
	if !m.Linear() {
		return BranchTree(run, m, s)
	}
	cheap := propagationTree(run, m, s)
	if s.Affine() && (len(s.Rows) <= 1 || dense(s) || long(s)) {
		cheap = HorizontalTree(run, m, s)
	}
	if simple(s) || long(s) || central(s) || !s.Boolean && len(s.Rows) > manyRows {
		return cheap
	}
	// Rows that each leave room can still rule a subtree out together, which takes a linear programme.
	strong := BranchTree(run, m, s)
	return func(counter band.Counter) branch.Relaxation {
		return &handover{strong: strong(counter), cheap: cheap(counter)}
	}
}

// A handover leaves large subtrees to one relaxation and small ones to another.
type handover struct {
	strong, cheap branch.Relaxation
	depth         int // at which the path entered its small subtree
	small         bool
}

// Tighten implements branch.Relaxation.
func (h *handover) Tighten(node *branch.Node) {
	if !h.small || node.Depth <= h.depth {
		h.small, h.depth = node.BitsOfLast(node.Open()) <= smallBits*3/4, node.Depth
	}
	if !h.small {
		h.strong.Tighten(node)
		return
	}
	node.Depth -= h.depth // to the cheap one, the small subtree is a tree of its own
	h.cheap.Tighten(node)
	node.Depth += h.depth
}

// simple reports whether a linear programme would add little to the rows one by one.
func simple(s *band.System) bool {
	return s.Affine() && len(s.Rows) <= 1 || puzzle(s) || s.Bits() <= smallBits
}

// central reports whether every row is a narrow band near the middle of its sums, where the
// programme's polytope meets them all until the last levels.
func central(s *band.System) bool {
	const twoDeviations = 0.13 // as a density
	return !s.Boolean && s.Affine() && !slices.ContainsFunc(s.Rows, func(r *band.Row) bool { return !r.Narrow() || r.Density() < twoDeviations })
}

// long reports whether one path has more siblings than memory holds. Only the horizontal method does
// without a list of them.
func long(s *band.System) bool {
	const siblings = 1 << 22
	return s.Affine() && len(s.Rows) <= horizontalRows && s.N*len(s.Values) > siblings
}

// The horizontal method can afford to look at a few rows in every node. Many are too much for the
// linear programme over permutations, whose every step takes their square.
const horizontalRows, manyRows = 8, 256

// dense reports whether the rows cover most positions, so that there is little to propagate.
func dense(s *band.System) bool {
	entries := 0
	for _, r := range s.Rows {
		entries += max(len(r.Entries), min(len(r.Table), s.N))
	}
	return 2*entries > len(s.Rows)*s.N
}

// puzzle reports whether most rows are short equalities over permutations. Giving every position
// the mean value then meets them all, or nearly, so a linear programme sees nothing.
func puzzle(s *band.System) bool {
	equalities := len(slices.DeleteFunc(slices.Clone(s.Rows), func(r *band.Row) bool { return !r.Narrow() }))
	return !s.Boolean && s.Affine() && !dense(s) && 2*equalities > len(s.Rows)
}
