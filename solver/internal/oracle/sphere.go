package oracle

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
)

// A Sphere holds every point of a domain: Inner ≤ Σ (xᵢ − Center)² ≤ Outer, rounding allowed for.
//
// Full permutations, signed or not, and Booleans lie on one sphere, and the two limits differ only
// by rounding. Partial permutations fill the shell between them.
type Sphere struct {
	Center       float64 // every coordinate of the centre
	Inner, Outer float64 // squared radii
}

// Circumscribe returns the sphere about the mean of a domain's points.
func Circumscribe(d *model.Domain) Sphere {
	var s Sphere
	if !d.Signed {
		for rank, v := range d.Values {
			s.Center += v * float64(d.Supply[rank])
		}
		s.Center /= float64(d.Total)
	}
	squares := make([]float64, 0, d.Total)
	for stock, v := range stockValues(d) {
		for range d.Supply[stock] {
			squares = append(squares, (v-s.Center)*(v-s.Center))
		}
	}
	slices.Sort(squares)
	for i := range d.N {
		s.Inner += squares[i]
		s.Outer += squares[d.Total-d.N+i]
	}
	// The sum rounds at each step, and each value is off from the decimal that it stands for.
	n := float64(d.N)
	shift := math.Sqrt(n) * model.Epsilon * d.Largest()
	noise := (n+4)*model.Epsilon*s.Outer + shift*(2*math.Sqrt(s.Outer)+shift)
	s.Inner, s.Outer = max(0, s.Inner-noise), s.Outer+noise
	return s
}

// stockValues returns the value of each stock, ascending: the one ≥ 0 if the domain is signed.
func stockValues(d *model.Domain) []float64 { return d.Values[len(d.Values)-len(d.Supply):] }
