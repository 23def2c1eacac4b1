package interval

import (
	"slices"
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// eachNode fills a random point step by step, and passes on the completions at each step.
func eachNode(g *brute.Gen, visit func(*model.Partial, []model.Point)) {
	points := brute.Points(g.Domain)
	if len(points) == 0 {
		return
	}
	target, partial := points[g.IntN(len(points))], model.NewPartial(g.Domain)
	for _, i := range g.Perm(g.Domain.N) {
		visit(partial, points)
		partial.Place(i, target[i])
		points = slices.DeleteFunc(points, func(p model.Point) bool { return p[i] != target[i] })
	}
}

func TestRangeHoldsEveryCompletion(t *testing.T) {
	brute.Each(t, brute.Kinds, 90, func(t *testing.T, g *brute.Gen) {
		e := model.Compile(g.Domain, g.Polynomial(), nil)
		ranger := NewRanger(g.Domain, e.Float.Degree())
		eachNode(g, func(partial *model.Partial, completions []model.Point) {
			ranger.Restrict(partial)
			r := ranger.Of(e)
			for _, p := range completions {
				if v := e.Value(e.Eval(p)); v < r.Low || v > r.High {
					t.Fatalf("%v at %v is outside %v", v, p, r)
				}
			}
		})
	})
}

func TestRangeOfARowIsAttained(t *testing.T) {
	brute.Each(t, []string{"repeats", "partial", "signed", "signed-partial", "boolean"}, 18, func(t *testing.T, g *brute.Gen) {
		e, ranger := model.Compile(g.Domain, g.Affine(), nil), NewRanger(g.Domain, 1)
		eachNode(g, func(partial *model.Partial, completions []model.Point) {
			want := point(e.Float.At(completions[0]))
			for _, p := range completions {
				want = want.hull(point(e.Float.At(p)))
			}
			ranger.Restrict(partial)
			if got := ranger.Of(e); want.Low-got.Low > 8*e.Noise || got.High-want.High > 8*e.Noise {
				t.Fatalf("got %v, want %v", got, want)
			}
		})
	})
}

func TestRelaxationAgreesWithBruteForce(t *testing.T) {
	brute.Each(t, brute.Kinds, 36, func(t *testing.T, g *brute.Gen) {
		m := g.Model(min(1, g.IntN(8)), g.Polynomial)
		brute.CheckEngine(t, m, func(run *search.Run, best *search.Best) {
			branch.Minimize(run, best, branch.Strategy{New: func() branch.Relaxation { return New(m, &search.Effort{Run: run}) }})
		})
	})
}
