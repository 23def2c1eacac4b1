package branchcut

import (
	"cmp"
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/engine/ordering/tour/separate"
)

// splitAtEdge branches on a fractional edge. It tries those nearest to ½ for a few pivots each, and takes
// the one that raises both children most (strong branching). The more promising child comes first.
func (w *worker) splitAtEdge(n *node) []*node {
	const tried, pivots = 6, 15
	r := w.relaxation
	var columns []int
	for column := range r.edges {
		if x := r.lp.Value(column); x > tolerance && x < 1-tolerance {
			columns = append(columns, column)
		}
	}
	// Among like values a long edge moves the bound more.
	promise := func(column int) float64 {
		x, cost := r.lp.Value(column), r.at(r.Cost, r.edges[column])
		return x * (1 - x) * math.Sqrt(1+max(cost-r.shift, 0)/r.scale)
	}
	slices.SortFunc(columns, func(a, b int) int { return cmp.Compare(promise(b), promise(a)) })
	if len(columns) == 0 {
		return w.splitBlindly(n)
	}
	objective, cuts := r.lp.Objective(), r.bindingCuts()
	gap := max(r.objectiveOf(w.cutoff())-objective, tolerance)
	chosen, first, score := columns[0], 1.0, 0.0
	for _, column := range columns[:min(tried, len(columns))] {
		if !r.pay() {
			break
		}
		without := max(min(r.lp.Probe(column, 0, pivots)-objective, gap), tolerance)
		with := max(min(r.lp.Probe(column, 1, pivots)-objective, gap), tolerance)
		if with*without > score {
			chosen, first, score = column, 1, with*without
			if without < with {
				first = 0
			}
		}
		if min(with, without) >= gap {
			break
		}
	}
	child := func(value float64) *node {
		return &node{last: &decision{r.edges[chosen], value, n.last}, depth: n.depth + 1, bound: n.bound, cuts: cuts}
	}
	return []*node{child(first), child(1 - first)}
}

// splitAtTour reaches the tour that the solution is, and divides the node's other tours by the first of
// its edges that they lack (Lawler, "A procedure for computing the K best solutions to discrete
// optimization problems and its application to the shortest path problem").
func (w *worker) splitAtTour(n *node) (children []*node) {
	r := w.relaxation
	tour := w.tourOf(r.solution)
	if tour == nil {
		return w.splitBlindly(n)
	}
	w.goal.Reach(tour)
	w.heuristics.learn(tour)
	type choice struct {
		edge
		bound float64 // without it
	}
	var choices []choice
	for _, s := range r.solution {
		e := edge{s.U, s.V}
		if lower, _ := r.lp.Bounds(r.columnOf(e)); lower == 0 {
			bound := r.proof.boundAgainst(max(-r.proof.reduced(e), 0))
			choices = append(choices, choice{e, max(n.bound, w.roundUp(bound))})
		}
	}
	// The dearest to lack come first, so that the likely children have the most edges decided.
	slices.SortFunc(choices, func(a, b choice) int { return cmp.Compare(b.bound, a.bound) })
	last, cutoff, cuts := n.last, w.cutoff(), r.bindingCuts()
	for i, c := range choices {
		if c.bound <= cutoff {
			children = append(children, &node{last: &decision{c.edge, 0, last}, depth: n.depth + 1 + i, bound: c.bound, cuts: cuts})
		}
		last = &decision{c.edge, 1, last}
	}
	slices.Reverse(children)
	return children
}

// splitBlindly divides a node whose programme rounding has defeated, on any edge that may still be taken.
// The children's programmes are smaller, and a node with every edge decided needs none.
func (t *tree) splitBlindly(n *node) []*node {
	var taken []separate.Edge
	decided, degrees := map[edge]bool{}, make([]int, t.nodes)
	decide := func(e edge, value float64) {
		if !decided[e] && value == 1 {
			taken = append(taken, separate.Edge{U: e.u, V: e.v, X: 1})
			degrees[e.u]++
			degrees[e.v]++
		}
		decided[e] = true
	}
	for _, e := range t.fixed {
		decide(e, 1)
	}
	for d := n.last; d != nil; d = d.before {
		decide(d.edge, d.value)
	}
	from := slices.IndexFunc(degrees[:t.Cities], func(degree int) bool { return degree < 2 })
	if from < 0 {
		if tour := t.tourOf(taken); tour != nil {
			t.goal.Reach(tour)
		}
		return nil
	}
	for to := range t.Cities {
		e := t.edgeOf(from, to)
		if t.Allows(from, to) && !decided[e] && degrees[t.entrance+to] < 2 {
			child := func(value float64) *node {
				return &node{last: &decision{e, value, n.last}, depth: n.depth + 1, bound: n.bound}
			}
			return []*node{child(1), child(0)}
		}
	}
	return nil // no edge is left for that city
}
