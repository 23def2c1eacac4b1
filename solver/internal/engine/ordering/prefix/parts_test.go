package prefix

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/engine/ordering/prefix/beam"
	"github.com/permopt/permopt/solver/internal/engine/ordering/prefix/ends"
	"github.com/permopt/permopt/solver/internal/engine/ordering/prefix/remainder"
	"github.com/permopt/permopt/solver/internal/engine/ordering/prefix/stages"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

// Small problems end before they earn the strong bounds, so this gives them some at every fineness.
func TestTunedBoundsCutOffNoOptimum(t *testing.T) {
	eachProgram(t, 300, func(t *testing.T, m *model.Model, p *stages.Program) {
		optimum, points := brute.Optimum(m), brute.Feasible(m)
		for _, steps := range []int64{1e4, 1e5, 1e6} {
			run, best := brute.Run(t, 1, 0), search.NewBest(m)
			for _, point := range points[:min(len(points), int(steps/1e4))] {
				if m.Objective().Eval(point) > optimum {
					best.Offer(point)
				}
			}
			bounds := remainder.New(p, run, best)
			bounds.Improve(steps)
			brute.CheckSound(t, best, optimum)
			beam.New(run, best, forward{bounds}, p.N, p.Noise).Pass(1e4, name)
			brute.CheckSound(t, best, optimum)
			if isProvable(m, p) && !best.Settled() {
				t.Fatal("not settled")
			}
		}
	})
}

func TestFlowShopsGrowAtBothEnds(t *testing.T) {
	for seed := range 40 * *rounds {
		random := rand.New(rand.NewPCG(3, uint64(seed)))
		objective := pick(random, []string{"third[-1]", "lagged[-1]", "max(third[pos(i)] + due[i] for i in range(n))"})
		m := problem(random, 7, objective, 0).Model(t, brute.Items(7))
		p := stages.Compile(m, never)
		space := ends.New(p)
		if space == nil {
			t.Fatalf("seed %d: %s is not seen as a longest path", seed, objective)
		}
		brute.CheckEngine(t, m, func(run *search.Run, best *search.Best) {
			passes := beam.New(run, best, space, p.N, p.Noise)
			passes.Pass(2, name)
			passes.Pass(1e4, name)
		})
	}
}

// Short times make the table smaller than the search, and give many ties.
func TestExchangesKeepAnOptimum(t *testing.T) {
	exchanging := 0
	for seed := range 60 * *rounds {
		random := rand.New(rand.NewPCG(7, uint64(seed)))
		f := problem(random, 7, pick(random, []string{
			"sum(weight[i] * max(0, finish[pos(i)] - due[i]) for i in range(n))",
			"sum(weight[i] * (finish[pos(i)] > due[i]) for i in range(n))",
			"sum(max(0, finish[p] - due[x[p]])^2 + weight[x[p]] * finish[p] for p in range(n))",
			"sum(weight[i] * abs(finish[pos(i)] - due[i]) for i in range(n))",
			"sum(weight[x[p]] * max(0, paused[p] - due[x[p]]) for p in range(n))",
			"sum(max(0, finish[p] - due[x[p]]) + p * weight[x[p]] for p in range(n))",
		}), 0)
		var times []any
		for range 7 {
			times = append(times, float64(1+random.IntN(9)))
		}
		f.Data["time"] = times
		m := f.Model(t, brute.Items(7))
		p := stages.Compile(m, never)
		if p == nil {
			continue
		}
		// Without local search, which would find the optimum whatever the beam may lose.
		run, best := brute.Run(t, 1, 0), search.NewBest(m)
		bounds := remainder.New(p, run, best)
		if bounds.Clock != nil && bounds.Clock.Before(0, 0) != nil {
			exchanging++
		}
		beam.New(run, best, forward{bounds}, p.N, p.Noise).Pass(1e4, name)
		brute.CheckSound(t, best, brute.Optimum(m))
	}
	if exchanging < 10 {
		t.Errorf("only %d programmes had exchanges", exchanging)
	}
}

func TestLocalSearchesFindSmallOptima(t *testing.T) {
	for objective, rule := range map[string]string{
		"sum(weight[i] * max(0, finish[pos(i)] - due[i]) for i in range(n))": "n > 0",
		"third[-1]": "n > 0",
		"sum(d[x[p], x[p+1]] for p in range(n - 1))": "pos(0) < pos(1) < pos(2) and pos(5) < pos(4)",
	} {
		for seed := range 4 {
			f := problem(rand.New(rand.NewPCG(8, uint64(seed))), 7, objective, 0)
			f.Data["time"], f.Require = []any{3.0, 1.0, 4.0, 1.0, 5.0, 9.0, 2.0}, []string{rule}
			m := f.Model(t, brute.Items(7))
			run, best := brute.Run(t, 1, 0), search.NewBest(m)
			best.Offer(brute.Feasible(m)[0])
			local := planOf(run, best, stages.Compile(m, never)).localSearch(run.Rand(0))
			for range 200 {
				local.Turn(0)
			}
			if local.Name == "annealing" || best.Level() > m.Objective().Tied(brute.Optimum(m)) {
				t.Errorf("%s, seed %d: %s ends at %v", objective, seed, local.Name, best.Point())
			}
		}
	}
}

func TestOrientingKeepsAnOptimum(t *testing.T) {
	reversible := 0
	for seed := range 3 * *rounds * len(objectives) {
		random := rand.New(rand.NewPCG(11, uint64(seed)))
		f := problem(random, 6, objectives[seed%len(objectives)], 0)
		f.Require = []string{strings.ReplaceAll(pick(random, rules), "S", "finish")}[:random.IntN(3)/2]
		m := f.Model(t, brute.Items(6))
		p := stages.Compile(m, never)
		if p == nil || !p.Reversible() {
			continue
		}
		reversible++
		p.Orient(random.Perm(6))
		run, best := brute.Run(t, 1, 0), search.NewBest(m)
		bounds := remainder.New(p, run, best)
		bounds.Improve(1e5)
		beam.New(run, best, forward{bounds}, p.N, p.Noise).Pass(1e4, name)
		brute.CheckSound(t, best, brute.Optimum(m))
	}
	if reversible < 5 {
		t.Errorf("only %d programmes were reversible", reversible)
	}
}
