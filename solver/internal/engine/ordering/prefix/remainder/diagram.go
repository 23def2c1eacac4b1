package remainder

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/engine/ordering/prefix/stages"
)

const (
	// A diagram is built once the search has earned this many steps for each of its arcs: they pay for
	// making it, and for the first part of its tuning.
	stepsPerArc = 150
	// Each diagram may have at least this many times the arcs of the one before.
	refinement = 4
	// While it is built, an arc takes this many bytes at most. A diagram gets a quarter of the memory.
	arcBytes = 64
	// An ascent removes arcs once in so many steps.
	stepsPerSifting = 8
)

// A diagram is the programme with the set forgotten, so that a path may take an item twice and another
// never (state-space relaxation: Christofides, Mingozzi and Toth, "State-space relaxation procedures
// for the computation of bounds to routing problems"). Each order is still a path that costs no more.
// A multiplier for each item prices the repeats (Abdul-Razaq and Potts, "Dynamic programming state-space
// relaxation for single-machine scheduling").
//
// The nodes are in topological order, from the root to the end. A state's tag is the node of its path.
type diagram struct {
	nodes []node // and one more, where the last one's arcs end
	arcs  []arc
	ascent
	labels []label
	margin float64
	rounds int
}

type node struct {
	firstArc int32
	last     int32 // the item of all arcs to it, or −1
}

type arc struct {
	item, to int32
	cost     float64
}

// A label has the shortest path from a node to the end, and the shortest that starts with another item.
// With both, paths can be kept from going straight back to an item (Houck, Picard, Queyranne and Vemuganti).
type label struct {
	shortest, second float64
	item             int32 // that the shortest starts with
}

func (l *label) without(item int32) float64 {
	if l.item == item {
		return l.second
	}
	return l.shortest
}

func (d *diagram) arcsOf(at int) []arc { return d.arcs[d.nodes[at].firstArc:d.nodes[at+1].firstArc] }

// banned returns an item that cannot come straight after an arc from a node.
func (n node) banned(a *arc) int32 {
	if n.last >= 0 {
		return n.last
	}
	return a.item
}

func (b *Bounds) roomForArcs() int { return int(min(b.effort.Run.Memory/4/arcBytes, math.MaxInt32/2)) }

// refine replaces the diagram by a finer one if the steps suffice, and reports whether it did.
func (b *Bounds) refine(steps int64) bool {
	arcs := min(int(steps/stepsPerArc), b.roomForArcs())
	if b.final || arcs < refinement*b.arcs || b.Clock == nil && arcs < b.N*b.N {
		return false
	}
	var d *diagram
	if b.Clock != nil {
		if b.Clock.Cells() > arcs && !b.clockIsUrgent() {
			return false
		}
		d, b.final = b.timed(), true
	} else {
		b.arcs = arcs
		d, b.final = b.layered(arcs)
	}
	if d == nil {
		return false
	}
	d.ascent, d.labels = newAscent(b.least), make([]label, len(d.nodes)-1)
	switch {
	case b.diagram != nil:
		d.ascent = newAscent(b.diagram.best)
		d.pace = warmPace
	case b.Clock != nil && b.best.HasPoint():
		d.ascent = newAscent(b.Clock.Prices(b.Order(b.best.Point())))
		d.pace = warmPace
	}
	b.diagram = d
	return true
}

// tune improves the multipliers until the bounds have had so many steps, and leaves the labels of the best.
func (d *diagram) tune(b *Bounds, steps int64) {
	gradient, working := make([]float64, b.N), true
	for working && !d.converged() {
		value := d.label(d.trial)
		if math.IsInf(value, 1) {
			d.pace = 0
			break
		}
		order := d.shortestPath(d.trial, gradient)
		if !slices.ContainsFunc(gradient, func(slope float64) bool { return slope != 0 }) {
			b.best.Offer(b.Point(order))
		}
		if d.rounds%stepsPerSifting == 0 && b.best.HasPoint() {
			d.sift(b, d.trial)
		}
		d.rounds++
		d.step(value, gradient, b.target(max(value, d.value)))
		working = b.effort.Spend(3*len(d.arcs)+8*len(d.nodes)) && b.effort.Steps < steps && d.value <= b.allowance()
	}
	d.margin = b.marginFor(d.best)
	b.raise(d.label(d.best)-d.margin, "state-space relaxation")
	d.sift(b, d.best)
}

