package plan

import (
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/engine"
	"github.com/permopt/permopt/solver/internal/engine/feasible"
	"github.com/permopt/permopt/solver/internal/engine/feasible/count"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/band"
	"github.com/permopt/permopt/solver/internal/oracle"
	"github.com/permopt/permopt/solver/internal/search"
)

func treeAlone(tree feasible.Tree) Method {
	return Method{&engine.Engine{Each: tree.Each, Count: tree.Count}}
}

func TestListsAndCountsAgreeWithBruteForce(t *testing.T) {
	brute.Each(t, brute.Kinds, 24, func(t *testing.T, g *brute.Gen) {
		form := g.Linear
		if g.IntN(4) == 0 {
			form = g.Polynomial
		}
		m := g.Model(1, form)
		want := brute.Feasible(m)
		brute.CheckList(t, want, func(run *search.Run, visit func(model.Point)) bool { return Auto.Each(run, m, visit) })
		brute.CheckCount(t, len(want), func(run *search.Run) (*big.Int, bool) { return Auto.Count(run, m) })
		for _, tree := range []Method{treeAlone(feasible.HorizontalTree), treeAlone(feasible.BranchTree), treeAlone(feasible.PropagationTree)} {
			brute.CheckList(t, want, func(run *search.Run, visit func(model.Point)) bool { return tree.Each(run, m, visit) })
			brute.CheckCount(t, len(want), func(run *search.Run) (*big.Int, bool) { return tree.Count(run, m) })
		}
	})
}

// A domain of this size goes to the linear programme, whose small subtrees go to a cheaper search.
func TestHandoverCountsEveryPointOnce(t *testing.T) {
	random, d := rand.New(rand.NewPCG(3, 4)), firstIntegers(12)
	for _, kept := range []int{12, 5} {
		m, rows := &model.Model{Domain: d}, [2]*model.Expr{}
		weights, thrifty := make([]float64, 12), make(model.Point, 12)
		for r := range rows {
			f := randomRow(random, 12, 30)
			f.Linear = f.Linear[r*(12-kept):][:kept]
			rows[r] = model.Compile(d, f, nil)
			for _, e := range f.Linear {
				weights[e.Pos] += e.Coef
			}
		}
		oracle.NewSorter(d).Minimize(weights, thrifty)
		for _, e := range rows {
			m.Constraints = append(m.Constraints, model.Between(e, model.Bottom, e.Eval(thrifty)+25))
		}
		run := brute.Run(t, 2, 0)
		want := count.Plan(run, band.Of(m, run.Stopped)).Count(run)
		if got, complete := treeAlone(feasible.Handover(feasible.PropagationTree)).Count(run, m); !complete || got.Cmp(want) != 0 || want.Sign() == 0 {
			t.Errorf("rows of %d: counted %v, want %v", kept, got, want)
		}
	}
}

func TestEveryOptimumIsListed(t *testing.T) {
	brute.Each(t, brute.Kinds, 18, func(t *testing.T, g *brute.Gen) {
		m := g.Model(1, []func() model.Form[float64]{g.Linear, g.Linear, g.Polynomial}[g.IntN(3)])
		if optimum := brute.Optimum(m); optimum != model.Top {
			level := m.Objective().Tied(optimum)
			want := slices.DeleteFunc(brute.Feasible(m), func(p model.Point) bool { return m.Objective().Eval(p) > level })
			brute.CheckList(t, want, func(run *search.Run, visit func(model.Point)) bool { return Auto.EachOptimum(run, m, level, visit) })
		}
	})
}
