package join

import (
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// A walker follows the paths of a diagram, depth first, while they stay within the allowance.
// The depth of a walk is the number of sidetracks that it has taken, and its sums are those of the path
// if it takes no more.
type walker struct {
	*layers
	*diagram
	packing
	pathIndex
	reach
	memoiser
	node *branch.Node

	budget float64 // what a path may cost beyond the cheapest
	taken  []int32 // the arc of each sidetrack
	steps  int     // taken in all: the measure of work
	due    int     // when to report next
	halted bool
}

const (
	// A step of a walk costs this many of a [search.Effort].
	stepCost = 26
	// The stop signal is polled after this many steps.
	reportSteps = 2000
	// About this many layers may keep tables.
	memoLayers = 8
)

// walk reaches the wanted completions, and reports whether it got through all.
func (w *walker) walk(l *layers, d *diagram, node *branch.Node) bool {
	w.layers, w.diagram, w.node = l, d, node
	w.budget = l.allow(node.Cutoff()) - d.least
	if !(w.budget >= 0) {
		return true
	}
	w.pack(l, w.budget)
	w.limit(l)
	layerCount := len(l.positions)
	w.indexPaths(d, w.packed, max(2, layerCount/memoLayers))
	w.survey()
	w.anchorBelow()
	w.open(w.budget)
	w.taken = resize(w.taken, layerCount)
	w.steps, w.due, w.halted = 0, reportSteps, false
	w.visit(0, 0, 0, w.onward[0])
	w.node.Effort.Spend(stepCost * (w.steps - w.due + reportSteps))
	return !w.halted
}

// report counts the work done as nodes, takes in a lower cutoff, and halts the walk if the run has stopped.
func (w *walker) report() {
	w.node.Effort.Spend(stepCost * (w.steps - w.due + reportSteps))
	w.due = w.steps + reportSteps
	w.budget = w.allow(w.node.Cutoff()) - w.least
	w.limit(w.layers)
	w.anchorBelow()
	if w.node.Run.Stopped() {
		w.halted, w.budget = true, -1
	}
}

// visit walks on from state s, which a prefix has reached at the cost spent.
func (w *walker) visit(depth int, s int32, spent float64, sums lanes) {
	w.steps++
	seg := &w.segments[s]
	switch {
	case spent+seg.nearest > w.budget:
		if w.admits(sums) && spent <= w.budget {
			w.complete(depth)
		}
	case !seg.memoised:
		w.walkSegment(depth, seg, spent, sums)
	default:
		w.walkMemoised(depth, s, spent, sums)
	}
}

// walkSegment follows the shortest path to the next memoised layer, and then each sidetrack off it that
// the budget allows.
func (w *walker) walkSegment(depth int, seg *segment, spent float64, sums lanes) {
	w.steps++
	if w.steps >= w.due {
		w.report()
	}
	up, down := w.leeway(w.budget-spent, sums, sums)
	if w.segments[seg.next].extent.within(up, down, w.guards) {
		w.visit(depth, seg.next, spent, sums)
	}
	for _, t := range w.sidetracks[seg.first:seg.end] {
		if spent+t.cost > w.budget {
			break
		}
		if w.byArc[t.arc].within(up, down, w.guards) {
			w.taken[depth] = t.arc
			w.visit(depth+1, t.head, spent+t.cost, sums.plus(w.shifts[t.arc]))
		}
	}
}

// complete reaches the path that takes no more sidetracks.
func (w *walker) complete(depth int) {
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
