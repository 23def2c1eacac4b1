package remainder

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/engine/ordering/prefix/stages"
)

// This file builds a diagram with a layer for each position: a relaxed decision diagram (Bergman, Cire,
// van Hoeve and Hooker, "Decision Diagrams for Optimization"). States that match and whose other
// registers are near become one node, which has the best of each. A node also knows the items that all
// paths to it take and those that some path takes, and has no arc that those rule out.

// A level is some merged states of one position.
type level struct {
	size, words int // of the registers, and of a set
	registers   []float64
	sets        stages.Set // for each state, the items that it surely has and then those that it may have
	lasts       []int32
}

func (l *level) registersOf(i int) []float64 { return l.registers[i*l.size:][:l.size] }
func (l *level) sure(i int) stages.Set       { return l.sets[2*i*l.words:][:l.words] }
func (l *level) possible(i int) stages.Set   { return l.sets[(2*i+1)*l.words:][:l.words] }

func (l *level) add(last int32) int {
	l.lasts = append(l.lasts, last)
	l.registers = slices.Grow(l.registers, l.size)[:len(l.registers)+l.size]
	l.sets = slices.Grow(l.sets, 2*l.words)[:len(l.sets)+2*l.words]
	return len(l.lasts) - 1
}

func (l *level) dropLast() {
	count := len(l.lasts) - 1
	l.lasts, l.registers, l.sets = l.lasts[:count], l.registers[:count*l.size], l.sets[:2*count*l.words]
}

type builder struct {
	*Bounds
	built   *diagram
	step    *stages.Step
	after   []stages.Set // for each item, those that need it
	items   []int
	heads   level // a state for each arc of the last layer
	lanes   int   // tried so far
	inexact bool
}

// layered returns a diagram of about so many arcs, or nil, and whether it merged only equal registers.
func (b *Bounds) layered(arcs int) (d *diagram, exact bool) {
	words := len(stages.NewSet(b.N))
	u := &builder{Bounds: b, built: &diagram{}, step: b.NewStep(), after: b.Followers(), heads: level{words: words}}
	nodes := &level{words: words}
	nodes.add(-1)
	for position := range b.N {
		first, spent := len(u.built.arcs), u.spent()
		if !u.expand(position, nodes, 2*arcs) {
			return nil, false
		}
		// The layers to come share the arcs that are left, and are taken to branch as this one did.
		degree := max(1, (u.spent()-spent)/max(1, len(nodes.lasts)))
		nodes = u.merge(position, u.built.arcs[first:], max(arcs-u.spent(), 0)/(b.N-position)/degree)
	}
	end := node{firstArc: int32(len(u.built.arcs)), last: -1}
	u.built.nodes = append(u.built.nodes, end, end)
	return u.built, !u.inexact
}

// spent counts the arcs so far, and a part of one for each that was tried.
func (u *builder) spent() int {
	const lanesPerArc = 3
	return max(len(u.built.arcs), u.lanes/lanesPerArc)
}

// expand adds the nodes of a position with their arcs, and reports whether those stayed within a limit.
func (u *builder) expand(position int, nodes *level, mostArcs int) bool {
	const stepsPerLane = 60
	d, h, out := u.built, &u.heads, &u.Stages[position].Out
	*h = level{len(out.Slots), h.words, h.registers[:0], h.sets[:0], h.lasts[:0]}
	for from, last := range nodes.lasts {
		d.nodes = append(d.nodes, node{int32(len(d.arcs)), last})
		u.items = nodes.sure(from).Missing(u.N, u.items)
		if u.Needs != nil {
			u.items = slices.DeleteFunc(u.items, func(item int) bool { return !u.Needs[item].Within(nodes.possible(from)) })
		}
		u.step.Run(position, nodes.registersOf(from), u.items)
		u.lanes += len(u.step.Items)
		for lane, item := range u.step.Items {
			if cost := u.step.Costs[lane]; !math.IsInf(cost, 1) && u.follow(position, nodes, from, lane) {
				d.arcs = append(d.arcs, arc{item: int32(item), cost: cost})
			}
		}
		if u.spent() > mostArcs || !u.effort.Spend(stepsPerLane*len(u.step.Items)+u.N) {
			return false
		}
	}
	return true
}

// follow adds the state that a lane leads to, and reports whether any order can reach it.
func (u *builder) follow(position int, nodes *level, from, lane int) bool {
	h, item := &u.heads, u.step.Items[lane]
	at := h.add(-1)
	if u.Stages[position].Out.Last >= 0 {
		h.lasts[at] = int32(item)
	}
	registers, sure, possible := h.registersOf(at), h.sure(at), h.possible(at)
	u.step.Registers(lane, registers)
	copy(sure, nodes.sure(from))
	copy(possible, nodes.possible(from))
	sure.Add(item)
	possible.Add(item)
	if u.Needs != nil {
		sure.AddAll(u.Needs[item])
		for i, word := range u.after[item] {
			possible[i] &^= word
		}
	}
	for _, d := range u.deadlines {
		if d.isMonotone {
			sure.AddAll(d.due(position, item, registers))
		}
	}
	if !sure.Within(possible) || sure.Len() > position+1 || possible.Len() <= position {
		h.dropLast()
		return false
	}
	return true
}
