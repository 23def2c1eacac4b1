package propagate

import (
	"slices"
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/band"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// meddler splits where the propagator would not, as a later member of a chain may.
type meddler struct{}

func (meddler) Tighten(node *branch.Node) { node.SplitFully(slices.Index(node.Point, model.Free)) }

func strategy(run *search.Run, m *model.Model, after ...branch.Relaxation) branch.Strategy {
	network := Link(band.Of(m, run.Stopped))
	return branch.Strategy{New: func() branch.Relaxation {
		p := network.New()
		p.Shuffle = run.Rand(0).IntN
		return append(branch.Chain{p}, after...)
	}}
}

func TestMinimumAgreesWithBruteForce(t *testing.T) {
	brute.Each(t, brute.Kinds, 36, func(t *testing.T, g *brute.Gen) {
		m, after := g.Model(1, g.Linear), []branch.Relaxation{meddler{}}[:g.IntN(2)]
		brute.CheckEngine(t, m, func(run *search.Run, best *search.Best) {
			branch.Minimize(run, best, strategy(run, m, after...))
		})
	})
}

func TestMagicSquaresTakeFewNodes(t *testing.T) {
	m := &model.Model{Domain: model.Permutations([]float64{1, 2, 3, 4, 5, 6, 7, 8, 9}, 9, false, model.All)}
	for _, line := range [][]int{{0, 1, 2}, {3, 4, 5}, {6, 7, 8}, {0, 3, 6}, {1, 4, 7}, {2, 5, 8}, {0, 4, 8}, {2, 4, 6}} {
		var f model.Form[float64]
		for _, i := range line {
			f.Linear = append(f.Linear, model.Entry[float64]{Pos: i, Coef: 1})
		}
		m.Constraints = append(m.Constraints, model.NewConstraint(model.Compile(m.Domain, f, nil), 15, 15))
	}
	run, squares := brute.Run(t, 1, 0), 0
	branch.Each(run, m, model.Top, strategy(run, m), func(model.Point) { squares++ })
	if squares != 8 || run.Nodes() > 200 {
		t.Errorf("%d squares in %d nodes, want 8 in at most 200", squares, run.Nodes())
	}
}
