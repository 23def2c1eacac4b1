package join

import (
	"math"

	"github.com/permopt/permopt/solver/internal/branch"
)

// A walker follows the paths of a diagram, depth first, while they stay within the allowance.
//
// At some layers, the gates, a state may have a table of its cheapest completions, which can show
// that none of them meets the rows. A table is built once the walks that it would have saved have
// cost as much as it will. Most walks arrive with little left to spend, so tables stay small.
type walker struct {
	*layers
	*diagram
	node *branch.Node

	cutoff float64
	budget float64   // what a path may cost beyond the cheapest
	sums   []float64 // for each depth, the steps taken so far
	steps  int       // taken in all: the measure of work
	due    int       // when to report next
	halted bool

	stride  int     // between gates
	gateOf  []int32 // for each state, its index in gates plus 1, or 0
	gates   []gate
	bucket  float64 // the width of a bucket of cost
	counts  []histogram
	counted bool

	tables
}

const (
	// Steps count as one node for this many, so that nodes measure time.
	stepsPerNode = 200
	// The stop signal is polled after this many steps.
	reportSteps = 8 * stepsPerNode
	buckets     = 16
)

// A histogram counts by cost, in buckets.
type histogram [buckets]float32

type gate struct {
	table  table
	covers int       // the table has every completion in this many buckets
	wasted histogram // steps of the walks from here, by what they had left to spend
}

// walk reaches the wanted completions, and reports whether it got through all.
func (w *walker) walk(l *layers, d *diagram, node *branch.Node) bool {
	w.layers, w.diagram, w.node = l, d, node
	if w.refresh(); !(w.budget >= 0) {
		return true
	}
	w.sums = resize(w.sums, (len(l.positions)+1)*l.width)
	clear(w.sums[:l.width])
	w.gateOf = resize(w.gateOf, len(d.states))
	clear(w.gateOf)
	w.gates, w.counted, w.steps, w.due, w.halted = w.gates[:0], false, 0, reportSteps, false
	w.stride, w.bucket = max(2, len(l.positions)/int(Tune[2])), max(w.budget, 1e-200)*(1+1e-6)/buckets
	w.tables.reset(l)
	w.visit(0, 0, 0, w.stride)
	node.Run.Spend(int64((w.steps - w.due + reportSteps) / stepsPerNode))
	return !w.halted
}

// refresh takes in a lower cutoff.
func (w *walker) refresh() {
	w.cutoff = w.node.Cutoff()
	w.budget = w.allowance(w.cutoff) - w.least
}

// report counts the work done as nodes, and halts the walk if the run has stopped.
func (w *walker) report() {
	w.node.Run.Spend(int64((w.steps - w.due + reportSteps) / stepsPerNode))
	w.due = w.steps + reportSteps
	if w.refresh(); w.node.Run.Stopped() {
		w.halted, w.budget = true, -1
	}
}

func (w *walker) sumsAt(depth int) []float64 { return w.sums[depth*w.width:][:w.width] }

// visit walks on from state s, which a path has reached for the cost spent. The next gate lies the
// given number of layers ahead.
func (w *walker) visit(depth int, s int32, spent float64, toGate int) {
	if w.steps++; w.steps >= w.due {
		w.report()
	}
	sums := w.sumsAt(depth)
	if depth == len(w.positions) {
		w.arrive(sums)
		return
	}
	if toGate == 0 {
		w.pass(depth, s, spent)
		return
	}
	next := w.sumsAt(depth + 1)[:len(sums)]
	for _, e := range w.edgesOf(s) {
		if spent+e.cost > w.budget {
			break
		}
		for r, step := range w.step(e.option)[:len(sums)] {
			next[r] = sums[r] + step
		}
		w.point[w.positions[depth]] = w.options[e.option].rank
		w.visit(depth+1, e.head, spent+e.cost, toGate-1)
	}
}

func (w *walker) arrive(sums []float64) {
	for r := 1; r < len(sums); r++ {
		if sums[r] > w.high[r] || sums[r] < w.low[r] {
			return
		}
	}
	if sums[0] <= w.high[0]+w.cutoff {
		w.node.Reach(w.point)
		w.steps += len(w.point)
		w.report()
	}
}

// pass is visit at a gate.
func (w *walker) pass(depth int, s int32, spent float64) {
	if w.gateOf[s] == 0 {
		w.gates = append(w.gates, gate{})
		w.gateOf[s] = int32(len(w.gates))
	}
	left := w.budget - spent
	if left < 0 {
		return
	}
	g, bucket := &w.gates[w.gateOf[s]-1], int(left/w.bucket)
	if bucket < g.covers {
		hit, steps := w.lookUp(&g.table, w.sumsAt(depth), w.cutoff, left)
		if w.steps += steps; hit {
			w.visit(depth, s, spent, w.stride)
		}
		return
	}
	before := w.steps
	w.visit(depth, s, spent, w.stride)
	g = &w.gates[w.gateOf[s]-1] // the slice may have moved
	if g.wasted[bucket] += float32(w.steps - before); w.worthATable(g, s, bucket) {
		w.tabulate(g, depth, s, bucket+1)
	}
}

func (w *walker) worthATable(g *gate, s int32, bucket int) bool {
	if !w.counted {
		if w.steps < 4*len(w.edges) { // the walk may yet be shorter than the count
			return false
		}
		w.count()
	}
	var wasted, entries float32
	for b := range bucket + 1 {
		if entries += w.counts[s][b]; b >= g.covers {
			wasted += g.wasted[b]
		}
	}
	return wasted >= float32(Tune[3])*(entries+2) && w.hasRoom(float64(entries))
}

// count estimates how many completions each state has, by cost.
func (w *walker) count() {
	w.counts, w.counted = resize(w.counts, len(w.states)), true
	clear(w.counts)
	last := w.firsts[len(w.positions)]
	for s := int32(len(w.states)) - 2; s >= 0; s-- {
		counts := &w.counts[s]
		if s >= last {
			counts[0] = 1
		}
		for _, e := range w.edgesOf(s) {
			// A cost between two whole buckets is shared between them.
			whole, part := math.Modf(e.cost / w.bucket)
			carry := float32(0)
			for b := int(whole); b < buckets; b++ {
				count := w.counts[e.head][b-int(whole)]
				counts[b] += count*float32(1-part) + carry
				carry = count * float32(part)
			}
		}
	}
}

// tabulate gives the gate a table of the completions of state s in the first buckets.
func (w *walker) tabulate(g *gate, depth int, s int32, covers int) {
	w.begin()
	w.trail = resize(w.trail, (len(w.positions)+1)*w.width)
	clear(w.trail[depth*w.width:][:w.width])
	if w.collect(depth, s, 0, float64(covers)*w.bucket*(1+1e-6)) {
		table, steps := w.finish(float64(covers) * w.bucket)
		g.table, g.covers, w.steps = table, covers, w.steps+steps
	}
}

// collect adds the completions of state s up to a cost to the table, unless room or time runs out.
func (w *walker) collect(depth int, s int32, spent, most float64) bool {
	if w.steps++; w.steps >= w.due {
		w.report()
	}
	sums := w.trail[depth*w.width:][:w.width]
	if depth == len(w.positions) {
		return w.add(spent, sums) && !w.halted
	}
	next := w.trail[(depth+1)*w.width:][:len(sums)]
	for _, e := range w.edgesOf(s) {
		if spent+e.cost > most {
			break
		}
		for r, step := range w.step(e.option)[:len(sums)] {
			next[r] = sums[r] + step
		}
		if !w.collect(depth+1, e.head, spent+e.cost, most) {
			return false
		}
	}
	return true
}
