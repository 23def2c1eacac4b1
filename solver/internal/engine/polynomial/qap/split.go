package qap

import (
	"cmp"
	"slices"

	"github.com/permopt/permopt/solver/internal/search/branch"
)

type cell struct {
	position, rank int
	bound          float64
}

// split offers the assignment, and branches on the position or the value whose children leave the
// least room below the cutoff.
func (b *Bound) split(node *branch.Node, bound float64) {
	m, open := len(b.slots), node.Open()
	if open <= 3 || node.Depth == 0 {
		b.offer(node)
	}
	room := node.Cutoff() - bound
	rows, columns := b.rows[:open], b.columns[:m]
	clear(columns)
	for a := range rows {
		rows[a] = 0
		for c := range columns {
			cell := &b.cost[a*m+c]
			*cell -= b.u[a] + b.v[c]
			if *cell <= room && b.isFirst(c) {
				share := (room - *cell) / (room + b.margin + 1e-300)
				work := leastWork + share
				rows[a] += work
				columns[c] += work
			}
		}
	}
	mirrors := b.symmetry.at(node)
	b.children = b.children[:0]
	row, column := b.lightest(node, mirrors)
	for at := range m {
		a, c := row, at
		if row < 0 {
			a, c = at, column
		}
		i, rank := b.positions[a], b.rank[b.slots[c]]
		mirrored := row < 0 && mirrors.position[i] || row >= 0 && mirrors.rank[rank]
		if b.isFirst(c) && !mirrored {
			b.children = append(b.children, cell{i, rank, bound + b.cost[a*m+c]})
		}
	}
	slices.SortFunc(b.children, func(x, y cell) int { return cmp.Compare(x.bound, y.bound) })
	node.SplitByValue()
	if row >= 0 {
		node.Split(b.positions[row])
	}
	for _, child := range b.children {
		node.ChildAt(child.position, child.rank, child.bound)
	}
}

// A child with no room left still costs a node.
const leastWork = 0.3

// isFirst reports whether a column is the first free one of its rank.
func (b *Bound) isFirst(c int) bool { return c == 0 || b.rank[b.slots[c]] != b.rank[b.slots[c-1]] }

// lightest returns the row with the least work, or else −1 and a column. A value can be branched on
// if it is the last of its rank and must go somewhere.
func (b *Bound) lightest(node *branch.Node, mirrors *mirrors) (row, column int) {
	open := node.Open()
	for a := range open {
		if b.rows[a] < b.rows[row] {
			row = a
		}
	}
	least := b.rows[row] * float64(open-mirrors.ranks) / float64(open)
	for c, slot := range b.slots {
		work := b.columns[c] * float64(open-mirrors.positions) / float64(open)
		if work < least && node.Full() && node.Left[b.rank[slot]] == 1 {
			row, column, least = -1, c, work
		}
	}
	return row, column
}

func (b *Bound) offer(node *branch.Node) {
	copy(b.point, node.Point)
	for a, i := range b.positions[:node.Open()] {
		b.point[i] = b.rank[b.slots[b.column[a]]]
	}
	node.Offer(b.point)
}
