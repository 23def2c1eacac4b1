package learn

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

func TestAgainstBruteForce(t *testing.T) {
	kinds := []string{"distinct", "repeats", "partial", "signed", "signed-partial", "boolean", "spins"}
	brute.Each(t, kinds, 100, func(t *testing.T, g *brute.Gen) {
		for _, form := range []func() model.Form[float64]{g.Linear, g.Polynomial} {
			m := g.Model(min(1, g.IntN(5)), form)
			if g.IntN(2) == 0 {
				m.Constraints = append(m.Constraints, apart(m.Domain, g.IntN(m.N), g.IntN(m.N), float64(g.IntN(9))))
			}
			if Fits(m) == nil {
				brute.CheckEngine(t, m, Minimize)
			}
		}
	})
}

func apart(d *model.Domain, i, j int, least float64) model.Constraint {
	difference := model.Square[float64]{Weight: 1, Linear: []model.Entry[float64]{{Pos: i, Coef: 1}, {Pos: j, Coef: -1}}}
	e := model.Compile(d, model.Form[float64]{Squares: []model.Square[float64]{difference}}, nil)
	return model.NewConstraint(e, least, math.Inf(1))
}

// A knapsack whose profits are nearly its weights takes enough conflicts for restarts and for forgetting.
func TestLongSearch(t *testing.T) {
	const n = 18
	random, d := rand.New(rand.NewPCG(1, 1)), model.Booleans(n, false)
	weights, costs := make([]float64, n), make([]float64, n)
	for i := range weights {
		weights[i] = float64(1000 + random.IntN(1000))
		costs[i] = -weights[i] - float64(random.IntN(9))
	}
	row := func(coefs []float64) *model.Expr {
		return model.Compile(d, model.Form[float64]{Linear: model.Sparse(coefs)}, nil)
	}
	m := (&model.Model{Domain: d}).With(row(costs), model.NewConstraint(row(weights), 0, 750*n))
	best := search.NewBest(m)
	Minimize(brute.Run(t, 1, 0), best)
	if want := brute.Optimum(m); !best.Settled() || best.Level() != want {
		t.Errorf("level %d for %d", best.Level(), want)
	}
}

// Equalities over permutations bring conflicts while bounds are half propagated.
func TestEqualities(t *testing.T) {
	const n = 7
	d := model.Permutations([]float64{1, 2, 3, 5, 8, 9, 12}, n, false, model.All)
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 2))
		row := func() *model.Expr {
			coefs := make([]float64, n)
			for i := range coefs {
				coefs[i] = float64(random.IntN(19) - 9)
			}
			return model.Compile(d, model.Form[float64]{Linear: model.Sparse(coefs)}, nil)
		}
		e := row()
		level := e.Eval(random.Perm(n))
		m := (&model.Model{Domain: d}).With(row(), model.Between(e, level, level))
		best := search.NewBest(m)
		Minimize(brute.Run(t, 1, 0), best)
		brute.CheckSound(t, best, brute.Optimum(m))
	}
}
