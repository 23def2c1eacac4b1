package remainder

import (
	"math"

	"github.com/permopt/permopt/solver/internal/engine/ordering/prefix/stages"
)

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
