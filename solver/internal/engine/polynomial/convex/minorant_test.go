package convex

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/model"
)

// randomPolynomial returns a model over n distinct values from 1 to 3n, with terms of one degree.
func randomPolynomial(seed uint64, n, degree, terms int) *model.Model {
	random, values := rand.New(rand.NewPCG(seed, 0)), make([]float64, n)
	for i, value := range random.Perm(3 * n)[:n] {
		values[i] = float64(1 + value)
	}
	d := model.Permutations(values, n, false, model.All)
	return (&model.Model{Domain: d}).With(randomTerms(random, d, degree, terms))
}

func randomTerms(random *rand.Rand, d *model.Domain, degree, terms int) *model.Expr {
	var form model.Form[float64]
	for range terms {
		term := model.Term[float64]{Coef: float64(random.IntN(19) - 9)}
		for range degree {
			term.Vars = append(term.Vars, random.IntN(d.N))
		}
		form.Terms = append(form.Terms, term)
	}
	return model.Compile(d, form, nil)
}

// eachFace visits the faces on the way to a random point, with their points.
func eachFace(g *brute.Gen, visit func(f *face, points []model.Point)) {
	points, f, partial := brute.Points(g.Domain), newFace(g.Domain), model.NewPartial(g.Domain)
	end := points[g.IntN(len(points))]
	for _, i := range g.Perm(g.Domain.N) {
		f.moveTo(partial)
		visit(f, points)
		partial.Place(i, end[i])
		points = slices.DeleteFunc(points, func(p model.Point) bool { return p[i] != end[i] })
	}
}

var plainKinds = []string{"distinct", "repeats", "partial", "signed", "signed-partial", "boolean", "spins"}

func TestMinorantsAndTheirSphereBoundsHoldOnEveryFace(t *testing.T) {
	brute.Each(t, plainKinds, 24, func(t *testing.T, g *brute.Gen) {
		n, sign := g.Domain.N, float64(1-2*g.IntN(2))
		e := randomTerms(g.Rand, g.Domain, 3+g.IntN(4), 1+g.IntN(4))
		q := newMinorant(e, sign, []construction{lowerDiagonal, lowerConstant}[g.IntN(2)], make([]float64, n))
		if q == nil {
			return // the terms cancelled
		}
		x, gradient := make([]float64, n), make([]float64, n)
		eachFace(g, func(f *face, points []model.Point) {
			q.restrict(f)
			bound := q.sphereBound()
			for _, p := range points {
				f.Coordinates(p, x)
				got, noise := q.add(x, 0, gradient)
				if want := sign * e.Float.At(p); got-noise > want || bound > want {
					t.Fatalf("%v and the bound %v at %v, where the polynomial is %v", got, bound, x, want)
				}
			}
		})
	})
}

func TestTheSphereBoundsEveryFaceAndIsExactOnAnEdge(t *testing.T) {
	brute.Each(t, plainKinds, 24, func(t *testing.T, g *brute.Gen) {
		e := randomTerms(g.Rand, g.Domain, 2, 12)
		s := newShifted(e, 1, true, make([]float64, g.Domain.N))
		eachFace(g, func(f *face, points []model.Point) {
			s.restrict(f)
			least := math.Inf(1)
			for _, p := range points {
				least = min(least, e.Float.At(p))
			}
			bound := s.sphereBound()
			// The sphere of an edge is its two ends.
			edge := f.flat && len(f.free) == 2 && f.radius > 0 && s.degree == 2
			if bound > least || edge && bound < least-1e-6*e.Magnitude {
				t.Fatalf("bound %v with %d free positions, whose least value is %v", bound, len(f.free), least)
			}
		})
	})
}

func TestCubicsAndQuarticsGetMoreThanTheirRange(t *testing.T) {
	closed := 0.0
	for seed := range uint64(24) {
		m := randomPolynomial(seed, 7, 3+int(seed%2), 30)
		e, bound, source := m.Objective(), math.Inf(-1), ""
		Bound(brute.Run(t, 1, 0), m, func(value float64, by string) {
			if value > bound {
				bound, source = value, by
			}
		})
		optimum := e.Value(brute.Optimum(m))
		if bound > optimum || source == "range" {
			t.Errorf("seed %d: %v by %s, for the optimum %v", seed, bound, source, optimum)
		}
		closed += (bound - e.Low) / (optimum - e.Low) / 24
	}
	if closed < 0.6 {
		t.Errorf("the bounds went %.2f of the way from the range to the optimum", closed)
	}
}
