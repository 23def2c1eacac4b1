package convex

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/heuristic"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

// The first two tests leave out the swaps, which on small problems would find the optimum by themselves.

// descendFrom runs the penalty stages from the centre of the polytope, or some share of the way to a
// random vertex. It returns the nearest vertex to where they end, and how far that is inside the sphere.
func descendFrom(t *testing.T, m *model.Model, seed uint64, share float64) (point model.Point, depth float64) {
	p := newProgram(m, sphereShift, &search.Effort{Run: brute.Run(t, 1, 0)})
	p.towardsSphere(heuristic.RandomPoint(m.Domain, rand.New(rand.NewPCG(seed, 1))), share)
	point = make(model.Point, m.N)
	p.Nearest(p.now.x, point)
	return point, -p.excess(p.now.x) / p.radius
}

func TestPenaltiesEndNearTheSphereAtAGoodVertex(t *testing.T) {
	for seed := range uint64(12) {
		m := randomPolynomial(seed, 7, 2, 30)
		point, depth := descendFrom(t, m, seed, 0.5)
		if depth > 0.02 {
			t.Errorf("seed %d: the descent ended %v inside the sphere", seed, depth)
		}
		e, better, points := m.Objective(), 0, brute.Points(m.Domain)
		for _, other := range points {
			if e.Eval(other) < e.Eval(point) {
				better++
			}
		}
		if better > len(points)/50 {
			t.Errorf("seed %d: %d of %d points are better", seed, better, len(points))
		}
	}
}

// Σ (xᵢ − zᵢ)² is least at z, which the constraint rules out, and next at z with its first two swapped.
func TestPenaltiesLeaveAnOptimumThatBreaksAConstraint(t *testing.T) {
	z := []float64{1, 2, 3, 4, 5, 6, 7, 8, 9, 10}
	d, form := model.Permutations(z, len(z), false, model.All), model.Form[float64]{}
	for i, value := range z {
		form.Squares = append(form.Squares, model.Square[float64]{Weight: 1, Constant: -value, Linear: []model.Entry[float64]{{Pos: i, Coef: 1}}})
	}
	lead := model.Compile(d, model.Form[float64]{Linear: model.Sparse([]float64{1, -1})}, nil)
	m := (&model.Model{Domain: d}).With(model.Compile(d, form, nil), model.NewConstraint(lead, 1, math.Inf(1)))
	want := model.Point{1, 0, 2, 3, 4, 5, 6, 7, 8, 9}
	for seed := range uint64(5) {
		if got, _ := descendFrom(t, m, seed, 1); !slices.Equal(got, want) {
			t.Errorf("seed %d: ended at %v, want %v", seed, got, want)
		}
	}
}

func TestEveryStartGoesThroughEveryStage(t *testing.T) {
	m := randomPolynomial(0, 8, 2, 60)
	bounding, whole := brute.Run(t, 1, 0), brute.Run(t, 1, 0)
	strongest(m, exactConstructions, &search.Effort{Run: bounding}, func(float64, string) {})
	Penalty(whole, search.NewBest(m))
	if got := whole.Iterations.Load() - bounding.Iterations.Load(); got < idleStarts*penaltyStages {
		t.Errorf("%d evaluations for at least %d starts of %d stages", got, idleStarts, penaltyStages)
	}
}
