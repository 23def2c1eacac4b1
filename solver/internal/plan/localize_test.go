package plan

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/engine"
	"github.com/permopt/permopt/solver/internal/engine/feasible"
	"github.com/permopt/permopt/solver/internal/engine/feasible/count"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/band"
	"github.com/permopt/permopt/solver/internal/search"
)

func firstIntegers(n int) *model.Domain {
	values := make([]float64, n)
	for i := range values {
		values[i] = float64(i + 1)
	}
	return model.Permutations(values, n, false, model.All)
}

func randomRow(random *rand.Rand, n int, size float64) model.Form[float64] {
	coefs := make([]float64, n)
	for i := range coefs {
		coefs[i] = math.Ceil(random.Float64() * size)
	}
	return model.Form[float64]{Linear: model.Sparse(coefs)}
}

// planted returns equalities with coefficients up to a size, which one random permutation meets.
func planted(n, rows int, size float64) *model.Model {
	random, m := rand.New(rand.NewPCG(uint64(n), uint64(rows))), &model.Model{Domain: firstIntegers(n)}
	point := random.Perm(n)
	for range rows {
		e := model.Compile(m.Domain, randomRow(random, n, size), nil)
		m.Constraints = append(m.Constraints, model.Between(e, e.Eval(point), e.Eval(point)))
	}
	return m
}

func magicSquare(order int) *model.Model {
	m := &model.Model{Domain: firstIntegers(order * order)}
	line := func(first, stride int) {
		var f model.Form[float64]
		for j := range order {
			f.Linear = append(f.Linear, model.Entry[float64]{Pos: first + j*stride, Coef: 1})
		}
		total := float64(order * (order*order + 1) / 2)
		m.Constraints = append(m.Constraints, model.NewConstraint(model.Compile(m.Domain, f, nil), total, total))
	}
	for j := range order {
		line(j*order, 1)
		line(j, order)
	}
	line(0, order+1)
	line(order-1, order-1)
	return m
}

// localize runs the engines that come before branch and bound.
func localize(run *search.Run, best *search.Best) {
	minimizeBy(newCase(run, best.Model), best, func(e *engine.Engine) bool { return e.Minimize != nil && e.Nodes == nil }, func(*engine.Engine) {})
}

func TestLocalizeFindsPointsThatBoundsCannot(t *testing.T) {
	for name, m := range map[string]*model.Model{
		"one row of 20":  planted(20, 1, 1e7),
		"one row of 200": planted(200, 1, 1e8),
		"two rows of 50": planted(50, 2, 1e3),
		"a lone point":   planted(11, 1, 1e12),
		"magic square":   magicSquare(6),
	} {
		best := search.NewBest(m)
		best.Drive(brute.Run(t, 1, 200_000), func(run *search.Run) { localize(run, best) })
		if best.Point() == nil || !best.Settled() {
			t.Errorf("%s: no point", name)
		}
	}
}

func TestLocalizeCostsNothingElsewhere(t *testing.T) {
	random, d := rand.New(rand.NewPCG(1, 2)), firstIntegers(30)
	row := model.Compile(d, randomRow(random, 30, 100), nil)
	m := (&model.Model{Domain: d}).With(model.Compile(d, randomRow(random, 30, 100), nil), model.NewConstraint(row, math.Inf(-1), 22000))
	run := brute.Run(t, 1, 0)
	localize(run, search.NewBest(m))
	if run.Nodes() != 0 {
		t.Errorf("%d nodes for an inequality", run.Nodes())
	}
}

func TestCappedObjectiveAgreesWithBruteForce(t *testing.T) {
	brute.Each(t, brute.Kinds, 18, func(t *testing.T, g *brute.Gen) {
		f, m := g.Affine(), g.Model(0, g.Linear)
		e, negated := model.Compile(g.Domain, f, nil), model.Compile(g.Domain, f.Negated(), nil)
		limit := math.Round(e.Low + g.Float64()*(e.High-e.Low))
		m = m.With([]*model.Expr{e, negated}[g.IntN(2)], model.NewConstraint(e, limit, []float64{limit, math.Inf(1)}[g.IntN(2)]))
		brute.CheckEngine(t, m, Auto.Minimize)
	})
}

// At this size every method is possible, and none is too small to be chosen.
func TestMethodsAgreeBeyondBruteForce(t *testing.T) {
	for _, m := range []*model.Model{planted(11, 1, 1e4), planted(10, 2, 30), planted(10, 1, 1e9)} {
		run := brute.Run(t, 2, 0)
		want, _ := treeAlone(feasible.HorizontalTree).Count(run, m)
		got, _ := Auto.Count(run, m)
		if want.Sign() == 0 || got.Cmp(want) != 0 {
			t.Errorf("n = %d: counted %v, and the tree %v", m.N, got, want)
		}
		if program := count.Plan(run, band.Of(m, run.Stopped)); program != nil && program.Count(run).Cmp(want) != 0 {
			t.Errorf("n = %d: the dynamic programme does not count %v", m.N, want)
		}
		if got := distinctPoints(t, run, m, math.MaxInt); int64(got) != want.Int64() {
			t.Errorf("n = %d: listed %d points of %v", m.N, got, want)
		}
		objective := model.Compile(m.Domain, randomRow(run.Rand(0), m.N, 100), nil)
		best, optimum := search.NewBest(m.With(objective)), search.NewBest(m.With(objective))
		Auto.Each(run, m, func(p model.Point) { optimum.Offer(p) })
		Auto.Minimize(run, best)
		if !best.Settled() || best.Level() != optimum.Level() {
			t.Errorf("n = %d: the optimum is %v, want %v", m.N, best.Level(), optimum.Level())
		}
	}
}

func TestRarePointsOfAHugeDomainAreListed(t *testing.T) {
	for _, m := range []*model.Model{planted(60, 2, 1e3), magicSquare(6)} {
		if got := distinctPoints(t, brute.Run(t, 1, 200_000), m, 30); got < 30 {
			t.Errorf("n = %d: listed %d points, want 30", m.N, got)
		}
	}
}

// distinctPoints lists up to about so many points, each of which must be feasible and new.
func distinctPoints(t *testing.T, run *search.Run, m *model.Model, most int) int {
	var mu sync.Mutex
	seen := map[string]bool{}
	Auto.Each(run, m, func(p model.Point) {
		mu.Lock()
		defer mu.Unlock()
		if seen[fmt.Sprint(p)] || !m.Feasible(p) || len(slices.Compact(slices.Sorted(slices.Values(p)))) != m.N {
			t.Errorf("%v is not a new feasible permutation", p)
		}
		seen[fmt.Sprint(p)] = true
		if len(seen) >= most {
			run.Stop(search.Solutions)
		}
	})
	return len(seen)
}
