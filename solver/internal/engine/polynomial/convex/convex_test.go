package convex

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

func polynomials(g *brute.Gen) func() model.Form[float64] {
	return func() model.Form[float64] {
		f := g.Polynomial()
		f.Assignment, f.Quadratic = nil, nil
		return f
	}
}

// eachExtension visits every extension of a random polynomial that its domain has.
func eachExtension(t *testing.T, test func(t *testing.T, g *brute.Gen, e *model.Expr, x extension, f *face)) {
	if testing.Short() {
		t.Skip("slow, and on one thread")
	}
	built := map[construction]int{}
	brute.Each(t, []string{"distinct", "repeats", "partial", "signed", "boolean", "spins"}, 30, func(t *testing.T, g *brute.Gen) {
		d := g.Domain
		e, f := model.Compile(d, polynomials(g)(), nil), newFace(d)
		extensions := []extension{newShifted(e, 1, true, make([]float64, d.N)), newShifted(e, 1, false, make([]float64, d.N))}
		for _, how := range []construction{recursive, smooth} {
			if c := newCircuit(d, e, 1, how); c != nil {
				extensions = append(extensions, c)
				built[how]++
			}
		}
		for _, x := range extensions {
			x.restrict(f)
			test(t, g, e, x, f)
		}
	})
	if built[recursive] < 50 || built[smooth] < 50 {
		t.Errorf("too few of the paper's extensions were built: %v", built)
	}
}

func TestExtensionsEqualThePolynomialAtEveryVertex(t *testing.T) {
	eachExtension(t, func(t *testing.T, _ *brute.Gen, e *model.Expr, x extension, f *face) {
		at, gradient := make([]float64, f.N), make([]float64, f.N)
		for _, p := range brute.Points(f.Domain) {
			f.Coordinates(p, at)
			got, noise := x.add(at, 0, gradient)
			// The noise of a deep circuit is a loose bound, so the real error must be far below it.
			if _, deep := x.(*circuit); deep {
				noise /= 1e4
			}
			if want := e.Float.At(p); got > want+noise || f.spherical && got < want-noise {
				t.Fatalf("%T is %v at %v, where the polynomial is %v", x, got, at, want)
			}
		}
	})
}

func TestExtensionsLieAboveTheirTangents(t *testing.T) {
	eachExtension(t, func(t *testing.T, g *brute.Gen, _ *model.Expr, x extension, f *face) {
		inside := func() []float64 {
			z := make([]float64, f.N)
			for i := range z {
				z[i] = f.centre + g.NormFloat64()*(f.high-f.low)/2
			}
			f.enter(z)
			return z
		}
		for range 40 {
			a, b, gradient := inside(), inside(), make([]float64, f.N)
			atA, noise := x.add(a, 1, gradient)
			atB, more := x.add(b, 0, gradient)
			if _, deep := x.(*circuit); deep {
				noise, more = noise/1e4, more/1e4
			}
			floats.Sub(b, a)
			if atB < atA+floats.Dot(gradient, b)-noise-more {
				t.Fatalf("%T is below its tangent at %v", x, a)
			}
		}
	})
}

func TestBothMethodsFindTheProjection(t *testing.T) {
	// The nearest point of the permutohedron of 1, 2, 3, 4 to (0, 0, 5, 5) is (1.5, 1.5, 3.5, 3.5).
	d, form := model.Permutations([]float64{1, 2, 3, 4}, 4, false, model.All), model.Form[float64]{}
	for i, z := range []float64{0, 0, 5, 5} {
		form.Squares = append(form.Squares, model.Square[float64]{Weight: 1, Constant: -z, Linear: []model.Entry[float64]{{Pos: i, Coef: 1}}})
	}
	m := &model.Model{Domain: d, Objectives: []*model.Expr{model.Compile(d, form, nil)}}
	for _, head := range []method{conditionalGradient, gradientProjection} {
		p := newProgram(m, sphereShift, &search.Effort{Run: brute.Run(t, 1, 0)})
		p.objective.(*shifted).alpha = 0
		p.descend(head, 1000, 0, math.Inf(1))
		if p.bound > 9 || p.bound < 8.99 {
			t.Errorf("bound %v, want 9", p.bound)
		}
	}
}

func TestSphereBoundIsBetweenTheEigenvalueBoundAndTheOptimum(t *testing.T) {
	// On the spins of a triangle, Σ sᵢsⱼ is at least −1, and on their sphere at least −3/2.
	d := model.Booleans(3, true)
	terms := []model.Term[float64]{{Coef: 1, Vars: []int{0, 1}}, {Coef: 1, Vars: []int{0, 2}}, {Coef: 1, Vars: []int{1, 2}}}
	s := newShifted(model.Compile(d, model.Form[float64]{Terms: terms}, nil), 1, true, make([]float64, 3))
	s.restrict(newFace(d))
	if math.Abs(s.sphereBound()+1.5) > 1e-6 {
		t.Errorf("bound %v, want -1.5", s.sphereBound())
	}
}

func TestBoundsHoldAtEveryIteration(t *testing.T) {
	if testing.Short() {
		t.Skip("slow, and on one thread")
	}
	brute.Each(t, brute.Kinds, 18, func(t *testing.T, g *brute.Gen) {
		m := g.Model(1, polynomials(g))
		optimum, last := m.Objective().Value(brute.Optimum(m)), math.Inf(-1)
		strongest(m, allConstructions, &search.Effort{Run: brute.Run(t, 1, 300)}, func(bound float64, _ string) {
			last = max(last, bound)
			if !(bound <= optimum) {
				t.Fatalf("bound %v is above the optimum %v", bound, optimum)
			}
		})
		if math.IsInf(last, -1) {
			t.Error("no bound")
		}
	})
}

func TestMinimizeAgreesWithBruteForce(t *testing.T) {
	seeds := 12
	if testing.Short() {
		seeds = 3
	}
	brute.Each(t, brute.Kinds, seeds, func(t *testing.T, g *brute.Gen) {
		brute.CheckEngine(t, g.Model(min(1, g.IntN(8)), polynomials(g)), Minimize)
	})
}

func TestPenaltyIsSoundAndMostlyOptimal(t *testing.T) {
	if testing.Short() {
		t.Skip("slow, and on one thread")
	}
	feasible, optimal := 0, 0
	brute.Each(t, brute.Kinds, 6, func(t *testing.T, g *brute.Gen) {
		m := g.Model(1, polynomials(g))
		best, optimum := search.NewBest(m), brute.Optimum(m)
		Penalty(brute.Run(t, 1, 3000), best)
		brute.CheckSound(t, best, optimum)
		if optimum != model.Top {
			feasible++
			if best.Level() <= m.Objective().Tied(optimum) {
				optimal++
			}
		}
	})
	if 4*optimal < 3*feasible {
		t.Errorf("optimal in %d of %d", optimal, feasible)
	}
}

func TestImagesAreDistinctAndComplete(t *testing.T) {
	var images [][]int
	eachImage([]int{2, 1, 1}, 4, func(vars []int) bool {
		images = append(images, vars)
		return true
	})
	slices.SortFunc(images, slices.Compare)
	if distinct := slices.CompactFunc(slices.Clone(images), slices.Equal); len(images) != 12 || len(distinct) != 12 {
		t.Errorf("x²yz has 12 images in 4 variables, not %v", images)
	}
}
