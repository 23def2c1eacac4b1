package qubo

import (
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

var kinds = []string{"boolean", "spins"}

func quadratic(g *brute.Gen) *model.Model {
	for {
		if m := g.Model(1, g.Polynomial); New(m) != nil {
			return m
		}
	}
}

func TestRoofKeepsAnOptimum(t *testing.T) {
	brute.Each(t, kinds, 180, func(t *testing.T, g *brute.Gen) {
		m := quadratic(g)
		if g.IntN(3) > 0 {
			m.Constraints = nil
		}
		brute.CheckEngine(t, m, func(run *search.Run, best *search.Best) {
			branch.Minimize(run, best, branch.Strategy{New: func() branch.Relaxation { return New(m).Roof(&search.Effort{Run: run}) }})
		})
	})
}

func TestFlipperFindsTheOptimum(t *testing.T) {
	brute.Each(t, kinds, 60, func(t *testing.T, g *brute.Gen) {
		m := quadratic(g)
		m.Constraints = nil
		best, e := search.NewBest(m), m.Objective()
		flipper := New(m).Flipper(best, &search.Effort{Run: brute.Run(t, 1, 0)}, g.Rand)
		for range 20 {
			flipper.Round()
		}
		if got, want := e.Value(best.Level()), e.Value(brute.Optimum(m)); got > want+1e-9*e.Magnitude {
			t.Errorf("found %v, want %v", got, want)
		}
	})
}
