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
	inexact bool
}

// layered returns a diagram of about so many arcs, or nil, and whether it merged only equal registers.
func (b *Bounds) layered(arcs int) (d *diagram, exact bool) {
	words := len(stages.NewSet(b.N))
	u := &builder{Bounds: b, built: &diagram{}, step: b.NewStep(), after: followers(b.Needs), heads: level{words: words}}
	nodes := &level{words: words}
	nodes.add(-1)
	for position := range b.N {
		first := len(u.built.arcs)
		if !u.expand(position, nodes, 2*arcs) {
			return nil, false
		}
		// The layers to come share the arcs that are left, and are taken to branch as this one did.
		degree := max(1, (len(u.built.arcs)-first)/max(1, len(nodes.lasts)))
		nodes = u.merge(position, u.built.arcs[first:], max(arcs-len(u.built.arcs), 0)/(b.N-position)/degree)
	}
	end := node{firstArc: int32(len(u.built.arcs)), last: -1}
	u.built.nodes = append(u.built.nodes, end, end)
	return u.built, !u.inexact
}

func followers(needs []stages.Set) (after []stages.Set) {
	for item := range needs {
		after = append(after, stages.NewSet(len(needs)))
		for other, needed := range needs {
			if needed.Has(item) {
				after[item].Add(other)
			}
		}
	}
	return after
}

// expand adds the nodes of a position with their arcs, and reports whether those stayed within a limit.
func (u *builder) expand(position int, nodes *level, mostArcs int) bool {
	const stepsPerLane = 40
	d, h, out := u.built, &u.heads, &u.Stages[position].Out
	*h = level{len(out.Slots), h.words, h.registers[:0], h.sets[:0], h.lasts[:0]}
	for from, last := range nodes.lasts {
		d.nodes = append(d.nodes, node{int32(len(d.arcs)), last})
		u.items = nodes.sure(from).Missing(u.N, u.items)
		if u.Needs != nil {
			u.items = slices.DeleteFunc(u.items, func(item int) bool { return !u.Needs[item].Within(nodes.possible(from)) })
		}
		u.step.Run(position, nodes.registersOf(from), u.items)
		for lane, item := range u.step.Items {
			if cost := u.step.Costs[lane]; !math.IsInf(cost, 1) && u.follow(position, nodes, from, lane) {
				d.arcs = append(d.arcs, arc{item: int32(item), cost: cost})
			}
		}
		if len(d.arcs) > mostArcs || !u.effort.Spend(stepsPerLane*len(u.step.Items)+u.N) {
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

// signsOf returns for each register 1 if less is better, −1 if more is, and 0 if it must match.
func signsOf(r *stages.Registers) []float64 {
	signs := append(make([]float64, r.Equal), r.Signs...)
	for _, total := range r.Totals {
		signs = append(signs, total.Sign)
	}
	return signs
}

// A class is the states that match. They are spread over its buckets by the sum of their other registers.
type class struct {
	member    int
	low, high float64
	next      int // another class of the same hash, or −1
}

// merge returns about so many nodes for the heads of some arcs, and points the arcs at them.
func (u *builder) merge(position int, arcs []arc, width int) *level {
	h, signs := &u.heads, signsOf(&u.Stages[position].Out)
	classes, sums := u.classify(arcs, signs)
	span := 0.0
	for _, c := range classes {
		span += c.high - c.low
	}
	scale := 0.0 // buckets for each unit of the sum
	if span > 0 {
		scale = float64(max(width-len(classes), 0)) / span
	}
	starts := make([]int, len(classes)+1)
	for i, c := range classes {
		starts[i+1] = starts[i] + int((c.high-c.low)*scale) + 1
	}
	nodes, inBucket := &level{size: h.size, words: h.words}, make([]int32, starts[len(classes)])
	for i := range arcs {
		c := arcs[i].to
		bucket := &inBucket[starts[c]+int((sums[i]-classes[c].low)*scale)]
		if *bucket == 0 {
			at := nodes.add(h.lasts[i])
			copy(nodes.registersOf(at), h.registersOf(i))
			copy(nodes.sure(at), h.sure(i))
			copy(nodes.possible(at), h.possible(i))
			*bucket = int32(at + 1)
		} else {
			u.absorb(nodes, int(*bucket-1), i, signs)
		}
		arcs[i].to = int32(len(u.built.nodes)) + *bucket - 1
	}
	return nodes
}

// classify points each arc at the class of its head, and returns the heads' sums.
func (u *builder) classify(arcs []arc, signs []float64) (classes []class, sums []float64) {
	h, byHash := &u.heads, map[uint64]int{}
	matches := func(i, j int) bool {
		a, b := h.registersOf(i), h.registersOf(j)
		for k, sign := range signs {
			if sign == 0 && a[k] != b[k] {
				return false
			}
		}
		return h.lasts[i] == h.lasts[j]
	}
	sums = make([]float64, len(arcs))
	for i := range arcs {
		hash := uint64(h.lasts[i])
		for k, x := range h.registersOf(i) {
			sums[i] += signs[k] * x
			if signs[k] == 0 {
				hash = hash*0x9e3779b97f4a7c15 ^ math.Float64bits(x)
			}
		}
		first := byHash[hash] - 1
		c := first
		for c >= 0 && !matches(classes[c].member, i) {
			c = classes[c].next
		}
		if c < 0 {
			c, classes = len(classes), append(classes, class{i, sums[i], sums[i], first})
			byHash[hash] = c + 1
		}
		classes[c].low, classes[c].high = min(classes[c].low, sums[i]), max(classes[c].high, sums[i])
		arcs[i].to = int32(c)
	}
	return classes, sums
}

func (u *builder) absorb(nodes *level, at, head int, signs []float64) {
	registers := nodes.registersOf(at)
	for k, x := range u.heads.registersOf(head) {
		u.inexact = u.inexact || x != registers[k]
		if signs[k]*x < signs[k]*registers[k] {
			registers[k] = x
		}
	}
	sure := nodes.sure(at)
	for i, word := range u.heads.sure(head) {
		sure[i] &= word
	}
	nodes.possible(at).AddAll(u.heads.possible(head))
}
