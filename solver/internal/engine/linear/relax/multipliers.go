package relax

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/engine/linear/ties"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

const (
	// Column generation at a node that it cannot close ends within this share of the gap.
	nodeShare = 0.03
	// The simplex passes the bends of the Lagrangian one by one, so beyond this many values in play
	// column generation is faster.
	mostSimplexValues = 600
)

// relax raises the node's bound, and reports whether the node stays open with the pricer at its best.
func (x *relaxation) relax(node *branch.Node) bool {
	x.restrict(node.Partial, node.Cutoff())
	width, depth := len(x.best), node.Depth
	// An earlier relaxation of a chain may have left nothing for this one to do at the parent.
	orphan := depth == 0 || depth > len(x.pivoted)
	copy(x.best, x.root.best)
	if !orphan {
		copy(x.best, x.inherit[(depth-1)*width:])
	}
	pivots := x.simplex != nil && node.Total-len(node.Trail) <= mostSimplexValues
	x.atBest = false
	switch {
	case pivots:
		x.pivot(node, !orphan && x.pivoted[depth-1])
	case len(node.Trail) > len(x.pinned.Trail):
		x.climb(goal{cutoff: node.Cutoff(), share: nodeShare, precision: 1e-12, radius: 1 / float64(node.N), rounds: 30 + 10*width})
		node.Raise(x.bound)
		if node.Closed() {
			return false
		}
	}
	settled := x.settle()
	node.Raise(x.bound)
	if !settled || node.Closed() {
		return false
	}
	if depth <= len(x.pivoted) {
		x.inherit, x.pivoted = append(x.inherit[:depth*width], x.best...), append(x.pivoted[:depth], pivots)
	}
	x.rate(node, pivots)
	return !node.Closed()
}

// rate finds how unsure the relaxation is of each position, and offers its point if it is sure.
func (x *relaxation) rate(node *branch.Node, pivoted bool) {
	switch {
	case pivoted:
		for _, i := range x.free {
			x.doubt[i], x.value[i] = 0, node.Values[x.point[i]]
		}
		x.simplex.Doubts(x.doubt, x.value)
		if slices.ContainsFunc(x.free, func(i int) bool { return x.doubt[i] > 0 }) {
			return
		}
	case len(node.Trail) > len(x.pinned.Trail):
		x.doubts(x.doubt, x.value)
	default:
		copy(x.doubt, x.root.doubt)
		copy(x.value, x.root.value)
	}
	for r, sum := range x.measure() {
		if row := &x.rows[r]; sum < row.min-row.noise || sum > row.max+row.noise {
			return
		}
	}
	node.Offer(x.point)
}

// newSimplex returns a simplex on the scaled system, or nil if pricing is not a sort.
func (s *System) newSimplex() *ties.Simplex {
	if s.tables || s.domain.Boolean || len(s.rows) == 1 {
		return nil
	}
	n := s.domain.N
	p := ties.Programme{Domain: s.domain, Cost: make([]float64, n), Coefs: make([]float64, 0, len(s.coefs)-n)}
	for i := range n {
		p.Cost[i] = s.at(i)[0] / s.rows[0].scale
		for r := 1; r < len(s.rows); r++ {
			p.Coefs = append(p.Coefs, s.at(i)[r]/s.rows[r].scale)
		}
	}
	// Noise widens the limits, as the bound that is proven in the end will allow for it.
	for _, r := range s.rows[1:] {
		p.Min, p.Max = append(p.Min, (r.min-r.noise)/r.scale), append(p.Max, (r.max+r.noise)/r.scale)
	}
	return ties.New(p)
}

// pivot finds the best multipliers by the simplex, from the parent's basis if warm.
func (x *relaxation) pivot(node *branch.Node, warm bool) {
	scaled := x.sums[1:]
	if !warm || !x.simplex.Inherit(node.Depth, node.Partial) {
		clear(scaled)
		for r, side := range x.sides {
			scaled[side.row-1] += side.sign * x.best[r]
		}
		x.simplex.Start(node.Depth, node.Partial, scaled)
	}
	for r := range scaled {
		scaled[r] = x.fixed[r+1] / x.rows[r+1].scale
	}
	scale := x.rows[0].scale
	pivots, looks := x.simplex.Solve(x.sorter.Pool, x.fixed[0]/scale, scaled, (node.Cutoff()+4*x.rows[0].noise)/scale)
	x.pricings += pivots
	node.Effort.Spend(looks)
	lambda := x.simplex.Multipliers()
	for r, side := range x.sides {
		multiplier := side.sign * lambda[side.row-1]
		if !(math.Abs(multiplier) < widestBox) || multiplier < 0 && !side.equality {
			multiplier = 0
		}
		x.best[r] = multiplier
	}
}
