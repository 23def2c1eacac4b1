package plan

import (
	"math"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// A heuristic searches for points in rounds.
type heuristic struct {
	round  func()
	effort *search.Effort // which another of the same thread may share
	weight float64        // its share of the heuristics' steps
	steps  float64
}

// turns is a relaxation that lets heuristics take turns with the tree on its thread, so that the
// tree never restarts and they never starve. They are not even set up if their share is 0.
type turns struct {
	best       *search.Best
	relax      func() branch.Relaxation
	relaxation branch.Relaxation // once the first round has had its chance
	tree       search.Effort
	share      float64 // the heuristics' steps for each of the tree's

	start      func() []*heuristic
	heuristics []*heuristic
	steps      float64
}

// Tighten implements branch.Relaxation.
func (t *turns) Tighten(node *branch.Node) {
	if t.start != nil && t.share > 0 {
		t.round()
	}
	if t.relaxation == nil {
		if node.Run.Stopped() {
			return
		}
		t.relaxation = t.relax()
	}
	root := len(node.Trail) == 0
	t.relaxation.Tighten(node)
	if root {
		t.best.Raise(node.Bound, "root")
	}
	t.tree.Note(nodeSteps + len(node.Point))
	t.catchUp(t.share * float64(t.tree.Steps))
}

// The steps of a node besides those that its relaxations count.
const nodeSteps = 64

// catchUp runs rounds until the heuristics have taken so many steps in all.
func (t *turns) catchUp(steps float64) {
	for more := true; more && t.steps < steps; {
		more = t.round()
	}
}

// round runs the heuristic that is furthest behind, and reports whether to go on.
func (t *turns) round() bool {
	if t.start != nil {
		t.heuristics, t.start = t.start(), nil
	}
	if len(t.heuristics) == 0 || t.tree.Run.Stopped() {
		return false
	}
	next := t.heuristics[0]
	for _, h := range t.heuristics {
		if h.steps/h.weight < next.steps/next.weight {
			next = h
		}
	}
	before := next.effort.Steps
	next.round()
	next.effort.Spend(nodeSteps)
	steps := float64(next.effort.Steps - before)
	next.steps, t.steps = next.steps+steps, t.steps+steps
	return true
}

// withoutTree leaves the run to the heuristics, but for the first thread's bound on the root.
func (t *turns) withoutTree(thread int) {
	t.round()
	if thread == 0 {
		root := t.tree.Run.Phase(2)
		root.Threads = 1
		branch.Minimize(root, t.best, branch.Strategy{New: t.relax})
	}
	t.catchUp(math.Inf(1))
}

// treeFits reports whether the children along one path of the tree fit the memory.
func treeFits(run *search.Run, d *model.Domain) bool {
	const childBytes = 64
	return int64(d.N)*int64(len(d.Values))*childBytes <= max(run.Memory/int64(run.Threads), 1<<16)
}
