package horizontal

import "github.com/permopt/permopt/solver/internal/model"

// solvable reports whether solveLast applies to a node with three free positions: they share three
// values, and the first row is an equation that tells the last two positions apart.
func (s *searcher) solvable() bool {
	if len(s.pool) != 3 || len(s.grids) == 0 || s.domain.Signed || s.domain.Subset == model.Cyclic {
		return false
	}
	g := &s.grids[0]
	return g.Exact() && g.band.Low == g.band.High && g.coefs[s.free[0]] != g.coefs[s.free[1]]
}

// solveLast finishes such a node without bounds, which cost more than they save so near the leaves.
//
// Let the positions have the coefficients a, b and c, and let the values add up to t. Once the third
// takes z, the second takes y and the first t − y − z, so (b − a)·y + (c − a)·z + a·t is what the
// row still lacks. That leaves one y for each z, which is in the pool or not.
func (s *searcher) solveLast() {
	g, node, pool := &s.grids[0], s.node, [3]int(s.pool)
	a, b, c := g.coefs[s.free[0]], g.coefs[s.free[1]], g.coefs[s.free[2]]
	v := [3]int64{g.Values[pool[0]], g.Values[pool[1]], g.Values[pool[2]]}
	total := v[0] + v[1] + v[2]
	lack := g.band.Low - s.filledSum(a, b, c, v) - a*total
	for third, z := range v {
		rest := lack - (c-a)*z
		if rest%(b-a) != 0 || third > 0 && z == v[third-1] {
			continue
		}
		first, second := (third+1)%3, (third+2)%3
		if y := rest / (b - a); y == v[first] {
			first, second = second, first
		} else if y != v[second] {
			continue
		}
		node.Place(s.free[0], pool[first])
		node.Place(s.free[1], pool[second])
		node.Place(s.free[2], pool[third])
		if span := s.spansAt(3)[0]; span.Low != g.band.Low && span.High != g.band.Low {
			s.evaluated++ // or else it was, as an extreme point
		}
		s.reach()
		node.Undo(len(node.Trail) - 3)
	}
}

// filledSum takes the share of three free positions from an end of the first row's span that is exact.
func (s *searcher) filledSum(a, b, c int64, v [3]int64) int64 {
	least, most, span := min(a, b, c), max(a, b, c), s.spansAt(3)[0]
	middle := (a + b + c - least - most) * v[1]
	if span.Low == s.grids[0].band.High { // only z_min is kept up to date: see grid.extreme
		return span.Low - (most*v[0] + middle + least*v[2])
	}
	return span.High - (least*v[0] + middle + most*v[2])
}

// reach reports the complete point of the node, which meets the first row.
func (s *searcher) reach() {
	if s.counter != nil && len(s.grids) == 1 && len(s.tables) == 0 {
		s.counter.AddCompletions(s.node.Partial)
		return
	}
	s.node.Reach(s.node.Point)
	s.followCutoff()
}
