package join

import (
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// A walker follows the paths of a diagram, depth first, while they stay within the allowance.
// The depth of a walk is the number of sidetracks that it has taken.
type walker struct {
	*layers
	*diagram
	pathIndex
	memoiser
	node       *branch.Node
	memoLayers int

	budget float64   // what a path may cost beyond the cheapest
	sums   []float64 // after each sidetrack, the row sums of the path if it takes no more
	taken  []int32   // the arc of each sidetrack
	steps  int       // taken in all: the measure of work
	due    int       // when to report next
	halted bool
}

const (
	// A step of a walk costs this many of a [search.Effort].
	stepCost = 20
	// The stop signal is polled after this many steps.
	reportSteps = 1600
)

// walk reaches the wanted completions, and reports whether it got through all.
func (w *walker) walk(l *layers, d *diagram, node *branch.Node) bool {
	w.layers, w.diagram, w.node = l, d, node
	w.refresh()
	if !(w.budget >= 0) {
		return true
	}
	layerCount := len(l.positions)
	w.indexPaths(l, d, max(2, layerCount/w.memoLayers))
	w.open(l, w.budget)
	// Collecting a table goes on from the walk's own sidetracks, with one more set of sums.
	w.sums, w.taken = resize(w.sums, (layerCount+2)*l.width), resize(w.taken, layerCount)
	copy(w.sums, w.onward[:l.width])
	w.steps, w.due, w.halted = 0, reportSteps, false
	w.visit(0, 0, 0)
	w.node.Effort.Spend(stepCost * (w.steps - w.due + reportSteps))
	return !w.halted
}

// refresh takes in a lower cutoff.
func (w *walker) refresh() { w.budget = w.allow(w.node.Cutoff()) - w.least }

// report counts the work done as nodes, and halts the walk if the run has stopped.
func (w *walker) report() {
	w.node.Effort.Spend(stepCost * (w.steps - w.due + reportSteps))
	w.due = w.steps + reportSteps
	w.refresh()
	if w.node.Run.Stopped() {
		w.halted, w.budget = true, -1
	}
}

func (w *walker) sumsAt(depth int) []float64 { return w.sums[depth*w.width:][:w.width] }

func (w *walker) shift(arc int32) []float64 { return w.shifts[int(arc)*w.width:][:w.width] }

// visit walks on from state s, which a prefix has reached at the cost spent.
func (w *walker) visit(depth int, s int32, spent float64) {
	w.steps++
	if w.steps >= w.due {
		w.report()
	}
	seg, left := &w.segments[s], w.budget-spent
	switch {
	case left < 0:
	case seg.nearest > left:
		w.complete(depth)
	case seg.memoised:
		w.walkMemoised(depth, s, spent)
	default:
		w.walkSegment(depth, s, spent)
	}
}

// walkSegment follows the shortest path from state s to the next memoised layer, and then each
// sidetrack off it that the budget allows.
func (w *walker) walkSegment(depth int, s int32, spent float64) {
	seg := &w.segments[s]
	w.visit(depth, seg.next, spent)
	sums, next := w.sumsAt(depth), w.sumsAt(depth+1)
	for _, t := range w.sidetracks[seg.first:seg.end] {
		if spent+t.cost > w.budget {
			break
		}
		add(next, sums, w.shift(t.arc))
		w.taken[depth] = t.arc
		w.visit(depth+1, t.head, spent+t.cost)
	}
}

// complete reaches the path that takes no more sidetracks, if its sums are within the limits.
func (w *walker) complete(depth int) {
	for r, sum := range w.sumsAt(depth) {
		if sum > w.high[r] || sum < w.low[r] {
			return
		}
	}
	s, taken := int32(0), w.taken[:depth]
	for _, i := range w.positions {
		at := w.states[s].arcs
		if len(taken) > 0 && taken[0] < w.states[s+1].arcs {
			at, taken = taken[0], taken[1:]
		}
		w.point[i], s = w.options[w.arcs[at].option].rank, w.arcs[at].head
	}
	w.node.Reach(w.point)
	w.steps += len(w.point)
	w.report()
}
