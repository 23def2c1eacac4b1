package plan

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

// cubicChain returns products of three neighbours under a limit on the ones, and the optimum.
func cubicChain() (*model.Model, float64) {
	const n, most = 70, 30
	random, d := rand.New(rand.NewPCG(1, 1)), model.Booleans(n, false)
	var f model.Form[float64]
	type state struct{ ones, run int } // how many ones there are, and how many of the last two
	least := map[state]float64{{}: 0}
	for i := range n {
		own, product := float64(random.IntN(19)-9), float64(random.IntN(41)-20)
		f.Linear = append(f.Linear, model.Entry[float64]{Pos: i, Coef: own})
		if i >= 2 {
			f.Terms = append(f.Terms, model.Term[float64]{Coef: product, Vars: []int{i - 2, i - 1, i}})
		}
		next := map[state]float64{}
		reach := func(s state, cost float64) {
			if known, seen := next[s]; s.ones <= most && (!seen || cost < known) {
				next[s] = cost
			}
		}
		for s, cost := range least {
			reach(state{s.ones, 0}, cost)
			reach(state{s.ones + 1, min(s.run+1, 2)}, cost+own+product*float64(s.run/2))
		}
		least = next
	}
	optimum := math.Inf(1)
	for _, cost := range least {
		optimum = min(optimum, cost)
	}
	ones := model.Compile(d, model.Form[float64]{Linear: model.Sparse(slices.Repeat([]float64{1}, n))}, nil)
	return (&model.Model{Domain: d}).With(model.Compile(d, f, nil), model.NewConstraint(ones, 0, most)), optimum
}

func TestRivalSettlesWhatTheLeaderCannot(t *testing.T) {
	const budget = 100_000
	m, optimum := cubicChain()
	var nodes []int64
	for _, threads := range []int{1, 1, 3} {
		run, best := brute.Run(t, threads, budget), search.NewBest(m)
		Auto.Minimize(run, best)
		if !best.Settled() || best.Bound() != optimum || !slices.Contains(run.Engines(), "decision diagram") {
			t.Fatalf("%v have a bound of %v, for an optimum of %v", run.Engines(), best.Bound(), optimum)
		}
		nodes = append(nodes, run.Nodes())
	}
	if nodes[0] != nodes[1] {
		t.Errorf("one thread took %d nodes, and then %d", nodes[0], nodes[1])
	}
}

func TestRivalsShare(t *testing.T) {
	m := &model.Model{Domain: model.Booleans(1, false)}
	c := newContest(brute.Run(t, 1, 0), search.NewBest(m))
	if early, later, late := c.share(patience), c.share(2*patience), c.share(1<<30); early != 0 || later <= 0 || late != pointlessShare {
		t.Errorf("with no point the shares are %v, %v and %v", early, later, late)
	}
	c.best.Offer(model.Point{0})
	c.vain = 1 << 30
	if share := c.share(1 << 30); share != leastShare {
		t.Errorf("a long proof gives up a share of %v", share)
	}
}
