package pareto

import (
	"slices"
)

// A zone is a box that no known outcome reaches into.
type zone struct {
	limit vector
	done  bool // whether it has been split, or is known to be empty
}

// A region is what is left of the objective space when the cones above some vectors are taken out,
// as a union of zones of which none lies in another (Klamroth, Lacour and Vanderpooten, "On the
// representation of the search region in multi-objective optimization").
type region []*zone

// cut takes out the vectors that pass the edge in every objective, and returns the new zones.
// If stopped, it leaves the region incomplete.
func (r *region) cut(edge vector, stopped func() bool) (added []*zone) {
	var hit []*zone
	*r = slices.DeleteFunc(*r, func(z *zone) bool {
		for i, level := range edge {
			if z.limit[i] <= level {
				return false
			}
		}
		hit = append(hit, z)
		return true
	})
	for i, level := range edge {
		// A piece can lie only in another piece, or in a zone that ends at the same level.
		var rivals []*zone
		for _, z := range *r {
			if z.limit[i] == level {
				rivals = append(rivals, z)
			}
		}
		pieces := make([]*zone, len(hit))
		for at, z := range hit {
			pieces[at] = &zone{limit: slices.Clone(z.limit), done: z.done}
			pieces[at].limit[i] = level
		}
		for at, piece := range pieces {
			if stopped() {
				return nil
			}
			holds := func(other *zone) bool { return piece.limit.within(other.limit) }
			if !slices.ContainsFunc(rivals, holds) && !slices.ContainsFunc(pieces[at+1:], holds) {
				rivals, added = append(rivals, piece), append(added, piece)
			}
		}
	}
	for _, z := range hit {
		z.done = true
	}
	*r = append(*r, added...)
	return added
}

// empty marks the zones that lie in a box with no feasible point.
func (r region) empty(box vector) {
	for _, z := range r {
		z.done = z.done || z.limit.within(box)
	}
}
