package squares

import (
	"math"
	"math/big"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/ratio"
	"github.com/permopt/permopt/solver/internal/oracle"
)

// LatticeBound returns a level that no point of the domain is below, or Bottom.
//
// In an exact objective the inside t of each square is a multiple of a step apart from a known
// number, and the sum of all t has a known range. For any λ,
//
//	Σ w·t² ≥ Σ min (w·t² − λ·t) + min λ·Σt.
//
// With the best λ, that is the value of totals which are as equal as their steps allow.
func (s *Shape) LatticeBound() model.Level {
	f := s.model.Objective().Int
	if f == nil {
		return model.Bottom
	}
	sum, ok := s.sumOfInsides(f)
	if !ok {
		return model.Bottom
	}
	var differences int64
	for _, v := range f.Values {
		differences = ratio.GCD(differences, v-f.Values[0])
	}
	ladders := make([]ladder, len(f.Squares))
	for j, q := range f.Squares {
		ladders[j] = newLadder(q, f.Values[0], differences)
	}
	// The bound is concave in λ, and its slope is the chosen end of the range less the sum of the t.
	low, high := int64(-mostPrice), int64(mostPrice)
	for high-low > 1 {
		middle, total := low+(high-low)/2, 0.0
		for _, l := range ladders {
			total += float64(l.cheapest(middle))
		}
		if total < float64(sum.end(middle)) {
			low = middle
		} else {
			high = middle
		}
	}
	return max(priced(f, ladders, sum, low), priced(f, ladders, sum, high))
}

const (
	mostPrice = 1 << 60
	// Sums of products below this are exact in floating point.
	mostExact = 1 << 52
)

// A ladder is a square w·t² whose inside is offset plus a multiple of step.
type ladder struct{ weight, offset, step int64 }

func newLadder(q model.Square[int64], value, differences int64) ladder {
	l := ladder{weight: q.Weight, offset: q.Constant}
	for _, e := range q.Linear {
		l.offset += e.Coef * value
		l.step = ratio.GCD(l.step, e.Coef*differences)
	}
	return l
}

// cheapest returns a t that minimises w·t² − λ·t: one nearest to λ/2w.
func (l ladder) cheapest(price int64) int64 {
	if l.step == 0 {
		return l.offset
	}
	// The floor of twice the target decides as well as the target does.
	return l.offset + l.step*floorDivide(floorDivide(price, l.weight)-2*l.offset+l.step, 2*l.step)
}

func floorDivide(a, b int64) int64 {
	if a%b < 0 {
		return a/b - 1
	}
	return a / b
}

type span struct{ low, high int64 }

// end returns the end of the span at which λ times it is least.
func (s span) end(price int64) int64 {
	if price > 0 {
		return s.low
	}
	return s.high
}

// sumOfInsides returns the range of Σt over the domain, unless its numbers are too large to sort by.
func (s *Shape) sumOfInsides(f *model.Form[int64]) (sum span, ok bool) {
	m, weights, constant := s.model, make([]float64, s.model.N), int64(0)
	largest, size := math.Max(1, math.Max(-float64(f.Values[0]), float64(f.Values[len(f.Values)-1]))), 0.0
	for _, q := range f.Squares {
		constant += q.Constant
		size += math.Abs(float64(q.Constant))
		for _, e := range q.Linear {
			weights[e.Pos] += float64(e.Coef)
			size += math.Abs(float64(e.Coef)) * largest
		}
	}
	sorter, p := oracle.NewSorter(m.Domain), make(model.Point, m.N)
	extreme := func() int64 {
		sorter.Minimize(weights, p)
		total := constant
		for _, q := range f.Squares {
			total += model.Dot(q.Linear, f.Values, p)
		}
		return total
	}
	sum.low = extreme()
	for i := range weights {
		weights[i] = -weights[i]
	}
	sum.high = extreme()
	return sum, size < mostExact
}

func priced(f *model.Form[int64], ladders []ladder, sum span, price int64) model.Level {
	lambda := big.NewInt(price)
	total := big.NewInt(sum.end(price))
	total.Mul(total, lambda).Add(total, big.NewInt(f.Constant))
	for _, l := range ladders {
		t, term := big.NewInt(l.cheapest(price)), big.NewInt(l.weight)
		total.Add(total, term.Mul(term, t).Sub(term, lambda).Mul(term, t))
	}
	if !total.IsInt64() {
		return model.Bottom
	}
	return max(model.Level(total.Int64()), model.Bottom)
}

// Fold returns an optimum over the domain if the squares are alike and split a full permutation
// into pairs, and else nil. The least value goes with the greatest, and so on inwards: uncrossing
// two pairs keeps their total and never widens their difference.
func (s *Shape) Fold() model.Point {
	m, first := s.model, s.squares[0]
	unlike := func(q model.Square[float64]) bool {
		return len(q.Linear) != 2 || q.Weight != first.Weight || q.Constant != first.Constant ||
			q.Linear[0].Coef != first.Linear[0].Coef || q.Linear[1].Coef != first.Linear[0].Coef
	}
	if !m.Full() || m.Signed || len(s.idle) > 0 || 2*len(s.squares) != m.N || slices.ContainsFunc(s.squares, unlike) {
		return nil
	}
	p, pool := make(model.Point, m.N), oracle.NewSorter(m.Domain).Pool
	for j, q := range s.squares {
		p[q.Linear[0].Pos], p[q.Linear[1].Pos] = pool[j], pool[m.N-1-j]
	}
	return p
}
