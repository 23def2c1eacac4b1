package sdp

import (
	"math"
	"strings"
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/engine/linear/relax"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

func never() bool { return false }

// bound returns the best bound within a number of iterations, or at the end if that is 0.
func bound(t *testing.T, m *model.Model, iterations int64) float64 {
	best := math.Inf(-1)
	Bound(brute.Run(t, 1, iterations), m, func(b float64) { best = max(best, b) })
	return best
}

// quadratic draws linear constraints and an objective that fits.
func quadratic(g *brute.Gen) *model.Model {
	m := g.Model(0, g.Linear)
	for {
		if with := m.With(model.Compile(g.Domain, g.Polynomial(), nil)); Fits(with) == nil {
			return with
		}
	}
}

func seeds(n int) int {
	if testing.Short() {
		return n / 6
	}
	return n
}

func TestEveryBoundIsValid(t *testing.T) {
	brute.Each(t, brute.Kinds, seeds(18), func(t *testing.T, g *brute.Gen) {
		for _, m := range []*model.Model{g.Model(1, g.Linear), quadratic(g), g.Model(0, g.Linear)} {
			optimum := brute.Optimum(m)
			if got := bound(t, m, 100); optimum != model.Top && got > m.Objective().Ceiling(optimum) {
				t.Fatalf("bound %v is above the optimum %v", got, m.Objective().Value(optimum))
			}
		}
	})
}

// factors returns the vector z of a point, but for its slacks.
func factors(l *lifting, p model.Point) []float64 {
	z := make([]float64, l.face.factors)
	z[0] = 1
	for i, rank := range p {
		z[1+i*len(l.Values)+rank] = 1
	}
	return z
}

func TestLiftingKeepsValuesAndSpansPoints(t *testing.T) {
	brute.Each(t, brute.Kinds, seeds(24), func(t *testing.T, g *brute.Gen) {
		m := quadratic(g)
		m.Constraints = nil
		l, points := lift(m, never), brute.Points(m.Domain)
		if got := len(l.face.columns); int64(got) != order(m.Domain) {
			t.Fatalf("the face has order %d, want %d", got, order(m.Domain))
		}
		for range min(len(points), 10) {
			p := points[g.IntN(len(points))]
			z, value, length := factors(l, p), 0.0, 0.0
			for a, x := range z {
				for b, y := range z {
					value += l.cost.row(a)[b] * x * y
					if x*y != 0 && !l.free[a*len(z)+b] {
						t.Fatalf("%v has a product that is held at 0", p)
					}
				}
			}
			if got, want := l.constant+l.unit*value, m.Objective().Float.At(p); math.Abs(got-want) > l.noise {
				t.Fatalf("the lifting gives %v at %v, want %v", got, p, want)
			}
			for _, c := range l.face.columns {
				length += c.dot(z) * c.dot(z)
			}
			if len(l.groups) == 1+m.N && math.Abs(length-float64(1+m.N)) > 1e-12 {
				t.Fatalf("%v is not in the span of the face", p)
			}
		}
	})
}

func TestReachesThePolyhedralBound(t *testing.T) {
	brute.Each(t, []string{"distinct", "repeats", "partial", "signed-partial", "boolean"}, seeds(6), func(t *testing.T, g *brute.Gen) {
		m, want := g.Model(1, g.Linear), math.Inf(-1)
		relax.Bound(brute.Run(t, 1, 0), m, func(b float64) { want = max(want, b) })
		e := m.Objective()
		if got := bound(t, m, 3000); got < min(want, e.High)-1e-3*(e.High-e.Low)-1e-9*e.Magnitude {
			t.Fatalf("bound %v, but the polyhedral one is %v", got, want)
		}
	})
}

// negatedCut returns the least of minus the number of edges between unlike spins.
func negatedCut(n int, edges [][]int) *model.Model {
	d, f := model.Booleans(n, true), model.Form[float64]{Constant: -float64(len(edges)) / 2}
	for _, edge := range edges {
		f.Terms = append(f.Terms, model.Term[float64]{Coef: 0.5, Vars: edge})
	}
	return (&model.Model{Domain: d}).With(model.Compile(d, f, nil))
}

func cycle(n int) (edges [][]int) {
	for i := range n {
		edges = append(edges, []int{i, (i + 1) % n})
	}
	return edges
}

// Goemans and Williamson's relaxation of an odd cycle is worth n/2·(1 + cos π/n).
func TestOddCycles(t *testing.T) {
	for _, n := range []int{3, 5, 21} {
		want := -float64(n) / 2 * (1 + math.Cos(math.Pi/float64(n)))
		if got := bound(t, negatedCut(n, cycle(n)), 0); got > want || got < want*(1+1e-5) {
			t.Errorf("cycle of %d: bound %v, want %v", n, got, want)
		}
	}
}

func TestMaxCutAgreesWithTheSplitting(t *testing.T) {
	brute.Each(t, []string{"boolean", "spins"}, seeds(18), func(t *testing.T, g *brute.Gen) {
		d, f := g.Domain, model.Form[float64]{}
		for _, weight := range g.Numbers(2 * d.N) {
			edge := []model.Entry[float64]{{Pos: g.IntN(d.N), Coef: 1}, {Pos: g.IntN(d.N), Coef: -1}}
			f.Squares = append(f.Squares, model.Square[float64]{Weight: weight, Linear: edge})
		}
		m := (&model.Model{Domain: d}).With(model.Compile(d, f, nil))
		e, l, want := m.Objective(), lift(m, never), math.Inf(-1)
		if l.asMaxCut() == nil {
			t.Fatal("not taken for a maximum cut")
		}
		newSplitting(l, never).bound(brute.Run(t, 1, 3000), e.High, func(b float64) { want = b })
		if got := bound(t, m, 0); got > e.Ceiling(brute.Optimum(m)) || got < want-1e-6*e.Magnitude || got > want+1e-4*e.Magnitude {
			t.Errorf("bound %v, by splitting %v; the optimum is %v", got, want, e.Value(brute.Optimum(m)))
		}
	})
}

func linear(d *model.Domain, row ...float64) *model.Expr {
	return model.Compile(d, model.Form[float64]{Linear: model.Sparse(row)}, nil)
}

func TestProductsSeeWhatThePolytopeCannot(t *testing.T) {
	d := model.Booleans(2, false)
	m := (&model.Model{Domain: d}).With(linear(d, -1, -1), model.NewConstraint(linear(d, 2, 2), math.Inf(-1), 3))
	if got := bound(t, m, 0); got < -1.34 {
		t.Errorf("bound %v, hardly above the polyhedral −1.5", got)
	}
	d = model.Permutations([]float64{0, 1, 5}, 3, false, model.All)
	m = (&model.Model{Domain: d}).With(nil, model.NewConstraint(linear(d, 1, 0, 0), 3, 3))
	if got := bound(t, m, 0); !math.IsInf(got, 1) {
		t.Errorf("bound %v, though no value is 3", got)
	}
}

func TestFits(t *testing.T) {
	d := model.Booleans(3, false)
	term := func(vars ...int) *model.Expr {
		return model.Compile(d, model.Form[float64]{Terms: []model.Term[float64]{{Coef: 1, Vars: vars}}}, nil)
	}
	free := &model.Model{Domain: d}
	for want, m := range map[string]*model.Model{
		"limit of 600":  {Domain: model.Booleans(maxOrder, false)},
		"limit of 1500": free.With(nil, make([]model.Constraint, maxFactors)...),
		"two different": free.With(term(0, 1, 2)),
	} {
		if err := Fits(m); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// A stop is tried at each poll of the set-up, of the first steps and of a proof.
func TestStopsAtAnyPoll(t *testing.T) {
	m := negatedCut(5, cycle(5))
	for polls := range 400 {
		left := polls
		stopped := func() bool { left--; return left < 0 }
		l := lift(m, stopped)
		if l == nil {
			continue
		}
		for s := newSplitting(l, stopped); s.step(); {
			if got := s.prove(); !(got <= -4) {
				t.Fatalf("bound %v after %d polls", got, polls)
			}
		}
	}
}

func TestMemoryLimit(t *testing.T) {
	run := brute.Run(t, 1, 0)
	run.Memory = 1 << 20
	Bound(run, negatedCut(100, cycle(100)), nil)
	if run.Limit() != search.Memory {
		t.Errorf("limit %q", run.Limit())
	}
}
