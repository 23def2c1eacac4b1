package prefix

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/engine"
	"github.com/permopt/permopt/solver/internal/engine/ordering/prefix/beam"
	"github.com/permopt/permopt/solver/internal/engine/ordering/prefix/ends"
	"github.com/permopt/permopt/solver/internal/engine/ordering/prefix/remainder"
	"github.com/permopt/permopt/solver/internal/engine/ordering/prefix/stages"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

var rounds = flag.Int("rounds", 1, "how many times as many random problems to try")

func never() bool { return false }

func solve(run *search.Run, best *search.Best) {
	Sequences.Minimize(&engine.Case{Run: run, Model: best.Model}, best)
}

// randomData has whole numbers, tenths, or doubles with all their digits, by the seed.
func randomData(random *rand.Rand, n int) map[string]any {
	kind := random.IntN(4)
	number := func(low, high int) any {
		x := float64(low + random.IntN(high-low+1))
		switch kind {
		case 0:
			return (10*x + float64(random.IntN(10))) / 10
		case 1:
			return x + random.Float64()
		}
		return x
	}
	list := func(entry func() any) (entries []any) {
		for range n {
			entries = append(entries, entry())
		}
		return entries
	}
	numbers := func(low, high int) []any {
		entries := list(func() any { return number(low, high) })
		if kind == 1 { // with so many places, no expression counts as exact
			entries[0] = random.Float64() * 1e-9
		}
		return entries
	}
	table := func(low, high int) []any { return list(func() any { return numbers(low, high) }) }
	var needs []any
	for range 3 {
		order := random.Perm(n)
		needs = append(needs, []any{float64(order[0]), float64(order[1])})
	}
	return map[string]any{
		"time": numbers(1, 9), "weight": numbers(0, 5), "signed": numbers(-4, 6), "due": numbers(n, 6*n),
		"opens": numbers(0, 3*n), "closes": numbers(2*n, 8*n), "colour": list(func() any { return float64(random.IntN(4)) }),
		"d": table(0, 9), "e": table(-5, 5), "needs": needs,
	}
}

var series = []brute.Series{
	{Name: "finish", Formula: "before + time[x[p]]"},
	{Name: "start", Formula: "before + time[x[p-1]] if p > 0 else 0"},
	{Name: "paused", Formula: "before + time[x[p]] + 1"},
	{Name: "stock", Formula: "before + signed[x[p]]"},
	{Name: "changed", Formula: "before + time[x[p]] + (d[x[p-1], x[p]] if p > 0 else 0)"},
	{Name: "released", Formula: "max(before, opens[x[p]]) + time[x[p]]"},
	{Name: "visit", Formula: "0 if p == 0 else max(before + d[x[p-1], x[p]], opens[x[p]])"},
	{Name: "second", Formula: "max(before, finish[p]) + d[0, x[p]]"},
	{Name: "third", Formula: "max(before, second[p]) + d[x[p], 1]"},
	{Name: "lagged", Formula: "max(before + weight[x[p]], second[p] + signed[x[p]])"},
	{Name: "streak", Formula: "0 if colour[x[p]] == 0 else before + 1"},
	{Name: "tank", Formula: "min(10, max(0, before + signed[x[p]]))"},
	{Name: "swing", Formula: "abs(before - time[x[p]])"},
	{Name: "seesaw", Formula: "time[x[p]] - before"},
	{Name: "drift", Formula: "before + (e[x[p], x[p-1]] if p > 0 else 0)"},
	{Name: "echo", Formula: "before + (d[x[p-2], x[p]] if p > 1 else time[x[p]])"},
}

