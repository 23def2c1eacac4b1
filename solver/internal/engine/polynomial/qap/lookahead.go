package qap

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

const (
	// A trial takes so many sweeps. More hardly change the choice.
	trialSweeps = 1
	// The trials of a node may number this share of the nodes that its subtree is thought to have.
	trialShare = 0.04
	// They never take more steps than this, some tenths of a second, since heuristics wait for them.
	mostTrialSteps = 1 << 27
	// With more free slots a proof is out of reach, and trials would only hold back the first good points.
	mostTriedSlots = 25
)

// lookAhead returns the line to split a lifted node on. Reduced costs say little about how far a child's
// bound will rise, so it tries the children of the most promising lines (strong branching). The nodes
// below start from what it measures, as pseudo-costs.
func (b *Bound) lookAhead(node *branch.Node, own *level, mirrors *mirrors, bound, temperature float64) line {
	m, lifter := len(b.slots), b.lifter
	b.recall(node, own)
	best := b.weighLines(node, mirrors, bound)
	room := b.roomAbove(node, bound)
	trials := b.affordableTrials(b.childrenOf(node, mirrors, best), room)
	if trials < 2*m {
		return best
	}
	slices.SortStableFunc(b.lines, byWork)
	clear(lifter.tried)
	best.work = math.Inf(1)
	for _, l := range b.lines {
		if trials <= 0 {
			break
		}
		l.work = 0
		for _, cell := range b.childrenOf(node, mirrors, l) {
			if !lifter.tried[cell] {
				trials--
				if !b.try(own, cell, bound, temperature) {
					return best
				}
			}
			if b.bounds[cell] <= node.Cutoff() {
				l.work += workBelow(b.rises[cell] / room)
			}
			if l.work >= best.work {
				break
			}
		}
		if l.work < best.work {
			best = l
		}
	}
	return best
}

// recall gives a level the rises that its ancestors have measured, and adds them to the guesses. Those
// keep the reduced costs of Gilmore and Lawler, which see best what a few heavy flows will do.
func (b *Bound) recall(node *branch.Node, own *level) {
	if own.rises == nil {
		own.rises = make([]float64, b.size*b.size)
	}
	clear(own.rises)
	if ancestor := b.nearest(len(node.Trail), func(l *level) bool { return l.lifted }); ancestor != nil {
		copy(own.rises, ancestor.rises)
	}
	m := len(b.slots)
	for a, i := range b.positions {
		for c, slot := range b.slots {
			b.rises[a*m+c] += own.rises[i*b.size+slot]
		}
	}
}

// affordableTrials guesses the size of the subtree from the children of the best line: if each level
// has so many, and rises by their mean, the tree is as deep as it takes to use up the room.
func (b *Bound) affordableTrials(children []int, room float64) int {
	m, count, rise := len(b.slots), float64(len(children)), 0.0
	for _, cell := range children {
		rise += min(b.rises[cell], room)
	}
	if count < 2 || m > mostTriedSlots {
		return 0
	}
	nodes := math.Pow(count, min(room*count/max(rise, room*model.Epsilon), float64(m-fewestLifted)))
	return int(min(trialShare*nodes, float64(mostTrialSteps/((trialSweeps+1)*b.lifter.ascent.Steps(m)))))
}

// try bounds the child of a cell by a short ascent, and reports whether that worked.
func (b *Bound) try(parent *level, cell int, bound, temperature float64) bool {
	m, lifter := len(b.slots), b.lifter
	a, c := cell/m, cell%m
	lifter.positions = slices.Delete(append(lifter.positions[:0], b.positions...), a, a+1)
	lifter.slots = slices.Delete(append(lifter.slots[:0], b.slots...), c, c+1)
	child := &lifter.trial
	b.descend(parent, child, b.positions[a], b.slots[c])
	child.dual.Start(lifter.positions, lifter.slots, &parent.dual)
	lifter.ascent.Load(&child.dual, child.linear)
	reached, ok := b.ascend(child, m-1, trialSweeps, temperature)
	if !ok {
		return false
	}
	lifter.tried[cell] = true
	b.bounds[cell] = max(b.bounds[cell], reached)
	at, rise := child.position*b.size+child.slot, max(b.bounds[cell]-bound, 0)
	b.rises[cell] += rise - parent.rises[at]
	parent.rises[at] = rise
	return true
}
