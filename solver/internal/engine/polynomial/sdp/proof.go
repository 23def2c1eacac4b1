package sdp

import (
	"math"

	"github.com/permopt/permopt/solver/internal/model"
)

// prove returns a lower bound on the objective, or −Inf if stopped. The factors z of a feasible point
// lie in the span of V, so for any symmetric Z, converged or not,
//
//	⟨C, zzᵀ⟩ = ⟨C + Z, zzᵀ⟩ − zᵀZz ≥ ⟨C + Z, zzᵀ⟩ − max(0, λmax(VᵀZV))·|z|²,
//
// and in the block of two groups zzᵀ has at most one entry that is not 0.
func (s *splitting) prove() float64 {
	z := s.multiplier()
	if !s.decompose(z) {
		return math.Inf(-1)
	}
	sum, length := 0.0, 0.0
	for _, g := range s.groups {
		length += g.most * g.most
		for _, h := range s.groups {
			least := s.leastEntry(z, g, h)
			if least < 0 {
				sum += least * g.most * h.most
			} else if !math.IsInf(least, 1) {
				sum += least * g.least * h.least
			}
		}
	}
	largest := s.eigen.values[len(s.eigen.values)-1]
	bound := sum - (max(0, largest)+eigenNoise(z))*length
	switch {
	case math.IsNaN(bound) || math.IsInf(bound, 0):
		return math.Inf(-1)
	case s.unit == 0 && bound > 0:
		return math.Inf(1) // with no cost, that is 0 > 0
	}
	return s.constant + s.unit*bound - s.noise
}

// eigenNoise bounds the rounding of a proof from a matrix and a cost of norm 1, for each unit of |z|².
// The errors of the basis, the products, the eigenvalues and the sums are each a modest multiple of
// the order times one rounding, relative to the two norms.
func eigenNoise(m matrix) float64 {
	order := float64(m.order)
	return order * (order + 256) * model.Epsilon * (1 + m.norm())
}

// leastEntry returns the least entry of C + Z in a block, among products that need not be 0.
func (l *lifting) leastEntry(z matrix, g, h group) float64 {
	least := math.Inf(1)
	for a := g.from; a < g.to; a++ {
		for at := a*z.order + h.from; at < a*z.order+h.to; at++ {
			if l.free[at] {
				least = min(least, l.cost.data[at]+z.data[at])
			}
		}
	}
	return least
}
