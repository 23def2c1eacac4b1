package polynomial

import (
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/engine"
	"github.com/permopt/permopt/solver/internal/search"
)

// Domains this small get no heuristics unless they are given a share.
func TestHeuristicsInTurnsAgreeWithBruteForce(t *testing.T) {
	brute.Each(t, brute.Kinds, 24, func(t *testing.T, g *brute.Gen) {
		m := g.Model(1, g.Polynomial)
		if g.IntN(2) == 0 {
			m.Constraints = nil // lets symmetry and dominance in
		}
		brute.CheckEngine(t, m, func(run *search.Run, best *search.Best) {
			best.Drive(run, func(run *search.Run) { analyse(&engine.Case{Run: run, Model: m}).minimize(run, best, 2) })
		})
	})
}
