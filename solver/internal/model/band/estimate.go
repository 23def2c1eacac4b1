package band

import (
	"math"

	"github.com/permopt/permopt/solver/internal/model"
)

// The estimates here take the sums of a row to be normal about the middle of its range.

// deviation is right if the coefficients and the values are spread alike, and above 0.
func (r *Row) deviation(d *model.Domain) float64 {
	terms := len(r.Entries)
	if len(r.Table) != 0 {
		terms = d.N
	}
	return float64(max(r.Range.High-r.Range.Low, 1)) / (2 * math.Sqrt(float64(max(terms, 1))))
}

// Width estimates what part of the domain would lie in the band, were it in the middle of the range.
func (r *Row) Width() float64 {
	reachable := r.Reachable()
	return min(1, max(0, float64(reachable.High-reachable.Low+r.Step))/(math.Sqrt(2*math.Pi)*r.Deviation))
}

// Density estimates how dense the sums are at the band, as a part of how dense in the middle.
func (r *Row) Density() float64 {
	middle, reachable := r.Range.Low+(r.Range.High-r.Range.Low)/2, r.Reachable()
	z := float64(max(reachable.Low-middle, middle-reachable.High, 0)) / r.Deviation
	return math.Exp(-z * z / 2)
}

// A band is narrow if its width is below this.
const narrowWidth = 0.01

// Narrow reports whether the row is an equality, or as good as one, away from the ends of its range.
func (r *Row) Narrow() bool { return r.Narrower(narrowWidth) }

// Narrower is Narrow for a width of the caller's.
func (r *Row) Narrower(width float64) bool {
	reachable := r.Reachable()
	interior := r.Range.Low < reachable.Low && reachable.High < r.Range.High
	return interior && (reachable.Low == reachable.High || r.Width() < width)
}

// ShareBits estimates the binary logarithm of the part of the domain that meets every row.
func (s *System) ShareBits() float64 {
	sum := 0.0
	for _, r := range s.Rows {
		sum += math.Log2(r.Share)
	}
	return sum
}
