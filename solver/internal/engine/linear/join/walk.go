package join

import (
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// A walker follows the paths of a diagram, depth first, while they stay within the allowance.
type walker struct {
	*layers
	*diagram
	routes
	gatekeeper
	node      *branch.Node
	gateCount int

	budget float64   // what a path may cost beyond the cheapest
	sums   []float64 // after each turn, the row sums of the path if it takes no more
	taken  []int32   // the edge of each turn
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
	depth := len(l.positions)
	w.lay(l, d, max(2, depth/w.gateCount))
	w.open(l, w.budget)
	// Collecting a table goes on from the walk's own turns, with one more set of sums.
	w.sums, w.taken = resize(w.sums, (depth+2)*l.width), resize(w.taken, depth)
	copy(w.sums, w.onward[:l.width])
	w.steps, w.due, w.halted = 0, reportSteps, false
	w.enter(0, 0, 0)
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

func (w *walker) sumsAt(turns int) []float64 { return w.sums[turns*w.width:][:w.width] }

func (w *walker) shift(edge int32) []float64 { return w.shifts[int(edge)*w.width:][:w.width] }

// enter walks on from state s, which a path has reached with some turns and at the cost spent.
func (w *walker) enter(turns int, s int32, spent float64) {
	w.steps++
	if w.steps >= w.due {
		w.report()
	}
	switch st, left := &w.stops[s], w.budget-spent; {
	case left < 0:
	case st.nearest > left:
		w.arrive(turns)
	case st.isGate:
		w.pass(turns, s, spent)
	default:
		w.cross(turns, s, spent)
	}
}

// cross takes the cheapest way from state s to the next gate, and each turn off it.
func (w *walker) cross(turns int, s int32, spent float64) {
	st := &w.stops[s]
	w.enter(turns, st.next, spent)
	sums, next := w.sumsAt(turns), w.sumsAt(turns+1)
	for _, t := range w.turns[st.first:st.end] {
		if spent+t.cost > w.budget {
			break
		}
		add(next, sums, w.shift(t.edge))
		w.taken[turns] = t.edge
		w.enter(turns+1, t.head, spent+t.cost)
	}
}

// arrive reaches the path that takes no more turns, if its sums are within the limits.
func (w *walker) arrive(turns int) {
	for r, sum := range w.sumsAt(turns) {
		if sum > w.high[r] || sum < w.low[r] {
			return
		}
	}
	s, taken := int32(0), w.taken[:turns]
	for _, i := range w.positions {
		at := w.states[s].edges
		if len(taken) > 0 && taken[0] < w.states[s+1].edges {
			at, taken = taken[0], taken[1:]
		}
		w.point[i], s = w.options[w.edges[at].option].rank, w.edges[at].head
	}
	w.node.Reach(w.point)
	w.steps += len(w.point)
	w.report()
}
