package simplify

import (
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
)

// mergeEqualValues makes one value with a larger supply of those whose columns are equal in every table.
func (p *program) mergeEqualValues() {
	if !p.One || p.tables() == 0 || !p.hasOnlyTables() || !p.goesOn() {
		return
	}
	forms, classes, merges := p.forms(), model.CountUp[int64](len(p.values)), false
	for rank := range classes {
		for other := 0; other < rank && classes[rank] == int64(rank); other++ {
			if classes[other] == int64(other) && p.areAlike(forms, rank, other) {
				classes[rank], merges = int64(other), true
			}
		}
	}
	if merges {
		p.revalue(classes)
	}
}

// areAlike reports whether no table tells two ranks apart.
func (p *program) areAlike(forms []*form, a, b int) bool {
	for _, f := range forms {
		for at := 0; at < len(f.Assignment); at += len(p.values) {
			if f.Assignment[at+a] != f.Assignment[at+b] {
				return false
			}
		}
	}
	return true
}

// revalue gives each rank another value, and reports whether it could: ranks with the same one merge.
func (p *program) revalue(values []int64) bool {
	d, forms := p.domain, p.forms()
	distinct := slices.Compact(slices.Sorted(slices.Values(values)))
	image, supply := make([]int, len(values)), make([]int, len(distinct))
	members := make([][]int, len(distinct)) // the old ranks behind each new one, with their repeats
	for rank, v := range values {
		to, _ := slices.BinarySearch(distinct, v)
		if len(members[to]) > 0 && (!p.One || !p.areAlike(forms, rank, members[to][0])) {
			return false
		}
		members[to] = append(members[to], slices.Repeat([]int{rank}, d.Supply[rank])...)
		image[rank], supply[to] = to, len(members[to])
	}
	for _, f := range forms {
		var table []int64
		for line := range slices.Chunk(f.Assignment, len(values)) {
			for _, ranks := range members {
				table = append(table, line[ranks[0]])
			}
		}
		f.Assignment = table
	}
	forward := func(old model.Point) model.Point {
		point := make(model.Point, len(old))
		for i, rank := range old {
			point[i] = image[rank]
		}
		return point
	}
	back := func(point model.Point) model.Point {
		old, used := make(model.Point, len(point)), make([]int, len(members))
		for i, rank := range point {
			old[i] = members[rank][used[rank]]
			used[rank]++
		}
		return old
	}
	p.moveTo(d.N, distinct, supply, move{forward, back})
	return true
}

// transposed returns the program in which each copy of a value is a position, and holds the number of the
// position that it fills, or one more if it is spare. It needs a program that has only tables. Copies of
// one value become interchangeable positions, so it returns nil if every point must stay one point.
func (p *program) transposed() *program {
	d, k := p.domain, len(p.values)
	if !d.Distinct() && !p.One || p.tables()*d.Total*(d.N+1) > mostCells {
		return nil
	}
	var ranks, first []int // of each copy; the first copy of each rank
	for rank, supply := range d.Supply {
		first, ranks = append(first, len(ranks)), append(ranks, slices.Repeat([]int{rank}, supply)...)
	}
	supply := slices.Repeat([]int{1}, d.N)
	if !d.Full() {
		supply = append(supply, d.Total-d.N)
	}
	q := p.trial()
	for _, f := range q.forms() {
		if len(f.Assignment) == 0 {
			continue
		}
		table := make([]int64, len(ranks)*len(supply))
		for slot, rank := range ranks {
			for i := range d.N {
				table[slot*len(supply)+i] = f.Assignment[i*k+rank]
			}
		}
		f.Assignment = table
	}
	forward := func(old model.Point) model.Point {
		point, next := slices.Repeat(model.Point{d.N}, d.Total), slices.Clone(first)
		for i, rank := range old {
			point[next[rank]] = i
			next[rank]++
		}
		return point
	}
	back := func(point model.Point) model.Point {
		old := make(model.Point, d.N)
		for slot, i := range point {
			if i < d.N {
				old[i] = ranks[slot]
			}
		}
		return old
	}
	q.moveTo(d.Total, model.CountUp[int64](len(supply)), supply, move{forward, back})
	return q
}
