package auto

import (
	"slices"

	"github.com/permopt/permopt/solver/internal/band"
	"github.com/permopt/permopt/solver/internal/branch"
	"github.com/permopt/permopt/solver/internal/horizontal"
	"github.com/permopt/permopt/solver/internal/meet"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/propagate"
	"github.com/permopt/permopt/solver/internal/search"
)

// A Tree plans the tree search for the feasible points of a model that has no objective. It returns
// the maker of a thread's relaxation, which may hand subtrees to the counter unless that is nil.
type Tree func(run *search.Run, m *model.Model, s *band.System) func(band.Counter) branch.Relaxation

// Each calls visit once for every feasible point, from several threads at once; the point is the
// thread's own. It ignores the objectives, and reports whether it got through all points.
func Each(run *search.Run, m *model.Model, visit func(model.Point)) bool {
	m = m.With(nil)
	s := band.Of(m, run.Stopped)
	if s.Empty {
		return true
	}
	relax := suitedTree(run, m, s)
	if plan := worthMeeting(run, m, s); plan != nil {
		// Points cannot be taken back, so the tree is tried without an audience.
		if !walk(run.Phase(min(trialNodes(plan.Steps), maxTrialNodes)), m, relax, nil, func(model.Point) {}) {
			return plan.Each(run, visit)
		}
	}
	return walk(run, m, relax, nil, visit)
}

const (
	// A tree search for a narrow band spends a node on about this many points near it.
	pointsPerNode = 100
	// A trial may hold back the first point for this many nodes.
	maxTrialNodes = 1 << 20
)

// worthMeeting returns the plan to meet in the middle, if that is likely to beat a tree search.
func worthMeeting(run *search.Run, m *model.Model, s *band.System) *meet.Exhaustive {
	if plan := meet.Plan(run, m, s); plan != nil && !puzzle(s) && plan.Steps+plan.Matches < plan.Near/pointsPerNode {
		return plan
	}
	return nil
}

// trialNodes is what a tree search may spend before a method that takes so many small steps.
// It is a few per cent of their time: enough for bands so near an extreme that the tree is tiny.
func trialNodes(steps float64) int64 { return 1 + int64(min(steps/64, 1e15)) }

// Each is the package's Each by this tree alone.
func (tree Tree) Each(run *search.Run, m *model.Model, visit func(model.Point)) bool {
	m = m.With(nil)
	s := band.Of(m, run.Stopped)
	return s.Empty || walk(run, m, tree(run, m, s), nil, visit)
}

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
	if s.Affine() && (len(s.Rows) <= 1 || dense(s)) {
		cheap = HorizontalTree(run, m, s)
	}
	if s.Affine() && len(s.Rows) <= 1 || puzzle(s) || Bits(s.Domain) <= smallBits {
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
		h.small, h.depth = band.SizeBits(node.Domain, node.Open()) <= smallBits*3/4, node.Depth
	}
	if !h.small {
		h.strong.Tighten(node)
		return
	}
	node.Depth -= h.depth // to the cheap one, the small subtree is a tree of its own
	h.cheap.Tighten(node)
	node.Depth += h.depth
}

// dense reports whether the rows cover most positions, so that there is little to propagate.
func dense(s *band.System) bool {
	entries := 0
	for _, r := range s.Rows {
		entries += len(r.Entries)
	}
	return 2*entries > len(s.Rows)*s.N
}

// puzzle reports whether most rows are short equalities over permutations. Giving every position
// the mean value then meets them all, or nearly, so a linear programme sees nothing.
func puzzle(s *band.System) bool {
	equalities := len(slices.DeleteFunc(slices.Clone(s.Rows), func(r *band.Row) bool { return !r.Narrow() }))
	return !s.Boolean && s.Affine() && !dense(s) && 2*equalities > len(s.Rows)
}

// Optima returns the model whose feasible points are the optima of m, given the highest level that
// ties with its optimum.
func Optima(m *model.Model, level model.Level) *model.Model {
	switch e := m.Objective(); {
	case len(m.Objectives) == 0:
		return m
	case e.Exact():
		return m.With(nil, model.Between(e, level, level))
	default:
		return m.With(nil, model.Between(e, model.Bottom, level))
	}
}

// EachOptimum is Each for the points of [Optima].
func EachOptimum(run *search.Run, m *model.Model, level model.Level, visit func(model.Point)) bool {
	optima := Optima(m, level)
	s := band.Of(optima, run.Stopped)
	if len(m.Objectives) == 0 || optima.Linear() && (s.Affine() && len(s.Rows) <= 1 || puzzle(s) || Bits(s.Domain) <= smallBits) {
		return Each(run, optima, visit)
	}
	// The bounds that proved the optimum are the best guide to its ties.
	return branch.Each(run, m, level, Strategy(run, m), visit)
}
