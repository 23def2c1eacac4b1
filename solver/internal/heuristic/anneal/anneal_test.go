package anneal

import (
	"math"
	"slices"
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/heuristic"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

func tangled(t *testing.T, g *brute.Gen) *model.Model {
	f := brute.Formulas{
		Series:   []brute.Series{{Name: "run", Formula: "max(before, x[p]) + abs(x[p] - x[p-1])"}},
		Minimize: "sum(run) + run[(x[0] * 10) // 1 % n] + sum((p - 2) * x[p] for p in range(n))",
		Require:  []string{"max(x[0], x[-1]) != x[n // 2] + 1"},
	}
	if g.Domain.Distinct() {
		f.Data = map[string]any{"values": g.Domain.Values}
		f.Minimize += " + sum(pos(v)^2 * v for v in values)"
	}
	return f.Model(t, g.Domain)
}

func TestChangesAgreeWithFreshValues(t *testing.T) {
	brute.Each(t, brute.Kinds, 6, func(t *testing.T, g *brute.Gen) {
		m := tangled(t, g)
		p := NewProgram(m, func() bool { return false })
		a, fresh := &annealer{state: newState(p), random: g.Rand, kinds: kindsFor(m.Domain), logPositions: math.Log(float64(m.N))}, newState(p)
		a.load(heuristic.RandomPoint(m.Domain, g.Rand))
		wasInSubset := m.InSubset(a.point)
		for range 200 {
			a.move = a.move[:0]
			a.chooseKind().draw(a, a.choosePosition())
			a.apply(a.move)
			if g.IntN(2) == 0 {
				a.undo()
			}
			fresh.load(a.point)
			if math.Abs(a.value()-fresh.value()) > 1e-6 || a.broken != fresh.broken || slices.Min(fresh.left) < 0 || m.InSubset(a.point) != wasInSubset {
				t.Fatalf("at %v: %v with %d broken, want %v with %d", a.point, a.value(), a.broken, fresh.value(), fresh.broken)
			}
		}
	})
}

func TestAnnealingFindsSmallOptima(t *testing.T) {
	brute.Each(t, brute.Kinds, 3, func(t *testing.T, g *brute.Gen) {
		m := tangled(t, g)
		run, best, optimum := brute.Run(t, 1, 0), search.NewBest(m), brute.Optimum(m)
		annealer := NewProgram(m, run.Stopped).Heuristic(run, best, g.Rand)
		for turn := 0; turn < 16*stages && best.Level() > optimum; turn++ {
			annealer.Turn(0)
		}
		if best.Level() != optimum {
			t.Errorf("reached the level %d, and the optimum is %d", best.Level(), optimum)
		}
	})
}
