package local

import (
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/engine/linear/relax"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

func TestMovesStayInTheDomainAndKeepTheSums(t *testing.T) {
	brute.Each(t, brute.Kinds, 18, func(t *testing.T, g *brute.Gen) {
		m, points := g.Model(1, g.Linear), brute.Points(g.Domain)
		if len(points) == 0 {
			t.Skip("no odd permutation of one value")
		}
		run, best := brute.Run(t, 1, 0), search.NewBest(m)
		s := New(run.Rand(1), best, points[g.IntN(len(points))], g.Perm(m.N), nil)
		x := make([]float64, m.N)
		for range 10 {
			s.Continue(run.Phase(2))
			m.Coordinates(s.point, x)
			if _, err := m.Locate(x); err != nil {
				t.Fatal(err)
			}
			for r, row := range s.rows {
				if drift := row.sum - row.Float.At(s.point); max(drift, -drift) > 1e-9*row.Magnitude {
					t.Fatalf("row %d is off by %v", r, drift)
				}
			}
		}
		brute.CheckSound(t, best, brute.Optimum(m))
	})
}

func TestHeuristicsComeNearTheBound(t *testing.T) {
	for _, kind := range []string{"distinct", "repeats", "partial", "signed", "boolean"} {
		m := brute.Capacity(kind, 1, 300, 3)
		run, best := brute.Run(t, 1, 0), search.NewBest(m)
		root := relax.Solve(run, m, nil)
		best.Raise(root.Bound, "polyhedral")
		New(run.Rand(1), best, root.Point, root.Order, root.Prices).Continue(run.Phase(2000))
		if best.Level() == model.Top {
			t.Fatalf("%s: swaps found no point", kind)
		}
		NewNeighbourhoods(run, run.Rand(2), best, root.Relaxation(run, m), root.CheapMoves()).Continue(run.Phase(4000))
		if share := best.Gap() / -best.Bound(); share > 0.005 {
			t.Errorf("%s: a gap of %v of the bound remains", kind, share)
		}
	}
}
