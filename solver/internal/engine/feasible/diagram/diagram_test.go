package diagram

import (
	"math/big"
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

var kinds = []string{"distinct", "repeats", "partial", "signed", "signed-partial", "boolean", "spins"}

func TestAgainstBruteForce(t *testing.T) {
	brute.Each(t, kinds, 36, func(t *testing.T, g *brute.Gen) {
		for _, form := range []func() model.Form[float64]{g.Linear, g.Polynomial} {
			m := g.Model(min(1, g.IntN(5)), form)
			if Fits(m) != nil {
				continue
			}
			brute.CheckEngine(t, m, func(run *search.Run, best *search.Best) { New(m, run.Stopped).Minimize(run, best) })
			run := brute.Run(t, 1, 0)
			got, want := New(m.With(nil), run.Stopped).Count(run), len(brute.Feasible(m))
			if got.Cmp(big.NewInt(int64(want))) != 0 {
				t.Fatalf("counted %v of %d", got, want)
			}
		}
	})
}

// Small models end before a guide is hired, so here it is there from the start.
func TestGuidedBeam(t *testing.T) {
	check := func(t *testing.T, m *model.Model) {
		run, best := brute.Run(t, 1, 0), search.NewBest(m)
		if Fits(m) != nil || best.Settled() || New(m, run.Stopped).empty {
			return
		}
		b, optimum := New(m, run.Stopped).newBeam(run, best), brute.Optimum(m)
		b.hireGuide()
		for width := 1; !best.Settled(); width *= 2 {
			b.byBound = !b.byBound
			b.pass(width)
			brute.CheckSound(t, best, optimum)
		}
	}
	brute.Each(t, kinds, 12, func(t *testing.T, g *brute.Gen) {
		check(t, g.Model(1, g.Linear))
		check(t, g.Model(1, g.Polynomial))
	})
	brute.Each(t, []string{"boolean"}, 5, func(t *testing.T, g *brute.Gen) {
		g.Domain = model.Booleans(longRow+2, false)
		check(t, g.Model(1, g.Affine))
	})
}

func TestCountsBeyondOneWord(t *testing.T) {
	const n = 150
	d, ones := model.Booleans(n, false), make([]float64, n)
	for i := range ones {
		ones[i] = 1
	}
	half := model.NewConstraint(model.Compile(d, model.Form[float64]{Linear: model.Sparse(ones)}, nil), n/2, n/2)
	run := brute.Run(t, 1, 0)
	plan := New(&model.Model{Domain: d, Constraints: []model.Constraint{half}}, run.Stopped)
	if got, want := plan.Count(run), new(big.Int).Binomial(n, n/2); got.Cmp(want) != 0 {
		t.Errorf("counted %v of %v", got, want)
	}
	run.Memory = 1000
	if got := plan.Count(run); got != nil {
		t.Errorf("counted %v without the memory for it", got)
	}
}
