package cuts

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/lp"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

var methods = map[string]Method{"ccm": CCM, "mccm": MCCM, "cpcm": CPCM, "scm": SCM, "pscm": PSCM}

func seeds(n int) int {
	if testing.Short() {
		return n / 6
	}
	return n
}

// lifted returns the coordinates of a point in the programme, its spare values descending.
func lifted(d *model.Domain, p model.Point) []float64 {
	x, left := make([]float64, len(p)), slices.Clone(d.Supply)
	for i, rank := range p {
		x[i] = d.Values[rank]
		left[d.Stock[rank]]--
	}
	for rank := len(d.Values) - 1; len(x) < d.N; rank-- {
		for ; left[d.Stock[rank]] > 0; left[d.Stock[rank]]-- {
			x = append(x, d.Values[rank])
		}
	}
	return x
}

// eachVertex cuts by a method for some rounds, whatever the bound, and visits the vertex of each.
func eachVertex(t *testing.T, m *model.Model, method Method, visit func(l *loop)) {
	l := newLoop(brute.Run(t, 1, 0), search.NewBest(m), method.constraints)
	for round := 0; round < 25 && l.Optimize(nil) == lp.Optimal; round++ {
		l.Point(l.cone.apex)
		visit(l)
		c, ok := l.next(method)
		if !ok {
			return
		}
		l.Cut(model.Sparse(c.normal), c.most)
	}
}

// The generator puts limits at the values of points, and many of its coefficients tie, so most of
// these vertices are degenerate.
func TestNoCutRemovesAFeasiblePoint(t *testing.T) {
	made, degenerate := map[string]int{}, 0
	brute.Each(t, brute.Kinds, seeds(36), func(t *testing.T, g *brute.Gen) {
		m := g.Model(1, g.Affine)
		feasible := brute.Feasible(m)
		var points [][]float64
		check := func(l *loop) {
			for _, p := range feasible[len(points):] {
				points = append(points, lifted(l.Domain, p))
			}
			cuts := map[string]cut{"two spheres": l.twoSpheres()}
			if l.cone.build() {
				for name, method := range methods {
					cuts[name] = l.cone.cut(method.surfaces[0])
				}
			}
			if cuts["ccm"].depth == 0 && cuts["mccm"].depth > 0 {
				degenerate++
			}
			for name, c := range cuts {
				if c.depth <= 0 {
					continue
				}
				made[name]++
				for i, x := range points {
					if excess := floats.Dot(c.normal, x) - c.most; excess > 0 {
						t.Fatalf("%s cuts off %v by %v", name, feasible[i], excess)
					}
				}
			}
		}
		eachVertex(t, m, []Method{CCM, MCCM, CPCM, SCM}[g.IntN(4)], check)
	})
	if len(made) != len(methods)+1 || degenerate == 0 {
		t.Errorf("the cuts made were %v, at %d degenerate vertices", made, degenerate)
	}
}

func TestStepsGrowFromSurfaceToSurface(t *testing.T) {
	const slop = 1e-3 // the margins of the surfaces differ
	var beyondVertex, beyondPolytope int
	brute.Each(t, brute.Kinds, seeds(60), func(t *testing.T, g *brute.Gen) {
		eachVertex(t, g.Model(1, g.Affine), SCM, func(l *loop) {
			c := l.cone
			if !c.build() || c.blur > 1e-8 {
				return
			}
			for _, e := range c.edges {
				ccm, mccm, cpcm, scm := tableau(c)(e.ray), adjacent(c)(e.ray), polytope(c)(e.ray), sphere(c)(e.ray)
				// The sphere holds the polytope, but from a degenerate vertex a ray may leave that at once.
				end := floats.AddScaledTo(make([]float64, len(e.ray)), c.apex, cpcm, e.ray)
				within := contains(c.Domain, end) && scm > 0 // else the apex is within the sphere's margin
				if ccm != 0 && ccm != mccm || mccm > cpcm || within && cpcm > scm+slop {
					t.Fatalf("steps %v, %v, %v, %v", ccm, mccm, cpcm, scm)
				}
				if mccm+slop < cpcm {
					beyondVertex++
				}
				if within && cpcm+slop < scm {
					beyondPolytope++
				}
			}
		})
	})
	if beyondVertex == 0 || beyondPolytope == 0 {
		t.Errorf("%d steps passed the adjacent vertex, and %d the polytope", beyondVertex, beyondPolytope)
	}
}

func TestBoundsAreSound(t *testing.T) {
	brute.Each(t, brute.Kinds, seeds(36), func(t *testing.T, g *brute.Gen) {
		m := g.Model(min(1, g.IntN(8)), g.Affine)
		optimum := brute.Optimum(m)
		for _, method := range methods {
			best := search.NewBest(m)
			method.Minimize(brute.Run(t, 1, int64(g.IntN(2)*g.IntN(9))), best)
			brute.CheckSound(t, best, optimum)
		}
	})
}

// knapsack returns a model with two constraints that bind.
func knapsack(d *model.Domain, seed uint64) *model.Model {
	random := rand.New(rand.NewPCG(seed, 0))
	row := func(sign float64) *model.Expr {
		coefs := make([]float64, d.N)
		for i := range coefs {
			coefs[i] = sign * float64(1+random.IntN(30))
		}
		return model.Compile(d, model.Form[float64]{Linear: model.Sparse(coefs)}, nil)
	}
	limited := func(e *model.Expr) model.Constraint { return model.NewConstraint(e, math.Inf(-1), (e.Low+e.High)/2) }
	return (&model.Model{Domain: d}).With(row(-1), limited(row(1)), limited(row(1)))
}

// A problem counts if it takes several cuts, and the polyhedral bound does not round to its optimum.
func TestEachMethodFinishesByCutsAlone(t *testing.T) {
	domains := []*model.Domain{model.Permutations([]float64{1, 3, 4, 8, 9}, 5, false, model.All), model.Booleans(8, false)}
	for name, method := range methods {
		for _, d := range domains {
			finished := 0
			for seed := range uint64(60) {
				m, run := knapsack(d, seed), brute.Run(t, 1, 0)
				best, optimum := search.NewBest(m), brute.Optimum(m)
				progress := method.Minimize(run, best)
				brute.CheckSound(t, best, optimum)
				if best.Settled() && best.Point() != nil && run.Cuts.Load() > 1 && m.Objective().Ceil(progress.Polyhedral) < optimum {
					finished++
					if *progress.Closed(m.Objective().Value(optimum)) != 1 {
						t.Errorf("%s finished with a gap: %+v", name, progress)
					}
				}
			}
			t.Logf("%s finished %d", name, finished)
			if finished == 0 {
				t.Errorf("%s finished nothing over %v", name, d.Values)
			}
		}
	}
}

func TestClosed(t *testing.T) {
	p := Progress{Polyhedral: 10, Reached: 11}
	if got := *p.Closed(14); got != 0.25 || p.Closed(10) != nil || p.Closed(math.Inf(1)) != nil {
		t.Errorf("closed %v, %v and %v", got, p.Closed(10), p.Closed(math.Inf(1)))
	}
}
