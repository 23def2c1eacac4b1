package auto

import (
	"math/big"
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

func TestListsAndCountsAgreeWithBruteForce(t *testing.T) {
	brute.Each(t, brute.Kinds, 36, func(t *testing.T, g *brute.Gen) {
		form := g.Linear
		if g.IntN(4) == 0 {
			form = g.Polynomial
		}
		m := g.Model(1, form)
		want := brute.Feasible(m)
		brute.CheckList(t, want, func(run *search.Run, visit func(model.Point)) bool { return Each(run, m, visit) })
		brute.CheckCount(t, len(want), func(run *search.Run) (*big.Int, bool) { return Count(run, m) })
		for _, tree := range []Tree{HorizontalTree, BranchTree, propagationTree} {
			brute.CheckList(t, want, func(run *search.Run, visit func(model.Point)) bool { return tree.Each(run, m, visit) })
			brute.CheckCount(t, len(want), func(run *search.Run) (*big.Int, bool) { return tree.Count(run, m) })
		}
	})
}
