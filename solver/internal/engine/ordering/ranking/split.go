package ranking

import (
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

// splits reports whether an order may be changed for any other that costs no more and keeps the precedences.
func (in *instance) splits(m *model.Model) bool {
	e := m.Objective()
	blurred := e.Exact() && e.Value(1) <= 4*in.noise // so that rounding may have changed the optimum
	return !in.mixed && !blurred && in.windows == nil && len(in.others) == 0 && m.Subset == model.All
}

// split cuts the items into runs such that some optimal order has those one after another. Each run
// has its items as in the given order, and together they cost no more than that.
func (in *instance) split(order []int, effort *search.Effort) [][]int {
	if in.weights != nil {
		return in.sidney(order, effort)
	}
	return in.components(order)
}

// components returns the strong components of the graph in which a points to b if it must come first,
// or may and is cheaper there. Sorting any order by component turns no pair for the worse. For a
// consensus this is the extended Condorcet criterion (Truchon, "An extension of the Condorcet criterion
// and Kemeny orders").
func (p *problem) components(order []int) (runs [][]int) {
	reaches := p.before.clone()
	for a := range p.n {
		reaches.set(a, a)
		for b, lead := range p.row(a) {
			if lead < 0 && !p.before.has(b, a) {
				reaches.set(a, b)
			}
		}
	}
	reaches.close()
	// A component reaches more items than any that it reaches.
	reached := make([]int, p.n)
	for a := range p.n {
		for range reaches.after(a) {
			reached[a]++
		}
	}
	for _, a := range order {
		at := slices.IndexFunc(runs, func(run []int) bool { return reaches.has(a, run[0]) && reaches.has(run[0], a) })
		if at < 0 {
			runs = append(runs, []int{a})
		} else {
			runs[at] = append(runs[at], a)
		}
	}
	slices.SortStableFunc(runs, func(r, s []int) int { return reached[s[0]] - reached[r[0]] })
	return runs
}

// sidney splits items whose cost is weight times position. Some optimal order starts with a set of the
// greatest mean weight among those that hold all their predecessors (Sidney, "Decomposition algorithms for
// single-machine sequencing with precedence relations and deferral costs"). The set that lies furthest
// above the mean of all is a union of such starts, so it goes first, and both sides split again.
func (in *instance) sidney(items []int, effort *search.Effort) [][]int {
	var total int64
	for _, a := range items {
		total += in.weights[a]
	}
	excess := make([]int64, len(items))
	for i, a := range items {
		excess[i] = in.weights[a]*int64(len(items)) - total
	}
	heavy := heaviestClosure(excess, func(i, j int) bool { return in.before.has(items[j], items[i]) }, effort)
	var first, rest []int
	for i, a := range items {
		if heavy != nil && heavy[i] {
			first = append(first, a)
		} else {
			rest = append(rest, a)
		}
	}
	if len(first) == 0 {
		return [][]int{items}
	}
	return append(in.sidney(first, effort), in.sidney(rest, effort)...)
}
