package squares

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/heuristic/swap"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

func modelOf(d *model.Domain, rows [][]float64, constant float64) *model.Model {
	var f model.Form[float64]
	for _, row := range rows {
		f.Squares = append(f.Squares, model.Square[float64]{Weight: 1, Constant: constant, Linear: model.Sparse(row)})
	}
	return &model.Model{Domain: d, Objectives: []*model.Expr{model.Compile(d, f, nil)}}
}

func rotor(d *model.Domain) *model.Model {
	rows := [][]float64{make([]float64, d.N), make([]float64, d.N)}
	for i := range d.N {
		rows[1][i], rows[0][i] = math.Sincos(2 * math.Pi * float64(i) / float64(d.N))
	}
	return modelOf(d, rows, 0)
}

// groups gives each square one run of positions, and another coefficient to the rest.
func groups(d *model.Domain, size int, inside, outside, constant float64) *model.Model {
	var rows [][]float64
	for first := 0; first+size <= d.N; first += size {
		row := slices.Repeat([]float64{outside}, d.N)
		copy(row[first:], slices.Repeat([]float64{inside}, size))
		rows = append(rows, row)
	}
	return modelOf(d, rows, constant)
}

func randomModel(g *brute.Gen) *model.Model {
	d := g.Domain
	switch size := 1 + g.IntN(min(3, d.N)); g.IntN(5) {
	case 0:
		return rotor(d)
	case 1:
		return groups(d, size, 1, 0, float64(-g.IntN(30)))
	case 2:
		return groups(d, size, float64(d.N/size-1), -1, 0)
	}
	rows := make([][]float64, 1+g.IntN(4))
	for j := range rows {
		rows[j] = g.Numbers(d.N)
	}
	m := modelOf(d, rows, g.Numbers(1)[0])
	if g.IntN(3) == 0 {
		m.Constraints = g.Model(0, g.Linear).Constraints
	}
	return m
}

func strategy(run *search.Run, m *model.Model) branch.Strategy {
	return branch.Strategy{New: func() branch.Relaxation { return New(m).Brancher(&search.Effort{Run: run}) }}
}

func TestBrancherKeepsAnOptimum(t *testing.T) {
	brute.Each(t, brute.Kinds, 48, func(t *testing.T, g *brute.Gen) {
		m := randomModel(g)
		brute.CheckEngine(t, m, func(run *search.Run, best *search.Best) { branch.Minimize(run, best, strategy(run, m)) })
	})
}

func TestBrancherListsEveryGoodPointOnce(t *testing.T) {
	brute.Each(t, brute.Kinds, 36, func(t *testing.T, g *brute.Gen) {
		m, level := randomModel(g), model.Top
		e, points := m.Objective(), brute.Feasible(m)
		for range min(len(points), 30) {
			level = min(level, e.Eval(points[g.IntN(len(points))]))
		}
		want := slices.DeleteFunc(points, func(p model.Point) bool { return e.Eval(p) > level })
		brute.CheckList(t, want, func(run *search.Run, visit func(model.Point)) bool {
			return branch.Each(run, m, level, strategy(run, m), visit)
		})
	})
}

func TestLatticeBoundAndFoldNeverPassTheOptimum(t *testing.T) {
	if testing.Short() {
		t.Skip("slow, and on one thread")
	}
	folds := 0
	brute.Each(t, brute.Kinds, 120, func(t *testing.T, g *brute.Gen) {
		m := randomModel(g)
		s, e, optimum := New(m), m.Objective(), brute.Optimum(m)
		if bound := s.LatticeBound(); bound > optimum {
			t.Errorf("bound %v is above the optimum %v", e.Value(bound), e.Value(optimum))
		}
		if p := s.Fold(); p != nil {
			folds++
			if e.Eval(p) > optimum {
				t.Errorf("the fold %v is above the optimum %v", p, e.Value(optimum))
			}
		}
	})
	if folds == 0 {
		t.Error("no model had pairs")
	}
}

func weighed(count int, mean, deviation, scale float64) []float64 {
	values, random := make([]float64, count), rand.New(rand.NewPCG(1, uint64(count)))
	for i := range values {
		values[i] = math.Round(scale*(mean+deviation*random.NormFloat64())) / scale
	}
	return values
}

// balanced runs the balancer until it reaches the target, within a number of nodes.
func balanced(t *testing.T, m *model.Model, target float64) {
	t.Helper()
	if testing.Short() {
		t.Skip("slow, and on one thread")
	}
	best, run := search.NewBest(m), brute.Run(t, 1, 40_000)
	effort := &search.Effort{Run: run}
	balancer := New(m).Balancer(swap.New(best, effort, run.Rand(0)), effort)
	for m.Objective().Value(best.Level()) > target {
		balancer.Round()
		if run.Stopped() {
			t.Fatalf("reached %v, want %v", m.Objective().Value(best.Level()), target)
		}
	}
}

func TestBalancerCancelsARotor(t *testing.T) {
	d := model.Permutations(weighed(96, 100, 1.7, 100), 96, false, model.All)
	m := rotor(d)
	balanced(t, m, 1e-10)
	for i := range d.N {
		difference := []model.Entry[float64]{{Pos: i, Coef: 1}, {Pos: (i + 1) % d.N, Coef: -1}}
		e := model.Compile(d, model.Form[float64]{Squares: []model.Square[float64]{{Weight: 1, Linear: difference}}}, nil)
		m.Constraints = append(m.Constraints, model.NewConstraint(e, 0.25, 9))
	}
	balanced(t, m, 1e-10)
}

func TestBalancerReachesTheLatticeBoundOfGroups(t *testing.T) {
	values := weighed(100, 3000, 300, 1)
	all := groups(model.Permutations(values[:96], 96, false, model.All), 8, 1, 0, -24000)
	balanced(t, all, all.Objective().Value(New(all).LatticeBound()))
	balanced(t, groups(model.Permutations(values, 96, false, model.All), 8, 11, -1, 0), 0)
}
