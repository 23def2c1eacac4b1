package general

import (
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

func alone(run *search.Run, best *search.Best) {
	p := newProblem(best.Model, run.Stopped)
	branch.Minimize(run, best, branch.Strategy{New: func() branch.Relaxation { return newRelaxation(p) }})
}

// The campaign of package solver draws formulas. These are forms, with their huge and inexact numbers.
func TestFormsAgreeWithBruteForce(t *testing.T) {
	brute.Each(t, brute.Kinds, 36, func(t *testing.T, g *brute.Gen) {
		brute.CheckEngine(t, g.Model(1, []func() model.Form[float64]{g.Linear, g.Polynomial}[g.IntN(2)]), alone)
	})
}

func TestFormulasAgreeWithBruteForce(t *testing.T) {
	brute.Each(t, brute.Kinds, 12, func(t *testing.T, g *brute.Gen) {
		f := brute.Formulas{
			Data:     map[string]any{"w": g.Numbers(g.Domain.N), "v": g.Numbers(g.Domain.N)},
			Series:   []brute.Series{{Name: "run", Formula: "max(before, w[p]) + v[p] * x[p]"}},
			Minimize: "max(run) - min(run) + sum(w[p] * abs(x[p] - x[p-1]) for p in range(n))",
			Require:  []string{"sum(run[p] // 2 >= v[p] for p in range(n)) >= n // 3", "abs(x[0] - x[-1]) != 1"},
		}
		brute.CheckEngine(t, f.Model(t, g.Domain), alone)
	})
}
