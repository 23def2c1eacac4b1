package rlt

import (
	"slices"

	"github.com/permopt/permopt/solver/internal/engine/polynomial/qap/lanes"
)

// A Dual holds the amounts u and v for the m free positions and slots of a node, which it numbers
// from 0. The last index is that of a padded row, so that the slots of a position are worked on at once.
type Dual struct {
	positions, slots []int
	m, width         int
	u                []float32 // [i][k][j], without the rows k = i
	v                []float32 // [i][l][j], 0 where l = j
	turned           []float32 // [i][j][l]: v transposed, but −barred where l = j
}

// Two positions cannot share a slot, so such a pair costs this much. Any amount would be sound.
const barred = 1 << 20

// Start sets up a dual for at least two positions and as many slots, both ascending. It begins with the
// amounts of an ancestor, which has all of these free, or with none if that is nil.
func (d *Dual) Start(positions, slots []int, ancestor *Dual) {
	d.positions, d.slots = append(d.positions[:0], positions...), append(d.slots[:0], slots...)
	m, width := len(slots), lanes.Pad(len(slots))
	d.m, d.width = m, width
	d.u, d.v, d.turned = zeroed(d.u, m*(m-1)*width), zeroed(d.v, m*m*width), zeroed(d.turned, m*m*width)
	if ancestor != nil {
		d.inherit(ancestor)
	}
	for i := range m {
		d.turn(i)
	}
}

func (d *Dual) inherit(ancestor *Dual) {
	var rowSpace, columnSpace [MostSlots]int
	rows, columns := indices(rowSpace[:0], d.positions, ancestor.positions), indices(columnSpace[:0], d.slots, ancestor.slots)
	take := func(to, from []float32) {
		to = to[:len(columns)]
		for j, old := range columns {
			to[j] = from[old]
		}
	}
	for i, oldI := range rows {
		u, v, oldU, oldV := d.uOf(i), d.vOf(i), ancestor.uOf(oldI), ancestor.vOf(oldI)
		for k, oldK := range rows {
			if k != i {
				take(u[without(i, k)*d.width:], oldU[without(oldI, oldK)*ancestor.width:])
			}
		}
		for l, oldL := range columns {
			take(v[l*d.width:], oldV[oldL*ancestor.width:])
		}
	}
}

// indices appends where each of some items stands among all.
func indices(out, some, all []int) []int {
	for _, item := range some {
		out = append(out, slices.Index(all, item))
	}
	return out
}

// copyAmounts makes d a copy of another dual that lasts until that is started anew.
func (d *Dual) copyAmounts(from *Dual) {
	d.positions, d.slots, d.m, d.width = from.positions, from.slots, from.m, from.width
	d.u, d.v, d.turned = append(d.u[:0], from.u...), append(d.v[:0], from.v...), append(d.turned[:0], from.turned...)
}

func (d *Dual) uOf(i int) []float32      { return part(d.u, i, (d.m-1)*d.width) }
func (d *Dual) vOf(i int) []float32      { return part(d.v, i, d.m*d.width) }
func (d *Dual) turnedOf(i int) []float32 { return part(d.turned, i, d.m*d.width) }

// turn brings turned in line with v, for one position.
func (d *Dual) turn(i int) {
	v, turned, width := d.vOf(i), d.turnedOf(i), d.width
	for l := range d.m {
		for j, x := range v[l*width:][:d.m] {
			turned[j*width+l] = x
		}
		turned[l*width+l] = -barred
	}
}

func (d *Dual) clearDiagonal(table []float32) {
	for l := range d.m {
		table[l*d.width+l] = 0
	}
}

// without returns the index of k in a list that leaves i out.
func without(i, k int) int {
	if k > i {
		return k - 1
	}
	return k
}

func part(table []float32, index, length int) []float32 { return table[index*length:][:length] }

func zeroed(table []float32, length int) []float32 {
	table = slices.Grow(table[:0], length)[:length]
	clear(table)
	return table
}
