package oracle

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
)

// A Facet is an inequality Row·x ≤ Max that every point of a domain meets, rounding allowed for.
type Facet struct {
	Row []model.Entry[float64] // of ±1; it may be kept, but not changed
	Max float64
}

// A Separator finds inequalities of a domain's polytope that a point violates.
//
// By Rado's theorem, a point lies in the polytope exactly if for each j no j of its coordinates add
// up to more than the j greatest values, or to less than the j least. In a signed domain the same
// holds of the sizes, from above alone. So one sort tests exponentially many inequalities.
type Separator struct {
	domain *model.Domain
	// Entry j−1 bounds the sum of j coordinates, and of j negated ones.
	above, below []float64
}

// NewSeparator returns the separator of a domain.
func NewSeparator(d *model.Domain) *Separator {
	values := Multiset(d)
	s := &Separator{domain: d, above: prefixLimits(values[:d.N])}
	slices.Reverse(values)
	for i := range values {
		values[i] = -values[i]
	}
	s.below = prefixLimits(values[:d.N])
	return s
}

// Multiset returns all that the stocks hold, descending. If signed, those are the values ≥ 0.
func Multiset(d *model.Domain) []float64 {
	values := make([]float64, 0, d.Total)
	for stock, v := range slices.Backward(stockValues(d)) {
		for range d.Supply[stock] {
			values = append(values, v)
		}
	}
	return values
}

func prefixLimits(values []float64) []float64 {
	limits := make([]float64, len(values))
	var sum, size float64
	for j, v := range values {
		sum, size = sum+v, size+math.Abs(v)
		limits[j] = sum + float64(j+2)*model.Epsilon*size
	}
	return limits
}

// Violated yields the worst inequality of each side and each number of coordinates, if x violates
// it, with the excess. Sums of all N coordinates are among them.
func (s *Separator) Violated(x []float64) iter.Seq2[Facet, float64] {
	return func(yield func(Facet, float64) bool) {
		if s.domain.Signed {
			prefixes(x, s.above, func(v float64) float64 { return math.Copysign(1, v) }, yield)
		} else if prefixes(x, s.above, func(float64) float64 { return 1 }, yield) {
			prefixes(x, s.below, func(float64) float64 { return -1 }, yield)
		}
	}
}

// prefixes tests the sums of the greatest sign(xᵢ)·xᵢ, and reports whether yield wants more.
func prefixes(x, limits []float64, sign func(float64) float64, yield func(Facet, float64) bool) bool {
	row := make([]model.Entry[float64], len(x))
	for i, v := range x {
		row[i] = model.Entry[float64]{Pos: i, Coef: sign(v)}
	}
	slices.SortFunc(row, func(a, b model.Entry[float64]) int { return cmp.Compare(b.Coef*x[b.Pos], a.Coef*x[a.Pos]) })
	sum := 0.0
	for j, e := range row {
		sum += e.Coef * x[e.Pos]
		if sum > limits[j] && !yield(Facet{row[: j+1 : j+1], limits[j]}, sum-limits[j]) {
			return false
		}
	}
	return true
}
