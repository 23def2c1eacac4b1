package join

import (
	"math"
	"slices"
)

// A diagram has a state for each set of values that the layers so far can use within the allowance,
// and an edge for each option. Its paths from state 0 to the last layer are the cheap completions.
type diagram struct {
	states []state // layer by layer, and one more to end the edges
	edges  []edge
	firsts []int32 // the first state of each layer, of the layer after the last, and the end
	least  float64 // what the cheapest path costs; +Inf if there is none
}

type state struct {
	edges int32   // the first of its own, which ascend in cost
	cost  float64 // of the cheapest path here while building, and from here afterwards
}

type edge struct {
	head, option int32
	cost         float64 // after trim, how much dearer it makes the cheapest path from its tail
}

func (d *diagram) edgesOf(s int32) []edge { return d.edges[d.states[s].edges:d.states[s+1].edges] }

// trim drops the edges that lie on no path within the allowance, and gives the rest their costs.
// Spare is scratch of one number for each state.
func (d *diagram) trim(l *layers, allowance float64, spare []float64) {
	last := d.firsts[len(d.firsts)-2]
	for s := int32(len(d.states)) - 2; s >= 0; s-- {
		rest := 0.0
		if s < last {
			rest = math.Inf(1)
		}
		for at, e := range d.edgesOf(s) {
			e.cost = l.options[e.option].cost + d.states[e.head].cost
			d.edgesOf(s)[at] = e
			if e.cost < rest {
				rest = e.cost
			}
		}
		d.states[s].cost, spare[s] = rest, math.Inf(1)
	}
	d.least, spare[0] = d.states[0].cost, allowance-d.states[0].cost
	kept := d.edges[:0]
	for s := range int32(len(d.states)) - 1 {
		edges, start := d.edgesOf(s), len(kept)
		for _, e := range edges {
			// A state that nothing reaches has +Inf to spare.
			e.cost -= d.states[s].cost
			if e.cost <= spare[s] && !math.IsInf(spare[s], 1) {
				if more := spare[s] - e.cost; more > spare[e.head] || math.IsInf(spare[e.head], 1) {
					spare[e.head] = more
				}
				kept = append(kept, e)
				sinkLast(kept[start:])
			}
		}
		d.states[s].edges = int32(start)
	}
	d.edges, d.states[len(d.states)-1].edges = kept, int32(len(kept))
}

func sinkLast(edges []edge) {
	for at := len(edges) - 1; at > 0 && edges[at-1].cost > edges[at].cost; at-- {
		edges[at-1], edges[at] = edges[at], edges[at-1]
	}
}

// An index finds the states of one layer by their keys (open addressing).
type index struct {
	slots []int32 // a state of this layer, or 0 for none
	keys  []uint64
}

// reset makes room for a layer of up to count states.
func (x *index) reset(count int) {
	size := 16
	for size < 2*count {
		size *= 2
	}
	x.slots = slices.Grow(x.slots[:0], size)[:size]
	clear(x.slots)
}

// find returns the state with the key, which it adds if it is new.
func (x *index) find(key uint64) (s int32, isNew bool) {
	mask := uint64(len(x.slots) - 1)
	for at := key * 0x9e3779b97f4a7c15 >> 40; ; at++ {
		slot := &x.slots[at&mask]
		if *slot == 0 {
			*slot, x.keys = int32(len(x.keys)), append(x.keys, key)
			return *slot, true
		}
		if x.keys[*slot] == key {
			return *slot, false
		}
	}
}
