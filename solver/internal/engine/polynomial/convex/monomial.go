package convex

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
)

// The paper's extensions grow like nᵈ with the degree d. They are given up beyond this many gates,
// and not tried beyond so many positions.
const mostGates, mostPositions = 4096, 128

// positive returns the terms of sign·f as a polynomial in y = x + shift, and the sum of the sizes of
// their parts for y up to high. It returns false if they are too many.
func positive(f *model.Form[float64], sign, shift, high float64) (terms []model.Term[float64], size float64, ok bool) {
	var expand func(coef float64, done, rest []int)
	expand = func(coef float64, done, rest []int) {
		switch {
		case len(terms) > mostGates:
		case len(rest) == 0:
			terms = append(terms, model.Term[float64]{Coef: sign * coef, Vars: slices.Sorted(slices.Values(done))})
			size += math.Abs(coef) * math.Pow(high, float64(len(done)))
		default:
			expand(coef, append(slices.Clip(done), rest[0]), rest[1:])
			if shift != 0 {
				expand(-shift*coef, done, rest[1:])
			}
		}
	}
	expand(f.Constant, nil, nil)
	for _, e := range f.Linear {
		expand(e.Coef, nil, []int{e.Pos})
	}
	for _, t := range f.Terms {
		expand(t.Coef, nil, t.Vars)
	}
	for _, q := range f.Squares {
		expand(q.Weight*q.Constant*q.Constant, nil, nil)
		for _, a := range q.Linear {
			expand(2*q.Weight*q.Constant*a.Coef, nil, []int{a.Pos})
			for at := 0; at < len(q.Linear) && len(terms) <= mostGates; at++ {
				expand(q.Weight*a.Coef*q.Linear[at].Coef, nil, []int{a.Pos, q.Linear[at].Pos})
			}
		}
	}
	return terms, size, len(terms) <= mostGates
}

// exponents returns the powers in a monomial with ascending variables, in descending order.
func exponents(vars []int) (powers []int) {
	for a, i := range vars {
		if a == 0 || i != vars[a-1] {
			powers = append(powers, 0)
		}
		powers[len(powers)-1]++
	}
	slices.Sort(powers)
	slices.Reverse(powers)
	return powers
}

// eachImage visits, until visit says no, the distinct monomials that have the given powers on any of
// n variables. Their sum is a symmetric function, and so constant on the permutations (Theorem 1).
func eachImage(powers []int, n int, visit func(vars []int) bool) {
	chosen := make([]int, 0, len(powers))
	var extend func(vars []int) bool
	extend = func(vars []int) bool {
		a, from := len(chosen), 0
		if a == len(powers) {
			return visit(slices.Sorted(slices.Values(vars)))
		}
		if a > 0 && powers[a] == powers[a-1] {
			from = chosen[a-1] + 1
		}
		for i := from; i < n; i++ {
			if slices.Contains(chosen, i) {
				continue
			}
			chosen = append(chosen, i)
			if !extend(slices.Concat(vars, slices.Repeat([]int{i}, powers[a]))) {
				return false
			}
			chosen = chosen[:a]
		}
		return true
	}
	extend(nil)
}