// The engine must take each of these objectives, for any series in place of S.
var objectives = []string{
	"sum(weight[x[p]] * max(0, S[p] - due[x[p]]) for p in range(n))",
	"sum(weight[i] * max(0, S[pos(i)] - due[i]) for i in range(n))",
	"sum(weight[i] * abs(S[pos(i)] - due[i]) for i in range(n))",
	"sum(signed[i] * S[pos(i)] for i in range(n))",
	"max(S[p] - due[x[p]] for p in range(n))",
	"max(S[pos(i)] - due[i] for i in range(n))",
	"-min(S[pos(i)] + signed[i] for i in range(n) if i != 1)",
	"sum(max(0, sum(time[x[q]] for q in range(p + 1)) - due[x[p]]) for p in range(n))",
	"third[-1]",
	"2 * max(lagged[-1], third[-1] - 3) + 1",
	"max(third[p] - due[x[p]] for p in range(n))",
	"sum(third[p] for p in range(n))",
	"visit[-1] + d[x[-1], x[0]]",
	"sum(d[x[p-1], x[p]] for p in range(n))",
	"sum(e[x[p], x[p+1]] * (p + 1) for p in range(n - 1)) + sum(signed[i] * pos(i) for i in range(n))",
	"sum(abs(time[x[p+1]] - time[x[p]]) + (colour[x[p-1]] == colour[x[p+1]]) for p in range(1, n - 1))",
	"sum(d[a, b] * (abs(pos(a) - pos(b)) == 1) for a in range(n) for b in range(a))",
	"sum(d[a, b] * abs(pos(a) - pos(b)) for a in range(n) for b in range(a))",
	"sum(e[a, b] * abs(pos(a) - pos(b)) for a in range(n) for b in range(a))",
	"sum(d[a, b] * abs(x[a] - x[b]) for a in range(n) for b in range(a))",
	"sum(d[x[p], x[q]] * (q - p + 2) for q in range(n) for p in range(q))",
	"sum(d[a, b] * max(0, pos(a) - pos(b)) + e[a, b] * (pos(a) < pos(b)) for a in range(n) for b in range(a))",
	"sum(d[a, b] * abs(finish[pos(a)] - time[a] / 2 - finish[pos(b)] + time[b] / 2) for a in range(n) for b in range(a))",
	"sum(d[a, b] * abs(start[pos(a)] - start[pos(b)]) for a in range(n) for b in range(a))",
}

// These are near misses, which the engine may leave alone.
var oddObjectives = []string{
	"S[-1]",
	"-S[-1] + S[2]",
	"S[-1] * S[-2]",
	"sum(weight[i] * (S[pos(i)] > due[i]) for i in range(n))",
	"sum((S[p] - due[x[p]])^2 for p in range(n))",
	"sum(S[p] // 3 - S[p] % 2 for p in range(n))",
	"max(S[p] for p in range(n)) - min(S[p] for p in range(n))",
	"sum(S[p] if colour[x[p]] == 1 else -S[p-1] for p in range(1, n))",
	"sum(d[a, b] * abs(S[pos(a)] - S[pos(b)] + 3) for a, b in needs)",
	"sum(d[a, b] * (pos(a) - pos(b))^2 for a in range(n) for b in range(a)) + S[-1]",
	"sum(d[a, b] * abs(due[pos(a)] - due[pos(b)]) for a in range(n) for b in range(a))",
	"max(d[x[p], x[p+1]] for p in range(n - 1))",
	"S[pos(0)] * S[pos(1)] + pos(2) * x[1]",
}

var rules = []string{
	"x[0] == 0",
	"x[-1] == 1 and pos(2) > 1",
	"all(pos(a) < pos(b) for a, b in needs)",
	"all(S[p] <= closes[x[p]] for p in range(n))",
	"all(S[pos(i)] <= closes[i] for i in range(n))",
	"all(visit[p] <= closes[x[p]] for p in range(n))",
	"all(opens[i] / 3 <= S[pos(i)] < closes[i] for i in range(3))",
	"all(S[p] >= 0 for p in range(n))",
	"S[-1] + d[x[-1], 0] <= closes[0] + 20",
	"all(colour[x[p]] != colour[x[p+k]] for k in range(1, 3) for p in range(n - k))",
	"all(d[x[p], x[p+1]] < 8 for p in range(n - 1))",
	"abs(pos(0) - pos(1)) > 2",
	"pos(3) == pos(2) + 1",
	"abs(pos(3) - pos(1)) == 1",
	"pos(1) + 2 <= pos(3)",
	"abs(pos(0) - pos(2)) <= 2",
	"x[0] < x[-1]",
	"sum(e[x[p], x[p+1]] for p in range(n - 1)) <= 0",
	"sum(colour[x[p]] * p for p in range(n)) == 25",
	"sum(max(0, S[pos(i)] - due[i]) for i in range(n)) <= 40",
	"S[pos(0)] + 5 <= S[pos(1)]",
	"any(x[p] == p for p in range(n))",
	"x[(pos(1) + 1) % n] != 2",
}

func pick[T any](random *rand.Rand, choices []T) T { return choices[random.IntN(len(choices))] }

func problem(random *rand.Rand, n int, objective string, ruleCount int) brute.Formulas {
	name := pick(random, series).Name
	f := brute.Formulas{Data: randomData(random, n), Series: series, Minimize: strings.ReplaceAll(objective, "S", name)}
	for range ruleCount {
		if random.IntN(3) == 0 {
			name = pick(random, series).Name
		}
		f.Require = append(f.Require, strings.ReplaceAll(pick(random, rules), "S", name))
	}
	return f
}

