package eliminate

import (
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/model"
)

func TestAgainstBruteForce(t *testing.T) {
	brute.Each(t, []string{"boolean", "spins"}, 150, func(t *testing.T, g *brute.Gen) {
		m := g.Model(min(1, g.IntN(5)), g.Polynomial)
		if m.Objective().Parts().Within(model.LinearPart|model.TermsPart) && Fits(m) == nil {
			brute.CheckEngine(t, m, New(m, func() bool { return false }).Minimize)
		}
	})
}
