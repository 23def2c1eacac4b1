package horizontal

import (
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/band"
)

// A grid gives one row's least and greatest sums, z_min and z_max, for every child of a node.
//
// Let the pool be v₀ ≤ … ≤ v_m, let the position to fill have the coefficient c, and let the other
// weights be u₀ ≤ … ≤ u_{m−1}. The extreme points of two neighbouring children differ by one swap:
//
//	z_max(j+1) − z_max(j) = (c − u_j)·(v_{j+1} − v_j)
//	z_min(j+1) − z_min(j) = (c − u_{m−1−j})·(v_{j+1} − v_j)
//
// So z_max rises to the parent's own z_max and then falls, and z_min does the opposite. The children
// that reach the band form a range, and the first one that fails drops all beyond it.
//
// The same holds in every domain. Spare values of a partial permutation have the weight 0. A signed
// pool holds ±v and its weights are 0 and ±c. A Boolean pool is both values, with one weight of 0.
type grid struct {
	*line
	band    band.Span // the row's own, but for an objective
	weights []int64   // of the free positions, ascending
}

// restrict sets the weights to those of a partial point's free positions.
func (g *grid) restrict(p *model.Partial, poolSize int) {
	switch {
	case p.Boolean:
		g.weights = append(g.weights[:0], 0)
		return
	case p.Signed:
		poolSize++
	}
	g.weights = g.weights[:poolSize]
	bottom, top := 0, poolSize
	for _, e := range g.Entries {
		if p.Point[e.Pos] != model.Free {
			continue
		}
		if e.Coef < 0 || p.Signed {
			g.weights[bottom] = min(e.Coef, -e.Coef)
			bottom++
		}
		if e.Coef > 0 || p.Signed {
			top--
			g.weights[top] = max(e.Coef, -e.Coef)
		}
	}
	clear(g.weights[bottom:top])
}

// take removes the weight of a position that is about to be filled. It returns the child that
// shares the parent's z_max, which is also what put needs.
func (g *grid) take(d *model.Domain, c int64) int {
	a := 0
	if len(g.weights) > shortList {
		a, _ = slices.BinarySearch(g.weights, c)
	} else {
		for _, u := range g.weights {
			a += int(uint64(u-c) >> 63)
		}
	}
	switch {
	case d.Boolean:
	case d.Signed:
		g.weights = removePair(g.weights, a)
		if c > 0 {
			return a - 1
		}
	default:
		g.weights = remove(g.weights, a)
	}
	return a
}

// put undoes take.
func (g *grid) put(d *model.Domain, c int64, a int) {
	switch {
	case d.Boolean:
	case d.Signed:
		g.weights = insertPair(g.weights, min(a, len(g.weights)-a), min(c, -c), max(c, -c))
	default:
		g.weights = insert(g.weights, a, c)
	}
}

// walk writes the spans of the children from first to last that reach the band, and returns the
// range of those and the number of sums that it computed. Child a shares the parent's z_max.
func (g *grid) walk(spans []band.Span, pool []int, c int64, a int, parent band.Span, first, last int) (int, int, int) {
	u, values, m := g.weights, g.Values, len(g.weights)
	gap := func(j int) int64 { return values[pool[j+1]] - values[pool[j]] }
	if g.distinct && (parent.High == g.band.Low || parent.Low == g.band.High) {
		from, to := g.extreme(spans, pool, c, a, parent)
		return max(first, from), min(last, to), 0
	}
	from, to := a, a
	spans[a].High = parent.High
	for z := parent.High; from > first; from-- {
		z -= (c - u[from-1]) * gap(from-1)
		if z < g.band.Low {
			break
		}
		spans[from-1].High = z
	}
	for z := parent.High; to < last; to++ {
		z += (c - u[to]) * gap(to)
		if z < g.band.Low {
			break
		}
		spans[to+1].High = z
	}
	sums := min(to+1, max(last, a)) - max(from-1, min(first, a))
	first, last = max(first, from), min(last, to)

	a = m - a
	from, to = a, a
	spans[a].Low = parent.Low
	for z := parent.Low; from > first; from-- {
		z -= (c - u[m-from]) * gap(from-1)
		if z > g.band.High {
			break
		}
		spans[from-1].Low = z
	}
	for z := parent.Low; to < last; to++ {
		z += (c - u[m-1-to]) * gap(to)
		if z > g.band.High {
			break
		}
		spans[to+1].Low = z
	}
	sums += min(to+1, max(last, a)) - max(from-1, min(first, a))
	return max(first, from), min(last, to), sums
}

// extreme is walk for a node that touches the band with z_max or z_min alone. Only its extreme
// points remain, and no sum need be computed to follow them. Where coefficients tie those points
// are many, and walk serves better: it finds the subtrees that hold nothing else.
func (g *grid) extreme(spans []band.Span, pool []int, c int64, a int, parent band.Span) (from, to int) {
	m := len(g.weights)
	weight := func(j int) int64 { return g.weights[j] }
	if parent.High != g.band.Low {
		a = m - a
		weight = func(j int) int64 { return g.weights[m-1-j] }
	}
	tied := func(j int) bool { return weight(j) == c || g.Values[pool[j]] == g.Values[pool[j+1]] }
	from, to = a, a
	for from > 0 && tied(from-1) {
		from--
	}
	for to < m && tied(to) {
		to++
	}
	// The other end stays as it was: it is looser than the child's own, but no walk starts from it.
	for j := from; j <= to; j++ {
		spans[j] = parent
	}
	return from, to
}

// Lists up to this long are scanned and shifted faster by a plain loop than by the library.
const shortList = 12

func remove[T any](list []T, j int) []T {
	last := len(list) - 1
	if last-j > shortList {
		copy(list[j:], list[j+1:])
		return list[:last]
	}
	for ; j < last; j++ {
		list[j] = list[j+1]
	}
	return list[:last]
}

func insert[T any](list []T, j int, item T) []T {
	last := len(list)
	list = list[:last+1]
	if last-j > shortList {
		copy(list[j+1:], list[j:])
	} else {
		for ; last > j; last-- {
			list[last] = list[last-1]
		}
	}
	list[j] = item
	return list
}

// removePair removes item j and its mirror image.
func removePair[T any](list []T, j int) []T {
	j = min(j, len(list)-1-j)
	return remove(remove(list, len(list)-1-j), j)
}

// insertPair inserts one item at j, in the lower half, and another at its mirror image.
func insertPair[T any](list []T, j int, low, high T) []T {
	return insert(insert(list, j, low), len(list)+1-j, high)
}
