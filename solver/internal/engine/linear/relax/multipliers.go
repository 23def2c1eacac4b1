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
func (rel *relaxation) relax(node *branch.Node) bool {
	rel.pricer.restrict(node.Partial, node.Cutoff())
	width, depth := len(rel.ascent.best), node.Depth
	// An earlier relaxation of a chain may have left nothing for this one to do at the parent.
	orphan := depth == 0 || depth > len(rel.pivoted)
	copy(rel.ascent.best, rel.root.best)
	if !orphan {
		copy(rel.ascent.best, rel.inherited[(depth-1)*width:])
	}
	pivots := rel.simplex != nil && node.Total-len(node.Trail) <= mostSimplexValues
	rel.ascent.atBest = false
	switch {
	case pivots:
		rel.pivot(node, !orphan && rel.pivoted[depth-1])
	case len(node.Trail) > len(rel.system.pinned.Trail):
		rel.ascent.climb(goal{cutoff: node.Cutoff(), share: nodeShare, precision: 1e-12, radius: 1 / float64(node.N), rounds: 30 + 10*width})
		node.Raise(rel.ascent.bound)
		if node.Closed() {
			return false
		}
	}
	settled := rel.ascent.settle()
	node.Raise(rel.ascent.bound)
	if !settled || node.Closed() {
		return false
	}
	if depth <= len(rel.pivoted) {
		rel.inherited = append(rel.inherited[:depth*width], rel.ascent.best...)
		rel.pivoted = append(rel.pivoted[:depth], pivots)
	}
	rel.rate(node, pivots)
	return !node.Closed()
}

// rate finds how unsure the relaxation is of each position, and offers its point if it is sure.
func (rel *relaxation) rate(node *branch.Node, pivoted bool) {
	switch {
	case pivoted:
		for _, i := range rel.pricer.free {
			rel.doubt[i], rel.value[i] = 0, node.Values[rel.pricer.point[i]]
		}
		rel.simplex.Doubts(rel.doubt, rel.value)
		if slices.ContainsFunc(rel.pricer.free, func(i int) bool { return rel.doubt[i] > 0 }) {
			return
		}
	case len(node.Trail) > len(rel.system.pinned.Trail):
		rel.ascent.doubts(rel.doubt, rel.value)
	default:
		copy(rel.doubt, rel.root.doubt)
		copy(rel.value, rel.root.value)
	}
	for r, sum := range rel.pricer.measure() {
		if row := &rel.system.rows[r]; sum < row.min-row.noise || sum > row.max+row.noise {
			return
		}
	}
	node.Offer(rel.pricer.point)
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
		p.Min = append(p.Min, (r.min-r.noise)/r.scale)
		p.Max = append(p.Max, (r.max+r.noise)/r.scale)
	}
	return ties.New(p)
}

// pivot finds the best multipliers by the simplex, from the parent's basis if warm.
func (rel *relaxation) pivot(node *branch.Node, warm bool) {
	scaled := rel.scaled
	if !warm || !rel.simplex.Inherit(node.Depth, node.Partial) {
		clear(scaled)
		for r, side := range rel.system.sides {
			scaled[side.row-1] += side.sign * rel.ascent.best[r]
		}
		rel.simplex.Start(node.Depth, node.Partial, scaled)
	}
	for r := range scaled {
		scaled[r] = rel.pricer.fixed[r+1] / rel.system.rows[r+1].scale
	}
	scale := rel.system.rows[0].scale
	pivots, looks := rel.simplex.Solve(rel.pricer.sorter.Pool, rel.pricer.fixed[0]/scale, scaled, (node.Cutoff()+4*rel.system.rows[0].noise)/scale)
	rel.ascent.pricings += pivots
	node.Effort.Spend(looks)
	lambda := rel.simplex.Multipliers()
	for r, side := range rel.system.sides {
		multiplier := side.sign * lambda[side.row-1]
		if !(math.Abs(multiplier) < widestBox) || multiplier < 0 && !side.equality {
			multiplier = 0
		}
		rel.ascent.best[r] = multiplier
	}
}
