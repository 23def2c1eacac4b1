package swap

import (
	"math"
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

func start(t *testing.T, g *brute.Gen) *Search {
	m := g.Model(1, g.Polynomial)
	s := New(search.NewBest(m), &search.Effort{Run: brute.Run(t, 1, 0)}, g.Rand)
	if s == nil && len(brute.Points(g.Domain)) > 0 {
		t.Fatal("no start in a domain that has points")
	}
	return s
}

func TestMovesStayInTheDomainAndKeepEveryValue(t *testing.T) {
	brute.Each(t, brute.Kinds, 36, func(t *testing.T, g *brute.Gen) {
		s, x := start(t, g), make([]float64, g.Domain.N)
		for step := 0; step < 100 && s != nil; step++ {
			move, broken := s.moveAt(g.IntN(s.N)), len(s.Broken)
			if effect := s.Try(move); g.IntN(2) == 0 {
				s.Commit(move)
				if len(s.Broken) != broken+effect.Broken {
					t.Fatalf("%d broken and %+v make %d", broken, effect, len(s.Broken))
				}
			}
			s.Coordinates(s.Point(), x)
			if _, err := s.Locate(x); err != nil {
				t.Fatal(err)
			}
			for r, row := range s.rows {
				e := s.Objective()
				if r > 0 {
					e = s.Constraints[r-1].Expr
				}
				if want := e.Float.At(s.Point()); math.Abs(row.value-want) > 1e-12*e.Magnitude {
					t.Fatalf("row %d is %v, want %v", r, row.value, want)
				}
			}
		}
	})
}

func TestSearchSolvesMostSmallModels(t *testing.T) {
	if testing.Short() {
		t.Skip("slow, and on one thread")
	}
	feasible, optimal := 0, 0
	brute.Each(t, brute.Kinds, 18, func(t *testing.T, g *brute.Gen) {
		s := start(t, g)
		if s == nil || brute.Optimum(s.Model) == model.Top {
			return
		}
		for range 12 {
			s.Round()
		}
		feasible++
		if s.Best.Level() <= s.Objective().Tied(brute.Optimum(s.Model)) {
			optimal++
		}
	})
	if 10*optimal < 9*feasible {
		t.Errorf("optimal in %d of %d", optimal, feasible)
	}
}
