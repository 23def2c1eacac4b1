package convex

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// sphereBound returns the least value of a quadratic on the sphere through the points of a face, or
// −Inf if it does not apply. About the centre, and along eigenvectors, the quadratic is
// c + Σ (bⱼuⱼ + λⱼuⱼ²). For every α > −λ₁ its value on the sphere is at least
//
//	c − α·r² − Σ bⱼ²/4(λⱼ + α),
//
// which is concave in α and exact at its peak.
func (s *shifted) sphereBound() float64 {
	f := s.face
	if !s.spectral || s.degree != 2 || f.N > mostSpectral || len(f.Trail) > 0 || f.radius == 0 {
		return math.Inf(-1)
	}
	q, spectralNoise := s.matrix()
	var eigen mat.EigenSym
	if !eigen.Factorize(q, true) {
		return math.Inf(-1)
	}
	centre, gradient := make([]float64, f.N), make([]float64, f.N)
	floats.AddConst(f.centre, centre)
	value, noise := s.add(centre, 1, gradient)
	if f.flat {
		floats.AddConst(-floats.Sum(gradient)/float64(f.N), gradient)
	}
	var vectors mat.Dense
	var slopes mat.VecDense
	eigen.VectorsTo(&vectors)
	slopes.MulVec(vectors.T(), mat.NewVecDense(f.N, gradient))
	norm := floats.Norm(gradient, 2)
	noise += spectralNoise*f.radius + spectralError*float64(f.N)*norm*math.Sqrt(f.radius)

	// The value at the centre holds the extension's own −α·r².
	curvatures, constant := eigen.Values(nil), value+s.alpha*f.radius-2*noise
	low, bound := -curvatures[0], math.Inf(-1)
	if !f.spherical {
		low = max(low, 0)
	}
	for high, step := low+norm/math.Sqrt(f.radius)+spectralNoise, 0; step < 60; step++ {
		alpha, depth, reach := (low+high)/2, 0.0, 0.0
		for j, curvature := range curvatures {
			u := slopes.AtVec(j) / (2 * (curvature + alpha))
			depth, reach = depth+u*slopes.AtVec(j)/2, reach+u*u
		}
		if value := constant - alpha*f.radius - depth*(1+spectralError); value > bound && alpha > -curvatures[0] {
			bound = value
		}
		if reach > f.radius {
			low = alpha
		} else {
			high = alpha
		}
	}
	return bound
}
