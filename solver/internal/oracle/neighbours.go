package oracle

import (
	"iter"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
)

// Neighbours yields the vertices that share an edge with p, in a Boolean or full domain. Each is
// valid until the next. A vertex that no neighbour improves on minimises a linear function.
//
// An edge of the cube flips one coordinate. One of the permutohedron swaps two values that are next
// in order. If signed, it swaps two sizes that are next in order and leaves the signs where they
// are, or flips the sign of the least size; the place of a 0 may take either sign.
func Neighbours(d *model.Domain, p model.Point) iter.Seq[model.Point] {
	return func(yield func(model.Point) bool) {
		q := slices.Clone(p)
		visit := func(i, rank, j, other int) bool {
			q[i], q[j] = rank, other
			more := yield(q)
			q[i], q[j] = p[i], p[j]
			return more
		}
		holders := make([][]int, len(d.Supply)+1)
		for i, rank := range p {
			holders[d.Stock[rank]] = append(holders[d.Stock[rank]], i)
		}
		for i, rank := range p {
			flipped, stock := d.Opposite(rank), d.Stock[rank]
			if (d.Boolean || d.Signed && stock == 0 && flipped != rank) && !visit(i, flipped, i, flipped) {
				return
			}
			if d.Boolean {
				continue
			}
			for _, j := range holders[stock+1] {
				greater, lesser := signedLike(d, p[j], rank), signedLike(d, rank, p[j])
				if !visit(i, greater, j, lesser) || d.Signed && flipped == rank && !visit(i, d.Opposite(greater), j, lesser) {
					return
				}
			}
		}
	}
}

// signedLike returns the rank with the size of one value and, if signed, the sign of another.
func signedLike(d *model.Domain, size, sign int) int {
	if d.Signed && (d.Values[size] < 0) != (d.Values[sign] < 0) {
		return d.Opposite(size)
	}
	return size
}
