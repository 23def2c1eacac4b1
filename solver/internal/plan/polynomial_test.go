package plan

import (
	"slices"
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

func polynomialModel(g *brute.Gen) *model.Model {
	m := g.Model(min(1, g.IntN(8)), g.Polynomial)
	if g.IntN(2) == 0 {
		m.Constraints = nil // lets symmetry and dominance in
	}
	return m
}

func TestPolynomialAgreesWithBruteForce(t *testing.T) {
	brute.Each(t, brute.Kinds, 60, func(t *testing.T, g *brute.Gen) { brute.CheckEngine(t, polynomialModel(g), Auto.Minimize) })
}

// Only larger domains get the convex bound, and the linear programme beside polynomial constraints.
func TestLargerPolynomialsAgreeWithBruteForce(t *testing.T) {
	if testing.Short() {
		t.Skip("tries some millions of points")
	}
	brute.Each(t, []string{"distinct", "partial", "signed", "boolean", "spins"}, 5, func(t *testing.T, g *brute.Gen) {
		values := []float64{1, 2, 4, 7, 8, 12, 13, 19, 25, 26}
		switch d := g.Domain; {
		case d.Boolean:
			g.Domain = model.Booleans(15, d.Values[0] < 0)
		case d.Signed:
			g.Domain = model.Permutations(values[:6], 6, true, model.All)
		case d.Full():
			g.Domain = model.Permutations(values[:8], 8, false, model.All)
		default:
			g.Domain = model.Permutations(values, 5, false, model.All)
		}
		m := g.Model(1, g.Polynomial)
		brute.CheckEngine(t, m, Auto.Minimize)
		brute.CheckEngine(t, m.With(model.Compile(g.Domain, g.Linear(), nil), g.Model(0, g.Linear).Constraints...), Auto.Minimize)
	})
}

func TestPolynomialStrategyListsEveryPointOnce(t *testing.T) {
	brute.Each(t, brute.Kinds, 48, func(t *testing.T, g *brute.Gen) {
		m := polynomialModel(g)
		want, level := brute.Feasible(m), model.Top
		if len(want) > 0 {
			level = min(m.Objective().Eval(want[g.IntN(len(want))]), m.Objective().Eval(want[g.IntN(len(want))]))
		}
		want = slices.DeleteFunc(want, func(p model.Point) bool { return m.Objective().Eval(p) > level })
		brute.CheckList(t, want, func(run *search.Run, visit func(model.Point)) bool {
			return branch.Each(run, m, level, Auto.Nodes(run, m), visit)
		})
	})
}
