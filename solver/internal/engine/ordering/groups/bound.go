package groups

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/model/graph"
	"github.com/permopt/permopt/solver/internal/model/ratio"
	"github.com/permopt/permopt/solver/internal/model/shape"
)

// This file has the bounds that need no search, and so serve any number of items.

// rootBound returns a value that no grouping is below, but for the noise. It raises the floors first.
func (p *problem) rootBound() float64 {
	if p.impossible {
		return math.Inf(1)
	}
	return p.constant + p.itemBound() + p.formulaBound() + p.peakBound()
}

func (p *problem) itemBound() (bound float64) {
	for item := range p.n {
		bound += p.leastFor(item)
	}
	return bound
}

// leastFor returns what an item costs in its best group, with its best companions. It pays half of each affinity.
func (p *problem) leastFor(item int) float64 {
	halves, least := p.bestCompany(item), math.Inf(1)
	for i, g := range p.groups {
		cost := g.least[item]
		if halves != nil && i != p.spare {
			cost += halves[len(g.seats)-1]
		}
		least = min(least, cost)
	}
	return least
}

// bestCompany returns for each k half the sum of an item's k least affinities, or nil if there are none.
func (p *problem) bestCompany(item int) []float64 {
	if p.affinity == nil {
		return nil
	}
	row := slices.Delete(slices.Clone(p.affinity[item*p.n:][:p.n]), item, item+1)
	slices.Sort(row)
	halves := make([]float64, p.n)
	for k, affinity := range row {
		halves[k+1] = halves[k] + affinity/2
	}
	return halves
}

// formulaBound takes each term of the groups' formulas at its least, or if all groups have it and it is
// convex, at the most even split.
func (p *problem) formulaBound() (bound float64) {
	type use struct {
		weight float64
		node   *graph.Node
	}
	var uses []use
	for _, g := range p.groups {
		if g.cost == nil {
			continue
		}
		constant, terms := graph.Terms(g.cost)
		bound += constant.Float()
		for _, t := range terms {
			uses = append(uses, use{t.Weight.Float(), t.Node})
		}
	}
	for _, alike := range shape.Alike(uses, func(u use) use { return u }) {
		u, count := alike[0], float64(len(alike))
		if low, high, above, convex := p.evenSplit(u.node); convex && u.weight > 0 && len(alike) == len(p.groups) {
			bound += u.weight * (above*high + (count-above)*low)
		} else {
			bound += count * graph.Range{Low: u.node.Low, High: u.node.High}.Scaled(u.weight).Low
		}
	}
	return bound
}

// peakBound raises the floors to the most even split, and returns a bound on the sum of the maxima.
func (p *problem) peakBound() float64 {
	for k := range p.peakCount {
		if n := p.commonPeak(k); n != nil {
			if low, high, _, convex := p.evenSplit(n); convex {
				p.floors[k] = max(p.floors[k], low, high)
			}
		}
	}
	bound := p.floors[0] + p.floors[1]
	for _, g := range p.groups {
		if g.peaks[0] != nil && g.peaks[1] != nil { // a spread is not below 0
			both := p.formulas.Sum(ratio.Ratio{}, graph.Term{Weight: ratio.One, Node: g.peaks[0]}, graph.Term{Weight: ratio.One, Node: g.peaks[1]})
			if constant, terms := graph.Terms(both); len(terms) == 0 {
				bound = max(bound, constant.Float())
			}
		}
	}
	return bound
}

// commonPeak returns the formula that all groups have in a maximum, or nil.
func (p *problem) commonPeak(k int) *graph.Node {
	n := p.groups[0].peaks[k]
	if slices.ContainsFunc(p.groups, func(g *group) bool { return g.peaks[k] != n }) {
		return nil
	}
	return n
}

// evenSplit takes a convex formula of one sum. Tallies are whole, so at best some groups have the mean
// rounded up and the others have it rounded down. It returns the formula at both, and how many are above.
func (p *problem) evenSplit(n *graph.Node) (low, high, above float64, convex bool) {
	reads := graph.Reachable(n)
	at := slices.IndexFunc(p.measures, func(m *measure) bool { return slices.Contains(reads, m.own) })
	if at < 0 || p.measures[at].tallying != bySum || !isConvex(n, p.measures[at].own, map[*graph.Node]bool{}) {
		return 0, 0, 0, false
	}
	total, count := int64(p.measures[at].total), int64(len(p.groups))
	rest := (total%count + count) % count
	s, tape, tallies := p.newScorer(), p.tapeOf(n), make([]float64, len(p.measures))
	valueAt := func(tally int64) float64 {
		tallies[at] = float64(tally)
		s.evaluate(tape, tallies)
		return s.values[n.ID]
	}
	mean := (total - rest) / count
	return valueAt(mean), valueAt(mean + min(rest, 1)), float64(rest), true
}

// isConvex reports whether a formula is built so that it is convex in x, and reads nothing else.
func isConvex(n, x *graph.Node, proven map[*graph.Node]bool) bool {
	if proven[n] || isLine(n, x) {
		return true
	}
	switch n.Op {
	case graph.Abs:
		return isLine(n.Args[0], x)
	case graph.Product:
		base := n.Args[0]
		return base == n.Args[1] && (isLine(base, x) || base.Low >= 0 && isConvex(base, x, proven))
	case graph.Sum, graph.Max:
		for i, arg := range n.Args {
			if !isLine(arg, x) && (n.Op == graph.Sum && n.Weights[i] < 0 || !isConvex(arg, x, proven)) {
				return false
			}
		}
		proven[n] = true
	}
	return proven[n]
}

func isLine(n, x *graph.Node) bool {
	_, terms := graph.Terms(n)
	return len(terms) == 0 || len(terms) == 1 && terms[0].Node == x
}
