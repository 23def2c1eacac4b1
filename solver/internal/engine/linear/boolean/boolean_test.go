package boolean

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

var kinds = []string{"boolean", "spins"}

func seeds(full int) int {
	if testing.Short() {
		return full / 5
	}
	return full
}

// withoutTableau leaves too little memory for one.
func withoutTableau(run *search.Run) *search.Run {
	run = run.Phase(0)
	run.Memory = 2000 * int64(run.Threads)
	return run
}

// draw returns a model with more rows than the generator's own, and mostly inequalities.
func draw(g *brute.Gen) *model.Model {
	m := g.Model(min(1, g.IntN(6)), g.Linear)
	anchor := make(model.Point, m.N)
	for range g.IntN(8) {
		e := model.Compile(g.Domain, g.Affine(), nil)
		m.Constraints = append(m.Constraints, model.NewConstraint(e, math.Inf(-1), e.Value(e.Eval(anchor))))
	}
	return m
}

func TestMinimizeAgreesWithBruteForce(t *testing.T) {
	brute.Each(t, kinds, seeds(240), func(t *testing.T, g *brute.Gen) {
		m := draw(g)
		brute.CheckEngine(t, m, Minimize)
		brute.CheckEngine(t, m, func(run *search.Run, best *search.Best) { Minimize(withoutTableau(run), best) })
	})
}

func TestRelaxationsLoseNoPointOfAnyModel(t *testing.T) {
	brute.Each(t, kinds, seeds(90), func(t *testing.T, g *brute.Gen) {
		m := draw(g)
		if g.IntN(3) == 0 {
			other := g.Model(1, g.Polynomial)
			m = m.With(other.Objective(), other.Constraints...)
		}
		want, level := brute.Feasible(m), model.Top
		if len(want) > 0 {
			level = m.Objective().Eval(want[g.IntN(len(want))])
		}
		want = slices.DeleteFunc(want, func(p model.Point) bool { return m.Objective().Eval(p) > level })
		for _, relaxation := range []func(*search.Run) func() branch.Relaxation{
			func(run *search.Run) func() branch.Relaxation { return Compile(run, m).Relaxation },
			func(run *search.Run) func() branch.Relaxation { return Compile(withoutTableau(run), m).Relaxation },
		} {
			brute.CheckList(t, want, func(run *search.Run, visit func(model.Point)) bool {
				return branch.Each(run, m, level, branch.Strategy{New: relaxation(run)}, visit)
			})
		}
	})
}

func TestCutsAndTighteningKeepEveryPoint(t *testing.T) {
	const n = 9
	g, violated := rand.New(rand.NewPCG(1, 1)), 0
	points := brute.Points(model.Booleans(n, false))
	holds := func(k knapsack, p model.Point) bool {
		x := make([]float64, n)
		model.Booleans(n, false).Coordinates(p, x)
		return k.load(x) <= float64(k.capacity)
	}
	for range seeds(300) {
		k, x := knapsack{}, make([]float64, n)
		for j := range n {
			k.items = append(k.items, item{literalOf(j, g.IntN(2)), 1 + g.Int64N(30)})
			x[j] = min(max(2*g.Float64()-0.5, 0), 1)
		}
		k.capacity = min(int64(k.load(x))+1, k.total()-1) / (1 + g.Int64N(2))
		k.sort()
		tight := knapsack{slices.Clone(k.items), k.capacity}
		tight.tighten()
		program := &Program{run: brute.Run(t, 1, 0), n: n, knapsacks: []knapsack{k}}
		program.index()
		cuts := program.separate(x)
		violated += len(cuts)
		for _, p := range points {
			if holds(k, p) != holds(tight, p) || holds(k, p) && slices.ContainsFunc(cuts, func(cut knapsack) bool { return !holds(cut, p) }) {
				t.Fatalf("%v becomes %v with cuts %v, which differ at %v", k, tight, cuts, p)
			}
		}
	}
	if violated < seeds(100) {
		t.Errorf("only %d cuts were found", violated)
	}
}

// Each of many small groups needs its cheapest member, which a tableau would take gigabytes to see.
func TestALargeSparseModel(t *testing.T) {
	const size = 5
	groups := seeds(4000)
	g, d := rand.New(rand.NewPCG(2, 2)), model.Booleans(groups*size, false)
	m, cost, want := &model.Model{Domain: d}, make([]float64, d.N), 0.0
	for first := 0; first < d.N; first += size {
		var members model.Form[float64]
		for j := first; j < first+size; j++ {
			cost[j], members.Linear = float64(1+g.IntN(50)), append(members.Linear, model.Entry[float64]{Pos: j, Coef: 1})
		}
		want += slices.Min(cost[first : first+size])
		m.Constraints = append(m.Constraints, model.NewConstraint(model.Compile(d, members, nil), 1, 1))
	}
	best := search.NewBest(m.With(model.Compile(d, model.Form[float64]{Linear: model.Sparse(cost)}, nil)))
	Minimize(brute.Run(t, 1, 5000), best)
	if got := best.Model.Objective().Value(best.Level()); got != want || !best.Settled() {
		t.Errorf("best %v with bound %v, want %v proven", got, best.Bound(), want)
	}
}

// Models of this size go through the improver and the core, which the plain tree knows nothing of.
func TestMinimizeAgreesWithThePlainTree(t *testing.T) {
	for seed := range uint64(seeds(10)) {
		g := brute.New("boolean", seed%4+1+6*(seed/4)) // integers, decimals and inexact numbers
		g.Domain = model.Booleans(manyPositions+10, seed%2 == 0)
		m := &model.Model{Domain: g.Domain, Objectives: []*model.Expr{model.Compile(g.Domain, model.Form[float64]{Linear: model.Sparse(g.Numbers(g.Domain.N))}, nil)}}
		for range 3 {
			e := model.Compile(g.Domain, g.Affine(), nil)
			m.Constraints = append(m.Constraints, model.NewConstraint(e, math.Inf(-1), 0.6*e.Low+0.4*e.High))
		}
		plain, run := search.NewBest(m), brute.Run(t, 1, 0)
		branch.Minimize(run, plain, branch.Strategy{New: Compile(run, m).Relaxation})
		for _, nodes := range []int64{0, 40, 400} {
			best := search.NewBest(m)
			Minimize(brute.Run(t, 1+g.IntN(2), nodes), best)
			brute.CheckSound(t, best, plain.Level())
			if nodes == 0 && !best.Settled() {
				t.Fatalf("seed %d is not settled", seed)
			}
		}
	}
}
