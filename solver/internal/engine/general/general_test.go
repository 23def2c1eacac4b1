package general

import (
	"fmt"
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

func alone(programmeBits float64) func(*search.Run, *search.Best) {
	return func(run *search.Run, best *search.Best) {
		p := newProblem(best.Model, programmeBits, run.Stopped)
		branch.Minimize(run, best, branch.Strategy{New: func() branch.Relaxation { return newRelaxation(p) }})
	}
}

// The campaign of package solver draws formulas. These are forms, with their huge and inexact numbers.
func TestFormsAgreeWithBruteForce(t *testing.T) {
	brute.Each(t, brute.Kinds, 36, func(t *testing.T, g *brute.Gen) {
		brute.CheckEngine(t, g.Model(1, []func() model.Form[float64]{g.Linear, g.Polynomial}[g.IntN(2)]), alone(programmeBits))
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
		brute.CheckEngine(t, f.Model(t, g.Domain), alone(programmeBits))
	})
}

func TestTheProgrammeAgreesWithBruteForce(t *testing.T) {
	brute.Each(t, []string{"distinct", "repeats", "partial", "cyclic"}, 90, func(t *testing.T, g *brute.Gen) {
		n := g.Domain.N
		f := brute.Formulas{Data: map[string]any{"w": g.Numbers(n), "values": g.Domain.Values}}
		for range g.IntN(4) {
			rule := []string{"x[%d %% n] <= x[%d %% n]", "abs(x[%d %% n] - x[%d %% n]) != 1", "w[%d %% n] * x[%d %% n] != 0", "x[%d %% n] // 3 != x[(%d + 1) %% n] // 3"}[g.IntN(4)]
			if g.Domain.Distinct() && g.IntN(3) == 0 {
				rule = "pos(values[%d %% n]) <= pos(values[%d %% n])"
			}
			f.Require = append(f.Require, fmt.Sprintf(rule, g.IntN(n), g.IntN(n)))
		}
		f.Require = append(f.Require, "max(x) >= x[0]") // a formula, which keeps the domain as it is
		m := g.Model(1, g.Linear)
		if ruled := f.Model(t, g.Domain); ruled.Domain == g.Domain {
			m = m.With(m.Objective(), ruled.Constraints...)
		}
		brute.CheckEngine(t, m, alone(-1))
	})
}

// One pass over the rules of a large model takes minutes, so it must not go on after the run has stopped.
func TestAStoppedRunRevisesNoRule(t *testing.T) {
	f := brute.Formulas{Require: []string{"abs(pos(0) - pos(1)) > 6"}, Minimize: "max(abs(x[0] - x[1]), x[2] * x[3])"}
	m := f.Model(t, brute.Items(9))
	for _, stopped := range []bool{false, true} {
		run := brute.Run(t, 1, 0)
		r := newRelaxation(newProblem(m, programmeBits, run.Stopped))
		r.open.enter(&branch.Node{Partial: model.NewPartial(m.Domain), Run: run, Effort: &search.Effort{Run: run}})
		r.open.list()
		if stopped {
			run.End()
		}
		r.revisePairs()
		if r.open.changed == stopped {
			t.Errorf("stopped: %v, but placements were removed: %v", stopped, r.open.changed)
		}
	}
}