// allowance returns the most that a path may cost and still be wanted.
func (b *Bounds) allowance() float64 { return b.best.Cutoff() + b.Noise - b.Constant - b.flows.floor() }

// label finds the shortest paths under some multipliers, and returns the bound that they give.
func (d *diagram) label(multipliers []float64) float64 {
	end := len(d.labels) - 1
	d.labels[end] = label{item: -1}
	for at := end - 1; at >= 0; at-- {
		from, l, arcs := d.nodes[at], label{math.Inf(1), math.Inf(1), -1}, d.arcsOf(at)
		for i := range arcs {
			a := &arcs[i]
			length := a.cost - multipliers[a.item] + d.labels[a.to].without(from.banned(a))
			switch {
			case length >= l.second:
			case length < l.shortest:
				l = label{length, l.shortest, a.item}
			default:
				l.second = length
			}
		}
		d.labels[at] = l
	}
	return d.labels[0].shortest + sum(multipliers)
}

func sum(numbers []float64) (total float64) {
	for _, x := range numbers {
		total += x
	}
	return total
}

// shortestPath returns the items of the path that the labels give, and sets how often each is missed.
func (d *diagram) shortestPath(multipliers, missed []float64) (items []int) {
	for item := range missed {
		missed[item] = 1
	}
	for at, banned := 0, int32(-1); at < len(d.labels)-1; {
		from, shortest, arcs := d.nodes[at], math.Inf(1), d.arcsOf(at)
		var taken *arc
		for i := range arcs {
			a := &arcs[i]
			length := a.cost - multipliers[a.item] + d.labels[a.to].without(from.banned(a))
			if length < shortest && a.item != banned {
				taken, shortest = a, length
			}
		}
		missed[taken.item]--
		items, at, banned = append(items, int(taken.item)), int(taken.to), from.banned(taken)
	}
	return items
}

// sift removes the arcs that lie on no path that is still wanted. The labels must be the multipliers'.
func (d *diagram) sift(b *Bounds, multipliers []float64) {
	limit := b.allowance() - sum(multipliers) + b.marginFor(multipliers)
	reach := slices.Repeat([]float64{math.Inf(1)}, len(d.labels))
	reach[0] = 0
	kept := 0
	for at := range d.labels {
		from, arcs := d.nodes[at], d.arcsOf(at)
		d.nodes[at].firstArc = int32(kept)
		for _, a := range arcs {
			length := reach[at] + a.cost - multipliers[a.item]
			if length+d.labels[a.to].without(from.banned(&a)) <= limit {
				reach[a.to] = min(reach[a.to], length)
				d.arcs[kept] = a
				kept++
			}
		}
	}
	d.arcs, d.nodes[len(d.labels)].firstArc = d.arcs[:kept], int32(kept)
}

// followArcs lists the items whose arcs leave room for a rest within the allowance.
func (e *Estimator) followArcs(placed stages.Set, tag int32, allowance float64) {
	d := e.diagram
	prices, arcs := sumOver(d.best, e.Left)-d.margin, d.arcsOf(int(tag))
	for i := range arcs {
		a := &arcs[i]
		item := int(a.item)
		if placed.Has(item) {
			continue
		}
		next := &d.labels[a.to]
		rest := next.shortest
		if next.item >= 0 && (next.item == a.item || placed.Has(int(next.item))) {
			rest = next.second
		}
		rest += prices - d.best[item]
		if a.cost+rest <= allowance && (e.Needs == nil || e.Needs[item].Within(placed)) {
			e.Items, e.rests[item], e.tags[item] = append(e.Items, item), rest, a.to
		}
	}
	e.Steps += 2 * len(arcs)
}
