package learn

import (
	"cmp"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/band"
)

// termsOf writes a form as its least level and some terms. The cheapest come first, so that explanations
// leave those out.
func (e *encoding) termsOf(f *model.Form[int64]) (terms []term, least int64) {
	least = f.Constant
	add := func(t term, base int64) {
		least += base
		if t.integer != nil {
			terms = append(terms, t)
		}
	}
	row := band.Row{Entries: f.Linear, Table: f.Assignment, Values: f.Values}
	for _, entry := range row.Terms(e.domain.N) {
		costs := make([]int64, len(f.Values))
		for rank := range costs {
			costs[rank] = row.Term(entry.Coef, entry.Pos, rank)
		}
		add(e.placementTerm(entry.Pos, costs))
	}
	for _, product := range f.Terms {
		add(e.productTerm(product, f.Values))
	}
	slices.SortStableFunc(terms, func(a, b term) int { return cmp.Compare(a.costs[a.size], b.costs[b.size]) })
	return terms, least
}

// placementTerm returns the term for a cost of each rank in a position, and the least of those. The term
// has no integer if they are all the same.
func (e *encoding) placementTerm(position int, costs []int64) (t term, least int64) {
	sorted := slices.Sorted(slices.Values(costs))
	least = sorted[0]
	if least == sorted[len(sorted)-1] {
		return t, least
	}
	reversed := slices.Clone(costs)
	slices.Reverse(reversed)
	if slices.IsSorted(costs) || slices.IsSorted(reversed) {
		t = term{e.ranks[position], !slices.IsSorted(costs), sorted}
	} else {
		sorted = slices.Compact(sorted)
		cases := make([][]literal, len(sorted))
		for rank, cost := range costs {
			j, _ := slices.BinarySearch(sorted, cost)
			cases[j] = append(cases[j], e.is[position][rank].takes(1))
		}
		t = term{e.newInteger(len(sorted) - 1), false, sorted}
		e.channel(t.integer, cases)
	}
	for j := range t.costs {
		t.costs[j] -= least
	}
	return t, least
}

// productTerm is placementTerm for a product of Booleans or spins. Its integer is 1 if the product is.
func (e *encoding) productTerm(product model.Term[int64], values []int64) (t term, least int64) {
	x := e.newInteger(1)
	isOne, all := x.atLeast(1), []literal{x.atLeast(1)}
	if values[0] == 0 {
		for _, i := range product.Vars {
			e.require(isOne.not(), e.ranks[i].atLeast(1))
			all = append(all, e.ranks[i].atLeast(1).not())
		}
		e.require(all...)
	}
	for ranks := 0; values[0] != 0 && ranks < 1<<len(product.Vars); ranks++ {
		literals := []literal{isOne}
		for j, i := range product.Vars {
			rank := ranks >> j & 1
			literals = append(literals, e.is[i][rank].takes(1).not())
			if rank == 0 {
				literals[0] = literals[0].not()
			}
		}
		e.require(literals...)
	}
	low, high := product.Coef*values[0], product.Coef*values[1]
	return term{x, high < low, []int64{0, max(high-low, low-high)}}, min(low, high)
}
