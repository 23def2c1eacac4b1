package model

import (
	"math/big"
	"slices"

	"github.com/permopt/permopt/solver/internal/model/graph"
	"github.com/permopt/permopt/solver/internal/model/ratio"
)

// A Source is an expression as the user meant it: (Decimals + Fractions) / Divisor.
type Source struct {
	Decimals  Form[float64] // each number means its shortest decimal spelling
	Fractions Fractions
	Divisor   int64 // 0 counts as 1

	// Node is the formula that the numbers were worked out from, if it is over the same domain.
	Node *graph.Node
	// Meaning, if not nil, is the true value at a complete point, which the numbers only approximate.
	Meaning func(Point) *big.Rat
}

// Fractions are terms and squares with rational coefficients, as a formula gives them.
type Fractions struct {
	Terms   []Monomial
	Squares []FractionalSquare
}

// A Monomial is Coef times the product of x over Vars, which may be none.
type Monomial struct {
	Coef ratio.Ratio
	Vars []int
}

// A FractionalSquare is Weight times the square of a sum of monomials of degree 0 or 1.
type FractionalSquare struct {
	Weight ratio.Ratio
	Inner  []Monomial
}

// spelled returns a new copy of the decimal that a finite double means.
func spelled(x float64) *big.Rat { return new(big.Rat).Set(ratio.Spelled(x).Big()) }

// at evaluates the source in rationals. It is slow. It looks only at positions that the compiled
// form mentions, so the others may be Free.
func (s *Source) at(values []float64, p Point) *big.Rat {
	if s.Meaning != nil && !slices.Contains(p, Free) {
		return s.Meaning(p)
	}
	sum := decimalsAt(&s.Decimals, values, p)
	sum.Add(sum, monomialsAt(s.Fractions.Terms, values, p))
	for _, square := range s.Fractions.Squares {
		inner := monomialsAt(square.Inner, values, p)
		inner.Mul(inner, inner)
		sum.Add(sum, inner.Mul(inner, square.Weight.Big()))
	}
	return sum.Quo(sum, big.NewRat(max(s.Divisor, 1), 1))
}

func monomialsAt(monomials []Monomial, values []float64, p Point) *big.Rat {
	sum := new(big.Rat)
	for _, m := range monomials {
		product := new(big.Rat).Set(m.Coef.Big())
		for _, i := range m.Vars {
			product.Mul(product, spelled(values[p[i]]))
		}
		sum.Add(sum, product)
	}
	return sum
}

func decimalsAt(f *Form[float64], values []float64, p Point) *big.Rat {
	add := func(sum *big.Rat, factors ...float64) {
		product := big.NewRat(1, 1)
		for _, factor := range factors {
			product.Mul(product, spelled(factor))
		}
		sum.Add(sum, product)
	}
	affine := func(constant float64, linear []Entry[float64]) *big.Rat {
		sum := spelled(constant)
		for _, e := range linear {
			add(sum, e.Coef, values[p[e.Pos]])
		}
		return sum
	}
	sum, n, k := affine(f.Constant, f.Linear), len(p), len(values)
	for _, t := range f.Terms {
		factors := []float64{t.Coef}
		for _, i := range t.Vars {
			factors = append(factors, values[p[i]])
		}
		add(sum, factors...)
	}
	for _, s := range f.Squares {
		inner := affine(s.Constant, s.Linear)
		inner.Mul(inner, inner)
		sum.Add(sum, inner.Mul(inner, spelled(s.Weight)))
	}
	for i, rank := range p {
		if len(f.Assignment) != 0 {
			add(sum, f.Assignment[i*k+rank])
		}
		for _, q := range f.Quadratic {
			for j, other := range p {
				add(sum, q.Flow[i*n+j], q.Distance[rank*k+other])
			}
		}
	}
	return sum
}

// withoutZeros drops the terms and squares that count for nothing. A compiled form does not mention
// their positions, so nothing may look at them.
func (f Form[T]) withoutZeros() Form[T] {
	f.Terms = without(f.Terms, func(t Term[T]) bool { return t.Coef == 0 })
	f.Squares = without(f.Squares, func(s Square[T]) bool { return s.Weight == 0 })
	return f
}

// without is slices.DeleteFunc that leaves its argument as it is.
func without[E any](items []E, unwanted func(E) bool) []E {
	if !slices.ContainsFunc(items, unwanted) {
		return items
	}
	return slices.DeleteFunc(slices.Clone(items), unwanted)
}
