package qap

import (
	"gonum.org/v1/gonum/floats"

	"github.com/permopt/permopt/solver/internal/engine/polynomial/qap/rlt"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// A level is the state after one more position is filled.
type level struct {
	position, slot int
	filled         float64   // the cost among filled positions
	linear         []float64 // Instance.linear plus the flows to and from filled positions

	dual   rlt.Dual
	lifted bool      // whether dual and rises are of this node
	rises  []float64 // by position and slot: how far that placement last raised the bound in a trial
}

// nearest returns the deepest of the first so many levels that has a property, or nil.
func (b *Bound) nearest(count int, has func(*level) bool) *level {
	for at := count - 1; at >= 0; at-- {
		if has(&b.levels[at]) {
			return &b.levels[at]
		}
	}
	return nil
}

// follow brings the levels in line with the node's trail, lists what is free, and returns the last level.
func (b *Bound) follow(node *branch.Node) *level {
	for i := range b.size {
		b.positionOn[i], b.slotOn[i] = 1, 1
	}
	for at, i := range node.Trail {
		slot := b.first[node.Point[i]]
		for b.slotOn[slot] == 0 {
			slot++
		}
		b.positionOn[i], b.slotOn[slot] = 0, 0
		if next := &b.levels[at+1]; at+1 >= b.valid || next.position != i || next.slot != slot {
			b.descend(&b.levels[at], next, i, slot)
			b.valid = at + 2
		}
	}
	b.positions, b.slots = b.positions[:0], b.slots[:0]
	for i := range b.size {
		if b.positionOn[i] == 1 {
			b.positions = append(b.positions, i)
		}
		if b.slotOn[i] == 1 {
			b.slots = append(b.slots, i)
		}
	}
	return &b.levels[len(node.Trail)]
}

func (b *Bound) descend(from, to *level, position, slot int) {
	size := b.size
	if to.linear == nil {
		to.linear = make([]float64, size*size)
	}
	to.position, to.slot, to.filled = position, slot, from.filled+from.linear[position*size+slot]
	to.lifted = false
	copy(to.linear, from.linear)
	for _, l := range b.layers {
		out := l.distance[slot*size:][:size]
		for i, flow := range l.flow[position*size:][:size] {
			if b.positionOn[i] == 0 {
				continue
			}
			linear, back := to.linear[i*size:][:size], l.flow[i*size+position]
			if l.symmetric {
				flow, back = 2*flow, 0
			}
			if flow != 0 {
				floats.AddScaled(linear, flow, out)
			}
			for s := 0; back != 0 && s < size; s++ {
				linear[s] += back * l.distance[s*size+slot]
			}
		}
	}
}
