package model

import (
	"math"
	"math/big"
	"strconv"
)

// spelled returns the decimal that a finite double means.
func spelled(x float64) *big.Rat {
	r, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'e', -1, 64))
	return r
}

// trueValue evaluates a form as the user wrote it, in rationals. It is slow.
func trueValue(f *Form[float64], values []float64, p Point) *big.Rat {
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
		sum.Add(sum, inner.Mul(inner.Mul(inner, inner), spelled(s.Weight)))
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

// holdsTruly decides a delicate constraint: in rationals, where floating point is too near a limit.
func (c *Constraint) holdsTruly(p Point) bool {
	value := c.Float.At(p)
	if min(math.Abs(value-c.Min), math.Abs(value-c.Max)) <= 2*c.Noise {
		value, _ = trueValue(c.source, c.Float.Values, p).Float64()
	}
	return c.Min <= value && value <= c.Max
}
