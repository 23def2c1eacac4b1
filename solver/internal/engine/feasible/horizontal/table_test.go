package horizontal

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/band"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

func randomTable(d *model.Domain, seed uint64) *model.Expr {
	random, cells := rand.New(rand.NewPCG(seed, 0)), make([]float64, d.N*len(d.Values))
	for at := range cells {
		cells[at] = float64(random.IntN(100))
	}
	return model.Compile(d, model.Form[float64]{Assignment: cells}, nil)
}

// The 14! points would take hours.
func TestATableObjectivePrunes(t *testing.T) {
	d := model.Permutations(ramp(14), 14, false, model.All)
	m := (&model.Model{Domain: d}).With(randomTable(d, 1), model.NewConstraint(randomTable(d, 2), math.Inf(-1), 500))
	run, best := brute.Run(t, 1, 100_000), search.NewBest(m)
	branch.Minimize(run, best, strategy(run, m))
	if !best.Settled() || best.Point() == nil {
		t.Errorf("not solved in %d nodes", run.Nodes())
	}
}

// subtrees is a counter for full permutations of distinct values.
type subtrees struct{ points int }

func (s *subtrees) AddCompletions(p *model.Partial) {
	orders := 1
	for open := range p.Open() {
		orders *= open + 1
	}
	s.points += orders
}

func TestATableConstraintPrunesAndCountsWholeSubtrees(t *testing.T) {
	d, all := model.Permutations(ramp(8), 8, false, model.All), int64(40320)
	e, open := randomTable(d, 3), math.Inf(1)
	for _, limits := range [][2]float64{{-open, 210}, {620, open}, {210, open}, {-open, 620}} {
		m := (&model.Model{Domain: d}).With(nil, model.NewConstraint(e, limits[0], limits[1]))
		want, run, counter := brute.Feasible(m), brute.Run(t, 1, 0), new(subtrees)
		method := Plan(band.Of(m, run.Stopped))
		counting := branch.Strategy{New: func() branch.Relaxation { return method.New(counter) }}
		branch.Each(run, m, model.Top, counting, func(model.Point) { counter.points++ })
		if counter.points != len(want) || len(want) == 0 || run.Nodes() > all/4 {
			t.Errorf("%v: counted %d of %d points in %d nodes", limits, counter.points, len(want), run.Nodes())
		}
		if int64(len(want)) > all/2 {
			continue
		}
		brute.CheckList(t, want, each(m))
		run = brute.Run(t, 1, 0)
		each(m)(run, func(model.Point) {})
		if run.Nodes() > all/4 {
			t.Errorf("%v: listed %d points in %d nodes", limits, len(want), run.Nodes())
		}
	}
}

func TestListsWithTablesAgreeWithBruteForce(t *testing.T) {
	brute.Each(t, []string{"distinct", "repeats", "partial", "even", "cyclic"}, 36, func(t *testing.T, g *brute.Gen) {
		m := g.Model(0, g.Linear)
		brute.CheckList(t, brute.Feasible(m), each(m))
	})
}
