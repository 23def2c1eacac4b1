package pareto

import (
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

// A plane is the search for two objectives, by the two-phase method (Ulungu and Teghem). Weighted
// sums give the supported points, on the convex hull of the front. Every other efficient vector lies
// in the triangle above the edge between two neighbours of those.
type plane struct {
	*front
	edges, triangles *pool
}

func (f *front) searchPlane(left, right *outcome) {
	p := plane{f, newPool(), newPool()}
	p.addEdge(left, right)
	f.require(p.edges.drain(f.run) && p.triangles.drain(f.run))
}

// addEdge plans the search between two efficient outcomes, of which left has the lower first level.
func (p plane) addEdge(left, right *outcome) {
	if p.covers(left.levels, right.levels) || p.covers(right.levels, left.levels) {
		return
	}
	p.edges.add(func(run *search.Run) {
		sum := model.Combine(p.Domain, p.Objectives, p.normal(left, right))
		o, proven := p.minimize(run, p.With(sum.Expr), left)
		corner := p.corner(left, right)
		if proven && !sum.Exact() && o.levels.within(corner) {
			o, proven = p.improve(run, o, none)
		}
		switch {
		case !proven:
			p.abandon(o)
		case o.levels.within(corner) && p.record(run, o, true):
			p.addEdge(left, o)
			p.addEdge(o, right)
		default:
			p.triangles.add(func(run *search.Run) { p.newTriangle(left, right).search(run) })
		}
	})
}

// normal returns the weights for which two outcomes tie.
func (s *space) normal(left, right *outcome) []float64 {
	return []float64{s.Objectives[1].Distance(right.levels[1], left.levels[1]), s.Objectives[0].Distance(left.levels[0], right.levels[0])}
}

// corner returns the box of the vectors between two outcomes that neither covers.
func (s *space) corner(left, right *outcome) vector {
	return s.below(vector{right.levels[0], left.levels[1]})
}
