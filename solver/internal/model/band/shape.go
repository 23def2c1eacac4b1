package band

import "slices"

// FewRows is how many rows a search can afford to look at in every node.
const FewRows = 8

// Dense reports whether the rows cover most positions, so that there is little to propagate.
func (s *System) Dense() bool {
	entries := 0
	for _, r := range s.Rows {
		entries += max(len(r.Entries), min(len(r.Table), s.N))
	}
	return 2*entries > len(s.Rows)*s.N
}

// narrow returns the system of just the narrow rows.
func (s *System) narrow() *System {
	narrow := *s
	narrow.Rows = slices.DeleteFunc(slices.Clone(s.Rows), func(r *Row) bool { return !r.Narrow() })
	return &narrow
}

// Puzzle reports whether most rows are short equalities over permutations. Giving every position
// the mean value then meets them all, or nearly, so a linear programme sees nothing.
func (s *System) Puzzle() bool {
	return !s.Boolean && s.Affine() && !s.Dense() && 2*len(s.narrow().Rows) > len(s.Rows)
}

// SubsetSum reports whether there are few rows, of which some are narrow and those mostly long.
func (s *System) SubsetSum() bool { return len(s.Rows) <= 2*FewRows && s.narrow().Dense() }
