package qap

import (
	"cmp"
	"slices"

	"github.com/permopt/permopt/solver/internal/search/branch"
)

// A line is a row or a column of cells, and so a way to branch: on the value of a position, or on the
// position of a value.
type line struct {
	isRow bool
	index int
	work  float64 // a guess at the size of the subtrees of its children
}

func byWork(x, y line) int { return cmp.Compare(x.work, y.work) }

// A child with no room left still costs a node.
const leastWork = 0.05

// workBelow guesses the size of a child's subtree beside its parent's, from the share of the room below
// the cutoff that it uses up. That is (1 − share/4)¹⁶, or about e^(−4·share).
func workBelow(share float64) float64 {
	x := 1 - share/4
	if x <= 0 {
		return leastWork
	}
	x *= x
	x *= x
	x *= x
	return leastWork + x*x
}

// roomAbove returns how far the cutoff lies above a bound. It is never 0.
func (b *Bound) roomAbove(node *branch.Node, bound float64) float64 {
	return max(node.Cutoff()-bound, 0) + b.margin + 1e-300
}

// weighLines lists the lines that the node can branch on, and returns the one with the least work.
// A value can be branched on if it is the last of its rank and must go somewhere.
func (b *Bound) weighLines(node *branch.Node, mirrors *mirrors, bound float64) line {
	m, open := len(b.slots), node.Open()
	cutoff, perRoom := node.Cutoff(), 1/b.roomAbove(node, bound)
	b.lines = slices.Grow(b.lines[:0], open+m)[:open+m]
	rows, columns := b.lines[:open], b.lines[open:]
	for a := range rows {
		rows[a] = line{isRow: true, index: a}
	}
	for c, slot := range b.slots {
		columns[c] = line{index: c}
		if !b.isFirst(c) {
			continue
		}
		for a := range rows {
			if b.bounds[a*m+c] > cutoff {
				continue
			}
			work := workBelow(b.rises[a*m+c] * perRoom)
			if !mirrors.rank[b.rank[slot]] {
				rows[a].work += work
			}
			if !mirrors.position[b.positions[a]] {
				columns[c].work += work
			}
		}
	}
	b.lines = slices.DeleteFunc(b.lines, func(l line) bool {
		return !l.isRow && (!node.Full() || node.Left[b.rank[b.slots[l.index]]] != 1)
	})
	return slices.MinFunc(b.lines, byWork)
}

// isFirst reports whether a column is the first free one of its rank.
func (b *Bound) isFirst(c int) bool { return c == 0 || b.rank[b.slots[c]] != b.rank[b.slots[c-1]] }

// childrenOf returns the cells of a line that must be searched. They last until the next call.
func (b *Bound) childrenOf(node *branch.Node, mirrors *mirrors, l line) []int {
	m, cutoff := len(b.slots), node.Cutoff()
	b.children = b.children[:0]
	for at := range m {
		a, c := l.index, at
		if !l.isRow {
			a, c = at, l.index
		}
		mirrored := !l.isRow && mirrors.position[b.positions[a]] || l.isRow && mirrors.rank[b.rank[b.slots[c]]]
		if b.isFirst(c) && !mirrored && !(b.bounds[a*m+c] > cutoff) {
			b.children = append(b.children, a*m+c)
		}
	}
	return b.children
}

// split branches on a line, with the lowest bounds first.
func (b *Bound) split(node *branch.Node, mirrors *mirrors, l line) {
	m, children := len(b.slots), b.childrenOf(node, mirrors, l)
	slices.SortFunc(children, func(x, y int) int { return cmp.Compare(b.bounds[x], b.bounds[y]) })
	if l.isRow {
		node.Split(b.positions[l.index])
	} else {
		node.SplitByValue()
	}
	for _, cell := range children {
		node.ChildAt(b.positions[cell/m], b.rank[b.slots[cell%m]], b.bounds[cell])
	}
}
