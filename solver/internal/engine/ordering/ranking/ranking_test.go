package ranking

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/engine"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

var (
	objectives = []string{
		"sum(w[i, j] * (pos(i) > pos(j)) for i in range(n) for j in range(n))",
		"sum(w[i, j] for i in range(n) for j in range(n) if pos(i) - pos(j) <= -1)",
		"-sum(w[x[p], x[q]] for p in range(n) for q in range(p + 1, n))",
		"sum(w[x[q], x[p]] / 3 for p in range(n) for q in range(p + 1, n))",
		"sum(w[p, q] * (x[p] < x[q]) for p in range(n) for q in range(n))",
		"sum((w[i, j] if pos(i) < pos(j) else u[i]) for i in range(n) for j in range(i))",
		"sum(w[i, j] * (pos(i) > pos(j)) for i in range(n) for j in range(n)) + sum(u[i] * pos(i) for i in range(n))",
	}
	weightedPositions = []string{
		"sum(u[i] * pos(i) for i in range(n))",
		"sum((n - p) * u[x[p]] + p * p for p in range(n))",
		"",
	}
	precedences = []string{
		"all(pos(a) < pos(b) for a, b in needs)",
		"all(pos(b) - pos(a) >= 1 for a, b in needs)",
		"all(not ahead[x[q], x[p]] for p in range(n) for q in range(p + 1, n))",
	}
	otherRules = []string{
		"pos(1) <= 2", "pos(0) >= 2 and pos(2) >= 1", "x[0] != 1", "x[1] != 0", "abs(pos(0) - pos(2)) == 1",
		"pos(1) + 2 <= pos(2)", "u[x[0]] + u[x[1]] + u[x[2]] <= u[0] + u[1] + u[2]", "pos(0) < pos(1) or pos(2) < pos(0)",
	}
	otherTerms = []string{" + sum(w[x[p], x[p + 1]] for p in range(n - 1))", " + u[0] * pos(1)^2", " + max(pos(0), pos(1), pos(2))"}
)

// randomData draws whole numbers, decimals, numbers with no short spelling, or huge ones that nearly tie.
func randomData(random *rand.Rand, n int) map[string]any {
	kind := random.IntN(6)
	list := func() (numbers []any) {
		for range n {
			k := float64(random.IntN(9) - 2)
			numbers = append(numbers, []float64{k, k, max(k-3, 0), k / 10, random.Float64(), 1e15*float64(random.IntN(2)) + k}[kind])
		}
		return numbers
	}
	var w, ahead, needs []any
	for range n {
		w, ahead = append(w, list()), append(ahead, slices.Repeat([]any{0.0}, n))
	}
	order := random.Perm(n)
	for range 1 + random.IntN(n) {
		p := random.IntN(n - 1)
		a, b := order[p], order[p+1+random.IntN(n-1-p)]
		if random.IntN(30) == 0 {
			a, b = b, a
		}
		needs, ahead[a].([]any)[b] = append(needs, []any{float64(a), float64(b)}), 1.0
	}
	return map[string]any{"w": w, "u": list(), "needs": needs, "ahead": ahead}
}

func pick(random *rand.Rand, texts []string) string { return texts[random.IntN(len(texts))] }

func solve(run *search.Run, best *search.Best) {
	best.Drive(run, func(run *search.Run) { Engine.Minimize(&engine.Case{Run: run, Model: best.Model}, best) })
}

func forSeeds(t *testing.T, seeds int, test func(t *testing.T, random *rand.Rand)) {
	for seed := range seeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) { test(t, rand.New(rand.NewPCG(uint64(seed), 1))) })
	}
}

func TestAgreesWithBruteForce(t *testing.T) {
	forSeeds(t, 300, func(t *testing.T, random *rand.Rand) {
		n := 3 + random.IntN(4)
		f := brute.Formulas{Data: randomData(random, n), Minimize: pick(random, objectives)}
		switch random.IntN(4) {
		case 0:
			f.Minimize = pick(random, weightedPositions)
			f.Require = []string{pick(random, precedences)}
		case 1:
			f.Require = []string{pick(random, precedences)}
		}
		for random.IntN(3) == 0 {
			f.Require = append(f.Require, pick(random, otherRules))
		}
		m := f.Model(t, brute.Items(n))
		if in := recognise(m, brute.Run(t, 1, 0)); in == nil || in.mixed {
			t.Skip("the data or the other rules hide the shape")
		}
		brute.CheckEngine(t, m, solve)
	})
}

func TestBoundsAMixedObjective(t *testing.T) {
	forSeeds(t, 60, func(t *testing.T, random *rand.Rand) {
		f := brute.Formulas{Data: randomData(random, 6), Minimize: pick(random, objectives) + pick(random, otherTerms)}
		best := search.NewBest(f.Model(t, brute.Items(6)))
		solve(brute.Run(t, 1, 0), best)
		brute.CheckSound(t, best, brute.Optimum(best.Model))
	})
}

func fixedData() map[string]any {
	return map[string]any{
		"w":     []any{[]any{0.0, 3.0, 1.0, 4.0}, []any{1.0, 0.0, 5.0, 9.0}, []any{2.0, 6.0, 0.0, 5.0}, []any{3.0, 5.0, 8.0, 0.0}},
		"u":     []any{2.0, 7.0, 1.0, 8.0},
		"needs": []any{[]any{0.0, 1.0}},
		"ahead": []any{[]any{0.0, 1.0, 0.0, 0.0}, slices.Repeat([]any{0.0}, 4), slices.Repeat([]any{0.0}, 4), slices.Repeat([]any{0.0}, 4)},
	}
}

