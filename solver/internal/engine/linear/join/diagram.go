package join

import (
	"math"
	"slices"
)

// A diagram is a decision diagram, with a layer for each position that has a choice. It has a state for
// each set of values that the layers so far can use within the allowance, and an arc for each option.
// Its paths from state 0 to the last layer are the cheap completions.
type diagram struct {
	states []state // layer by layer, and one more to end the arcs
	arcs   []arc
	firsts []int32 // the first state of each layer, of the layer after the last, and the end
	least  float64 // what the cheapest path costs; +Inf if there is none
	spare  float64 // what the allowance leaves beyond that
}

type state struct {
	arcs int32   // the first of its own, which ascend in cost
	cost float64 // of the cheapest path here while building, and from here afterwards
}

type arc struct {
	head, option int32
	cost         float64 // after trim, how much dearer it makes the cheapest path from its tail
}

func (d *diagram) arcsOf(s int32) []arc { return d.arcs[d.states[s].arcs:d.states[s+1].arcs] }

// trim drops the arcs that lie on no path within the allowance, and gives the rest their costs.
// Spare is scratch of one number for each state.
func (d *diagram) trim(l *layers, allowance float64, spare []float64) {
	last := d.firsts[len(d.firsts)-2]
	for s := int32(len(d.states)) - 2; s >= 0; s-- {
		rest := 0.0
		if s < last {
			rest = math.Inf(1)
		}
		for at, e := range d.arcsOf(s) {
			e.cost = l.options[e.option].cost + d.states[e.head].cost
			d.arcsOf(s)[at] = e
			if e.cost < rest {
				rest = e.cost
			}
		}
		d.states[s].cost, spare[s] = rest, math.Inf(1)
	}
	d.least, spare[0] = d.states[0].cost, allowance-d.states[0].cost
	d.spare = spare[0]
	kept := d.arcs[:0]
	for s := range int32(len(d.states)) - 1 {
		arcs, start := d.arcsOf(s), len(kept)
		for _, e := range arcs {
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
		d.states[s].arcs = int32(start)
	}
	d.arcs, d.states[len(d.states)-1].arcs = kept, int32(len(kept))
}

// sinkLast is one step of an insertion sort by cost.
func sinkLast(arcs []arc) {
	for at := len(arcs) - 1; at > 0 && arcs[at-1].cost > arcs[at].cost; at-- {
		arcs[at-1], arcs[at] = arcs[at], arcs[at-1]
	}
}

// An index finds the states of one layer by their keys (Fibonacci hashing, with linear probing).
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