func TestEverySpellingIsProven(t *testing.T) {
	for seed := range 4 * *rounds * len(objectives) {
		random := rand.New(rand.NewPCG(1, uint64(seed)))
		n := 6 + random.IntN(2)
		f := problem(random, n, objectives[seed%len(objectives)], 0)
		m := f.Model(t, brute.Items(n))
		if Sequences.Fits(m) != nil {
			continue // presolve has found a polynomial or an assignment
		}
		t.Run(fmt.Sprint(seed, f.Minimize), func(t *testing.T) { brute.CheckEngine(t, m, solve) })
	}
}

// isProvable reports whether the programme's solutions are just the model's. In floating point a rule
// may let through a point that only the model can refuse.
func isProvable(m *model.Model, p *stages.Program) bool {
	return !p.Relaxed && (m.Exact() || len(m.Constraints) == 0)
}

// eachProgram tries mixtures of objectives and rules.
func eachProgram(t *testing.T, count int, check func(*testing.T, *model.Model, *stages.Program)) {
	count *= *rounds
	compiled := 0
	for seed := range count {
		random := rand.New(rand.NewPCG(2, uint64(seed)))
		n, objective := 4+random.IntN(4), pick(random, objectives)
		switch random.IntN(4) {
		case 0:
			objective = pick(random, oddObjectives)
		case 1:
			objective += " + " + pick(random, objectives)
		}
		f := problem(random, n, objective, random.IntN(4))
		m := f.Model(t, brute.Items(n))
		if Sequences.Fits(m) != nil {
			continue
		}
		if p := stages.Compile(m, never); p != nil {
			compiled++
			t.Run(fmt.Sprint(seed, f.Minimize, f.Require), func(t *testing.T) { check(t, m, p) })
		}
	}
	if compiled < count*2/3 {
		t.Errorf("only %d of %d models were compiled", compiled, count)
	}
}

func TestMixturesAgreeWithBruteForce(t *testing.T) {
	eachProgram(t, 300, func(t *testing.T, m *model.Model, p *stages.Program) {
		if isProvable(m, p) {
			brute.CheckEngine(t, m, solve)
			return
		}
		best := search.NewBest(m)
		solve(brute.Run(t, 1, 0), best)
		brute.CheckSound(t, best, brute.Optimum(m))
	})
}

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

// Layers must be large before threads share them.
func TestThreadsAgree(t *testing.T) {
	for seed, objective := range []string{objectives[18], "sum(weight[i] * max(0, changed[pos(i)] - due[i]) for i in range(n))"} {
		m := problem(rand.New(rand.NewPCG(4, uint64(seed))), 13, objective, 0).Model(t, brute.Items(13))
		alone := search.NewBest(m)
		solve(brute.Run(t, 1, 0), alone)
		for _, nodes := range []int64{0, 3000, 9000} {
			p, best := stages.Compile(m, never), search.NewBest(m)
			run := brute.Run(t, 3, nodes)
			passes := beam.New(run, best, forward{remainder.New(p, run, best)}, p.N, p.Noise)
			passes.Pass(600, name)
			brute.CheckSound(t, best, alone.Level())
			passes.Pass(1e6, name)
			brute.CheckSound(t, best, alone.Level())
			if !alone.Settled() || nodes == 0 && !best.Settled() {
				t.Errorf("%s is not settled", objective)
			}
		}
	}
}

func TestAFullMemoryEndsTheTurnWithAPointAndABound(t *testing.T) {
	m := problem(rand.New(rand.NewPCG(5, 0)), 14, objectives[18], 0).Model(t, brute.Items(14))
	whole, cramped, run := search.NewBest(m), search.NewBest(m), brute.Run(t, 1, 0)
	solve(run, whole)
	run.Memory = 1 << 15
	solve(run, cramped)
	brute.CheckSound(t, cramped, whole.Level())
	if cramped.Settled() || !cramped.HasPoint() {
		t.Errorf("settled %v with the point %v", cramped.Settled(), cramped.Point())
	}
}

func TestOtherKindsAreLeftAlone(t *testing.T) {
	for _, objective := range []string{
		"max(d[p, x[p]] for p in range(n))",
		"sum(d[a, b] * e[x[a], x[b]] for a in range(n) for b in range(n))",
		"sum(abs(sum(time[x[p]] for p in range(g, g + 4)) - 20) for g in range(0, n, 4))",
		"sum(d[a, b] * (pos(a) < pos(b)) for a in range(n) for b in range(n) if a != b)",
		"sum(d[a, b] * (pos(a) // 4 == pos(b) // 4) for a in range(n) for b in range(a))",
	} {
		m := problem(rand.New(rand.NewPCG(6, 0)), 12, objective, 0).Model(t, brute.Items(12))
		if Sequences.Fits(m) == nil && stages.Compile(m, never) != nil {
			t.Errorf("%s was taken", objective)
		}
	}
}