func TestRecognisesEverySpelling(t *testing.T) {
	for _, objective := range slices.Concat(objectives[:4], objectives[5:], weightedPositions) {
		for _, rule := range precedences {
			m := brute.Formulas{Data: fixedData(), Minimize: objective, Require: []string{rule}}.Model(t, brute.Items(4))
			if in := recognise(m, brute.Run(t, 1, 0)); in == nil || in.strays > 0 {
				t.Errorf("%s, with %s, is not fully recognised", objective, rule)
			}
		}
	}
}

func TestLeavesOtherShapes(t *testing.T) {
	for _, objective := range []string{
		"sum(u[i] * pos(i) for i in range(n))",
		"sum(w[x[p], x[p + 1]] for p in range(n - 1))",
		"sum(w[i, j] * abs(pos(i) - pos(j)) for i in range(n) for j in range(n))",
		"sum(w[i, j] * (pos(i) > pos(j) + 1) for i in range(n) for j in range(n))",
		"sum(w[i, j] * (pos(i) // 2 > pos(j) // 2) for i in range(n) for j in range(n))",
		"sum(w[x[p], x[q]] for p in range(n) for q in range(p + 2, n))",
		"sum(q * w[x[p], x[q]] for p in range(n) for q in range(p + 1, n))",
		"max(w[i, j] * (pos(i) > pos(j)) for i in range(n) for j in range(n))",
	} {
		m := brute.Formulas{Data: fixedData(), Minimize: objective}.Model(t, brute.Items(4))
		if recognise(m, brute.Run(t, 1, 0)) != nil {
			t.Errorf("%s was taken for a ranking", objective)
		}
	}
}

// triangleModel states a ranking as a quadraticAssignment, with the triangle as either table.
func triangleModel(d *model.Domain, gains []float64, byItem bool) *model.Model {
	n := d.N
	q := model.Quadratic[float64]{Flow: make([]float64, n*n), Distance: gains}
	for cell := range q.Flow {
		if cell/n < cell%n {
			q.Flow[cell] = 1
		}
	}
	if byItem {
		q.Flow, q.Distance = q.Distance, q.Flow
	}
	e := model.Compile(d, model.Form[float64]{Quadratic: []model.Quadratic[float64]{q}}, nil)
	return &model.Model{Domain: d, Objectives: []*model.Expr{e}}
}

func randomGains(random *rand.Rand, n, most int) []float64 {
	gains := make([]float64, n*n)
	for cell := range gains {
		gains[cell] = float64(random.IntN(most + 1))
	}
	return gains
}

func TestTablesOverSubsets(t *testing.T) {
	forSeeds(t, 40, func(t *testing.T, random *rand.Rand) {
		d := model.Permutations([]float64{1, 2, 4, 8, 9, 11}, 6, false, model.Subset(random.IntN(4)))
		brute.CheckEngine(t, triangleModel(d, randomGains(random, 6, 9), random.IntN(2) == 0), solve)
	})
}

// leastBySubsets is dynamic programming over the set that comes first. An item needs those of its mask.
func leastBySubsets(n int, cost []float64, needs []int) model.Level {
	least := slices.Repeat([]model.Level{model.Top}, 1<<n)
	least[0] = 0
	for set, sum := range least {
		for b := 0; b < n && sum != model.Top; b++ {
			if set>>b&1 != 0 || needs[b]&^set != 0 {
				continue
			}
			next := sum
			for a := range n {
				next += model.Level(set>>a&1) * model.Level(cost[a*n+b])
			}
			least[set|1<<b] = min(least[set|1<<b], next)
		}
	}
	return least[1<<n-1]
}

// These sizes make the tree branch, and Sidney's decomposition split several times.
func TestAgreesWithDynamicProgramming(t *testing.T) {
	const n = 14
	forSeeds(t, 60, func(t *testing.T, random *rand.Rand) {
		cost, needs := randomGains(random, n, 1+random.IntN(30)), make([]int, n)
		m := triangleModel(brute.Items(n), cost, true)
		if random.IntN(2) == 0 {
			m = backlog(t, random, cost, needs)
		}
		optimum := leastBySubsets(n, cost, needs)
		for _, nodes := range []int64{0, 2, 10} {
			best := search.NewBest(m)
			solve(brute.Run(t, 1+random.IntN(3), nodes), best)
			brute.CheckSound(t, best, optimum)
			if nodes == 0 && !best.Settled() {
				t.Fatal("not settled")
			}
		}
	})
}

// backlog returns weighted positions under precedences, and writes those as leastBySubsets wants them.
func backlog(t *testing.T, random *rand.Rand, cost []float64, needs []int) *model.Model {
	n := len(needs)
	var weights, pairs []any
	for b := range n {
		weights = append(weights, cost[b])
		for a := range n {
			cost[a*n+b] = cost[b]
			if a < b && (b == 1 || random.IntN(5) == 0) {
				needs[b], pairs = needs[b]|1<<a, append(pairs, []any{float64(a), float64(b)})
			}
		}
	}
	data := map[string]any{"u": weights, "needs": pairs}
	return brute.Formulas{Data: data, Minimize: weightedPositions[0], Require: precedences[:1]}.Model(t, brute.Items(n))
}

func TestSearchesDepthFirstWithoutRoom(t *testing.T) {
	const n = 24
	m := triangleModel(brute.Items(n), randomGains(rand.New(rand.NewPCG(5, 5)), n, 99), true)
	roomy, cramped, run := search.NewBest(m), search.NewBest(m), brute.Run(t, 1, 0)
	run.Memory = leastStates * (&problem{n: n}).stateBytes()
	solve(brute.Run(t, 2, 0), roomy)
	solve(run, cramped)
	if !roomy.Settled() || !cramped.Settled() || roomy.Level() != cramped.Level() {
		t.Fatalf("%v with room, and %v without", roomy.Level(), cramped.Level())
	}
}
