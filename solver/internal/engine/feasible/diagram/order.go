package diagram

import (
	"cmp"
	"slices"
)

// A scope is the positions of a sum or a product, the weightiest first. While only some of them are
// filled, a state must remember something about it.
type scope struct {
	positions []int
	open      int // how many are not in the order yet
	begun     int // the length of the order when its first position had joined; 0 before that
}

func scopesOf(sums []*sum, n int) []*scope {
	var scopes []*scope
	for index, s := range sums {
		var positions []int
		for _, e := range s.row.Entries {
			positions = append(positions, e.Pos)
		}
		if len(s.row.Table) != 0 {
			positions = tablePositions(s, n)
		}
		// A short objective goes early too, so that the search knows at once what a state is worth.
		if len(positions) > 1 || index == objective && s.isLinear() {
			scopes = append(scopes, &scope{positions: positions})
		}
		for _, p := range s.products {
			scopes = append(scopes, &scope{positions: slices.Compact(slices.Clone(p.positions))})
		}
	}
	// Among equals, constraints go before the objective.
	slices.Reverse(scopes)
	return scopes
}

// tablePositions returns the positions whose rank matters to a sum with a table, the weightiest first.
func tablePositions(s *sum, n int) (positions []int) {
	spread := make([]int64, n)
	for _, e := range s.row.Terms(n) {
		first := s.row.Term(e.Coef, e.Pos, 0)
		for rank := range s.row.Values {
			change := s.row.Term(e.Coef, e.Pos, rank) - first
			spread[e.Pos] = max(spread[e.Pos], change, -change)
		}
		if spread[e.Pos] > 0 {
			positions = append(positions, e.Pos)
		}
	}
	slices.SortStableFunc(positions, func(a, b int) int { return cmp.Compare(spread[b], spread[a]) })
	return positions
}

// greedyOrder always takes a position from the scope that is nearest to its end, and among equals from
// the one that was begun first. On a graph that is breadth-first search, as in Cuthill and McKee, "Reducing
// the bandwidth of sparse symmetric matrices".
func greedyOrder(sums []*sum, n int) []int {
	scopes, uses := scopesOf(sums, n), make([][]*scope, n)
	for _, s := range scopes {
		s.open = len(s.positions)
		for _, i := range s.positions {
			uses[i] = append(uses[i], s)
		}
	}
	order, taken := make([]int, 0, n), make([]bool, n)
	for len(order) < n {
		scopes = slices.DeleteFunc(scopes, func(s *scope) bool { return s.open == 0 })
		next := slices.Index(taken, false)
		if len(scopes) > 0 {
			from := slices.MinFunc(scopes, compareUrgency).positions
			next = from[slices.IndexFunc(from, func(i int) bool { return !taken[i] })]
		}
		order, taken[next] = append(order, next), true
		for _, s := range uses[next] {
			s.open--
			s.begun = cmp.Or(s.begun, len(order))
		}
	}
	return order
}

func compareUrgency(a, b *scope) int {
	cost := func(s *scope) int {
		if s.begun == 0 {
			return 2*s.open + 3 // to begin a scope widens the states
		}
		return 2 * s.open
	}
	return cmp.Or(cmp.Compare(cost(a), cost(b)), cmp.Compare(a.begun, b.begun))
}
