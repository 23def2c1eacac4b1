package convex

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/permopt/permopt/solver/internal/model/short"
)

// So many halvings find α to the last digit.
const bisections = 60

// A spherical extension is a quadratic, and so has a bound on the sphere.
type spherical interface {
	sphereBound() float64
}

// sphereBound returns the least value of a quadratic on the sphere through the points of a face, or
// −Inf if it does not apply. That is the trust-region subproblem (Moré and Sorensen, "Computing a trust
// region step"). About the centre, and along eigenvectors, the quadratic is c + Σ (bⱼuⱼ + λⱼuⱼ²). For
// every α > −λ₁ its value on the sphere is at least
//
//	c − α·r² − Σ bⱼ²/4(λⱼ + α),
//
// which is concave in α and exact at its peak.
func (s *shifted) sphereBound() float64 {
	f, m := s.face, len(s.face.free)
	if !s.spectral || s.degree != 2 || m > mostSpectral || f.radius == 0 {
		return math.Inf(-1)
	}
	eigen := s.spectrum(true)
	if eigen.values == nil {
		return math.Inf(-1)
	}
	value, noise, slopes := s.atCentre(eigen)
	norm := floats.Norm(slopes, 2)
	noise += eigen.noise*f.radius + spectralError*float64(m)*norm*math.Sqrt(f.radius)

	// The value at the centre holds the extension's own −α·r².
	constant := value + s.alpha*f.radius - 2*noise
	low := -eigen.values[0]
	if !f.spherical {
		low = max(low, 0)
	}
	high := low + norm/math.Sqrt(f.radius) + eigen.noise
	bound := math.Inf(-1)
	for range bisections {
		alpha, depth, reach := (low+high)/2, 0.0, 0.0
		for j, curvature := range eigen.values {
			u := slopes[j] / (2 * (curvature + alpha))
			depth += u * slopes[j] / 2
			reach += u * u
		}
		value := constant - alpha*f.radius - depth*(1+spectralError)
		if value > bound && alpha > -eigen.values[0] {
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

// atCentre returns the extension's value at the centre of the face, its noise, and its slopes along
// the eigenvectors.
func (s *shifted) atCentre(eigen *spectrum) (value, noise float64, slopes []float64) {
	f, m := s.face, len(s.face.free)
	x, gradient := make([]float64, f.N), make([]float64, f.N)
	floats.AddConst(f.centre, x)
	for _, i := range f.Trail {
		x[i] = f.Values[f.Point[i]]
	}
	value, noise = s.add(x, 1, gradient)

	along := make([]float64, m) // the face's own part of the gradient
	for a, i := range f.free {
		along[a] = gradient[i]
	}
	if f.flat {
		floats.AddConst(-floats.Sum(along)/float64(m), along)
	}
	slopes = make([]float64, m)
	for a, slope := range along {
		short.AddScaled(slopes, slope, eigen.vectors.RawRowView(a))
	}
	return value, noise, slopes
}
