package model

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/model/ratio"
)

// A Sum is a weighted sum of expressions, up to a positive factor.
type Sum struct {
	*Expr
	parts   []*Expr
	weights []float64
	counts  []int64 // if exact, what a level of each part counts in the sum
}

// Combine returns Σ weights[i]·parts[i], scaled by a power of ten that keeps its size near theirs.
// The weights are at least 0, not all 0, and mean their shortest decimal spellings. The sum is exact
// if the parts that count are, and it has room.
func Combine(d *Domain, parts []*Expr, weights []float64) *Sum {
	s := &Sum{Expr: &Expr{Step: 1}, parts: parts, weights: make([]float64, len(parts))}
	shift := unit(math.Floor(math.Log10(slices.Max(weights))))
	digits, units := make([]int64, len(parts)), make([]unit, len(parts))
	floats := make([]*Form[float64], len(parts))
	for i, e := range parts {
		floats[i] = &e.Float
		if weights[i] == 0 {
			continue
		}
		digits[i], units[i] = decimal(weights[i])
		units[i] -= shift
		w := units[i].value(digits[i])
		s.summands = append(s.summands, summand{ratio.New(digits[i], 1).Mul(ratio.OfBig(grain{unit: units[i]}.rational())), e})
		s.weights[i], s.Magnitude, s.Noise = w, s.Magnitude+w*e.Magnitude, s.Noise+w*e.Noise
		s.Low, s.High = s.Low+w*e.Low, s.High+w*e.High
	}
	if slices.ContainsFunc(s.summands, func(s summand) bool { return s.expr.formula != nil }) {
		s.Expr = OfNode(d, d.nodeOfSum(s.summands))
		s.Int = nil
		if s.count(digits, units) {
			s.Int = &Form[int64]{}
		}
		return s
	}
	s.Float = weightedSum(floats, s.weights)
	own := float64(3*len(parts)) * Epsilon // from the weights, the products and their sums
	s.Noise = max(s.Noise, roundings(d, &s.Float)*Epsilon*s.Magnitude) + own*s.Magnitude
	s.Low, s.High = s.Low-own*math.Abs(s.Low), s.High+s.Noise
	if !s.IsSumOfSquares() || s.Float.Constant != 0 {
		s.Low -= s.Noise
	}
	if s.count(digits, units) {
		ints := make([]*Form[int64], len(parts))
		for i, e := range parts {
			ints[i] = e.Int
		}
		s.Int = new(weightedSum(ints, s.counts))
		s.findStep(d)
	}
	return s
}

// count finds the unit and the counts for weights of digits·10^units, if the sum can be exact.
func (s *Sum) count(digits []int64, units []unit) bool {
	finest, per, size := anyUnit, int64(1), 0.0
	for i, e := range s.parts {
		if digits[i] == 0 {
			continue
		}
		var fits bool
		per, fits = commonMultiple(per, max(e.grain.per, 1))
		if !e.Exact() || !fits {
			return false
		}
		finest = min(finest, units[i]+e.grain.unit)
	}
	if finest < finestUnit || finest > coarsestUnit {
		return false
	}
	counts := make([]int64, len(s.parts))
	for i, e := range s.parts {
		if digits[i] == 0 {
			continue
		}
		// A limit on a part may lie a step beyond its values, and so at three times its magnitude.
		share, places := per/max(e.grain.per, 1), units[i]+e.grain.unit-finest
		size += float64(digits[i]) * float64(share) * math.Pow10(int(places)) * (3*e.Magnitude*e.grain.perOne() + 1)
		if size >= exactLimit {
			return false
		}
		counts[i] = digits[i] * share
		for range places {
			counts[i] *= 10
		}
	}
	s.grain, s.counts = grain{finest, per}, counts
	return true
}

// weightedSum adds up compiled forms. It does not look at those of weight 0.
func weightedSum[T Number](forms []*Form[T], weights []T) Form[T] {
	var sum Form[T]
	for i, f := range forms {
		if weights[i] == 0 {
			continue
		}
		g := f.Map(func(x T) T { return weights[i] * x })
		sum.Values, sum.Constant, sum.Rounded = f.Values, sum.Constant+g.Constant, sum.Rounded || g.Rounded
		sum.Linear, sum.Terms = append(sum.Linear, g.Linear...), append(sum.Terms, g.Terms...)
		sum.Squares, sum.Quadratic = append(sum.Squares, g.Squares...), append(sum.Quadratic, g.Quadratic...)
		if len(sum.Assignment) == 0 {
			sum.Assignment = g.Assignment
			continue
		}
		for at, x := range g.Assignment {
			sum.Assignment[at] += x
		}
	}
	return sum.merged()
}

// Most returns a level that the sum does not pass at any point where no part passes its own. Each
// of those is the level of a point, the next below one, or Top.
func (s *Sum) Most(levels []Level) Level {
	var count Level
	var value float64
	for i, level := range levels {
		switch {
		case s.weights[i] == 0:
		case level == Top:
			return Top
		case s.Exact():
			count += Level(s.counts[i]) * level
		default:
			value += s.weights[i] * s.parts[i].Value(level)
		}
	}
	if s.Exact() {
		return count
	}
	return floatLevel(value + 3*s.NoiseAt(value))
}
