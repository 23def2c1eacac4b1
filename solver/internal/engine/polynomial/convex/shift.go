package convex

import (
	"math"

	"github.com/permopt/permopt/solver/internal/engine/polynomial/interval"
	"github.com/permopt/permopt/solver/internal/model"
)

// A shifted is the sphere-shift extension sign·f + α·(Σ (xᵢ − τ)² − r²), with the least α that is
// proven to make it convex on the face. For a quadratic that is minus the least eigenvalue of its
// matrix along the face, and may be below 0. Terms of higher degree, and quadratics too large for
// eigenvalues, go by Gershgorin's discs, as in αBB (Adjiman, Dallwig, Floudas and Neumaier, "A global
// optimization method, αBB, for general twice-differentiable constrained NLPs").
type shifted struct {
	expr     *model.Expr
	sign     float64
	size     int
	degree   int
	spectral bool // whether eigenvalues are worth their cost

	face   *face
	alpha  float64
	discs  []float64 // by position, and all 0 between calls; shared
	prefix []float64
	known  []spectrum // by the number of free positions
}

const (
	// The eigenvalues of a matrix of this order take some tens of milliseconds.
	mostSpectral = 200
	// Eigenvalues are accurate to a modest multiple of the order times Epsilon times the norm.
	spectralError = 1e-12
)

func newShifted(e *model.Expr, sign float64, spectral bool, discs []float64) *shifted {
	degree := e.Float.Degree()
	return &shifted{
		expr: e, sign: sign, size: e.Float.Size(), degree: degree, discs: discs, prefix: make([]float64, degree),
		spectral: spectral && degree > 1 && len(e.Float.Squares) <= mostSpectral,
	}
}

func (s *shifted) steps() int {
	if s.alpha == 0 {
		return 4 * s.size
	}
	return 4 * (s.size + len(s.face.free))
}

func (s *shifted) restrict(f *face) {
	s.face = f
	if !s.spectral || len(f.free) > mostSpectral {
		s.alpha = s.gershgorin(2) + s.concaveSquares()
	} else {
		s.alpha = s.gershgorin(3) - s.spectrum(false).least()
	}
	if !f.spherical {
		s.alpha = max(s.alpha, 0)
	}
}

// gershgorin returns an α ≥ 0 that makes the terms from a degree upwards convex on the face's box.
func (s *shifted) gershgorin(degree int) (alpha float64) {
	f, terms := s.face, s.expr.Float.Terms
	box := interval.Range{Low: f.low, High: f.high}
	for _, t := range terms {
		if len(t.Vars) < degree {
			continue
		}
		// Each pair of free factors adds the product of the others to half the Hessian, twice ½.
		others, free := interval.Range{Low: s.sign * t.Coef, High: s.sign * t.Coef}, 0
		for _, i := range t.Vars {
			if rank := f.Point[i]; rank != model.Free {
				others = others.Times(interval.Range{Low: f.Values[rank], High: f.Values[rank]})
			} else {
				free++
				if free > 2 {
					others = others.Times(box)
				}
			}
		}
		for a, i := range t.Vars {
			for _, j := range t.Vars[:a] {
				if f.Point[i] != model.Free || f.Point[j] != model.Free {
					continue
				}
				if i == j {
					s.discs[i] -= others.Low
				} else {
					size := max(-others.Low, others.High) / 2
					s.discs[i] += size
					s.discs[j] += size
				}
			}
		}
	}
	for _, t := range terms {
		for _, i := range t.Vars {
			alpha, s.discs[i] = max(alpha, s.discs[i]), 0
		}
	}
	return alpha
}

// concaveSquares returns an α that makes the squares of negative weight convex.
func (s *shifted) concaveSquares() (alpha float64) {
	for _, q := range s.expr.Float.Squares {
		for _, e := range q.Linear {
			if s.face.Point[e.Pos] == model.Free {
				alpha += max(0, -s.sign*q.Weight) * e.Coef * e.Coef
			}
		}
	}
	return alpha
}

func (s *shifted) add(x []float64, scale float64, gradient []float64) (value, noise float64) {
	form, signed := &s.expr.Float, s.sign*scale
	value = form.Constant + addRow(form.Linear, x, signed, gradient)
	for _, t := range form.Terms {
		product := t.Coef
		for a, i := range t.Vars {
			s.prefix[a], product = product, product*x[i]
		}
		value += product
		for a, suffix := len(t.Vars)-1, signed; a >= 0; a-- {
			gradient[t.Vars[a]] += s.prefix[a] * suffix
			suffix *= x[t.Vars[a]]
		}
	}
	for _, q := range form.Squares {
		inner := q.Constant
		for _, e := range q.Linear {
			inner += e.Coef * x[e.Pos]
		}
		value += q.Weight * inner * inner
		addRow(q.Linear, x, 2*signed*q.Weight*inner, gradient)
	}
	// A tangent's summands are up to 2·degree times the polynomial's, and its sum runs over the
	// positions. The shift is a polynomial in the same sense.
	f, size := s.face, s.expr.Magnitude
	value *= s.sign
	if s.alpha != 0 {
		value += s.alpha * f.excess(x)
		f.addExcess(x, scale*s.alpha, gradient)
		size += math.Abs(s.alpha) * float64(len(f.free)) * 4 * f.Largest() * f.Largest()
	}
	return value, float64(4*s.degree+2) * (s.expr.Noise + float64(f.N+s.degree*s.degree)*model.Epsilon*size)
}

func addRow(row []model.Entry[float64], x []float64, scale float64, gradient []float64) (value float64) {
	for _, e := range row {
		value += e.Coef * x[e.Pos]
		gradient[e.Pos] += scale * e.Coef
	}
	return value
}
