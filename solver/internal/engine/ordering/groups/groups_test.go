package groups

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/engine"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

const seeds = 300

// In these texts S is the size of a group and G their number. The series t has the groups' totals of u.
var (
	byPosition = []string{
		"sum(w[x[S*g + p], x[S*g + q]] for g in range(G) for p in range(S) for q in range(S) if p != q)",
		"sum(sym[x[p], x[q]] for p in range(n) for q in range(p) if p // S == q // S)",
		"max(t) - min(t)",
		"max(t)",
		"-min(t) / 3",
		"max(abs(a - 5) for a in t)",
		"sum(a^2 for a in t)",
		"sum((G * a - sum(t))^2 for a in t)",
		"sum(abs(a - sum(t) / G) for a in t)",
		"sum(max(0, t[g] - 4 * g) for g in range(G))",
		"-sum(a^2 for a in t)",
		"sum(max(u[i] for i in x[S*g:S*g+S]) - min(u[i] for i in x[S*g:S*g+S]) for g in range(G))",
		"sum((t[g] - 3)^2 + 2 * (sum(v[i] for i in x[S*g:S*g+S]) - 1)^2 for g in range(G))",
		"-min(sum(sym[x[S*g + p], x[S*g + q]] for p in range(S) for q in range(p)) for g in range(G))",
		"max(t[g] + sum(w[x[S*g + p], x[S*g + q]] for p in range(S) for q in range(S) if p != q) / 2 for g in range(G))",
		"max(t) + sum(w[p, x[p]] for p in range(n))",
	}
	byItem = []string{
		"-sum(w[i, j] * (pos(i) // S == pos(j) // S) for i in range(n) for j in range(n))",
		"sum(w[i, j] for i in range(n) for j in range(i) if pos(i) // S != pos(j) // S)",
		"sum(w[p, q] * (x[p] // S == x[q] // S) for p in range(n) for q in range(n))",
		"max(sum(u[i] for i in range(n) if pos(i) // S == g) for g in range(G))",
	}
	placements = []string{"", "sum(v[p] * u[x[p]] for p in range(n))", "sum(w[p, x[p]] for p in range(n))"}
	groupRules = []string{
		"all(t[g] <= 2 * S + 2 * g for g in range(G))",
		"all(any(v[i] > 0 for i in x[S*g:S*g+S]) for g in range(G))",
		"all(a % 2 == 0 or a > 4 for a in t)",
		"all(max(v[i] for i in x[S*g:S*g+S]) >= 1 for g in range(G))",
		"all(v[x[p]] != v[x[q]] for p in range(n) for q in range(p) if p // S == q // S)",
	}
	placeRules = []string{"x[0] != 1", "x[1] == 2"}
	itemRules  = []string{"pos(0) // S != pos(1) // S", "pos(2) // S == pos(1) // S", "pos(3) // S == 1", "pos(0) < n"}
	strayRules = []string{"x[0] < x[1]", "t[0] < t[1]", "u[x[0]] + u[x[-1]] <= 4"}
	strayTerms = []string{" + x[0] * x[-1]", " + abs(x[0] - x[1] + x[-1])"}
)

func randomData(random *rand.Rand, n int) map[string]any {
	kind := random.IntN(8)
	list := func(most int) (numbers []any) {
		for range n {
			k := float64(random.IntN(most) - 1)
			numbers = append(numbers, []float64{k, k, k, k, 3*k + 1, k / 10, random.Float64(), 1e13*float64(random.IntN(2)) + k}[kind])
		}
		return numbers
	}
	var w, sym []any
	for i := range n {
		w, sym = append(w, list(9)), append(sym, list(9))
		for j := range i {
			sym[i].([]any)[j] = sym[j].([]any)[i]
		}
	}
	return map[string]any{"w": w, "sym": sym, "u": list(8), "v": list(4)}
}

// modelOf fills in S and G.
func modelOf(t *testing.T, d *model.Domain, size int, f brute.Formulas) *model.Model {
	fill := strings.NewReplacer("S", fmt.Sprint(size), "G", fmt.Sprint(d.N/size)).Replace
	f.Series = []brute.Series{{Name: "t", Formula: fill("sum(u[i] for i in x[S*p:S*p+S])"), Size: d.N / size}}
	f.Minimize, f.Require = fill(f.Minimize), slices.Clone(f.Require)
	for i, text := range f.Require {
		f.Require[i] = fill(text)
	}
	t.Log(f.Minimize, f.Require, d.Supply)
	return f.Model(t, d)
}

func pick(random *rand.Rand, lists ...[]string) string {
	texts := slices.Concat(lists...)
	return texts[random.IntN(len(texts))]
}

// randomModel is over all orders, orders with an item left out, or values with repeats.
func randomModel(t *testing.T, random *rand.Rand, more func(*brute.Formulas)) *model.Model {
	shapes := []struct {
		values  []float64
		n, size int
	}{
		{[]float64{0, 1, 2, 3, 4, 5}, 6, 3}, {[]float64{0, 1, 2, 3, 4, 5}, 6, 2}, {[]float64{0, 1, 2, 3, 4, 5, 6}, 7, 3},
		{[]float64{0, 1, 2, 3, 4, 5}, 4, 2}, {[]float64{0, 0, 1, 1, 2, 2, 2, 3}, 6, 3}, {[]float64{0, 0, 0, 0, 1, 1, 1, 2, 2}, 9, 3},
		{[]float64{0, 0, 0, 0, 1, 1, 2, 2}, 8, 2},
	}
	shape := shapes[random.IntN(len(shapes))]
	d := model.Permutations(shape.values, shape.n, false, model.All)
	objectives, rules := slices.Concat(byPosition, placements), slices.Concat(groupRules, placeRules)
	if d.Distinct() {
		objectives, rules = append(objectives, byItem...), append(rules, itemRules...)
	}
	f := brute.Formulas{Data: randomData(random, len(shape.values)), Minimize: pick(random, objectives)}
	if slices.Contains(placements, f.Minimize) {
		f.Require = []string{pick(random, groupRules)}
	}
	for random.IntN(2) == 0 {
		f.Require = append(f.Require, pick(random, rules))
	}
	more(&f)
	return modelOf(t, d, shape.size, f)
}

// solve does not ask whether another engine would be better.
func solve(run *search.Run, best *search.Best) {
	best.Drive(run, func(run *search.Run) {
		if p := recognise(best.Model, run); p != nil {
			minimize(run, newKeeper(p, best))
		}
	})
}

// solveByCover leaves out the first annealing, which would find most optima of small models by itself.
func solveByCover(run *search.Run, best *search.Best) {
	best.Drive(run, func(run *search.Run) {
		if p := recognise(best.Model, run); p != nil {
			k := newKeeper(p, best)
			k.raise(k.rootBound() - k.noise)
			idle := run.Phase(0)
			idle.End()
			_ = run.Stopped() || newPartition(k, run, func(thread int) *annealer { return newAnnealer(k, idle, thread) }).solve()
		}
	})
}

func forSeeds(t *testing.T, seeds int, test func(t *testing.T, random *rand.Rand)) {
	for seed := range seeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) { test(t, rand.New(rand.NewPCG(uint64(seed), 2))) })
	}
}

// checkBounded holds the engine to a model that it need not settle.
func checkBounded(t *testing.T, m *model.Model) {
	best := search.NewBest(m)
	solve(brute.Run(t, 1, 100), best)
	brute.CheckSound(t, best, brute.Optimum(m))
	if best.Settled() && !best.HasPoint() && brute.Optimum(m) != model.Top {
		t.Fatal("a feasible model was called infeasible")
	}
}

func TestAgreesWithBruteForce(t *testing.T) {
	forSeeds(t, seeds, func(t *testing.T, random *rand.Rand) {
		m := randomModel(t, random, func(*brute.Formulas) {})
		switch p := recognise(m, brute.Run(t, 1, 0)); {
		case p == nil:
			t.Skip("the data or the domain hide the shape")
		case p.strays > 0 || p.shared:
			checkBounded(t, m)
		case random.IntN(3) == 0:
			brute.CheckEngine(t, m, solve)
		default:
			brute.CheckEngine(t, m, solveByCover)
		}
	})
}

func TestBoundsModelsWithStrays(t *testing.T) {
	forSeeds(t, seeds/4, func(t *testing.T, random *rand.Rand) {
		checkBounded(t, randomModel(t, random, func(f *brute.Formulas) {
			if f.Minimize != "" && random.IntN(2) == 0 {
				f.Minimize += pick(random, strayTerms)
			} else {
				f.Require = append(f.Require, pick(random, strayRules))
			}
		}))
	})
}

func wholeData(n int) map[string]any {
	for seed := uint64(0); ; seed++ {
		data := randomData(rand.New(rand.NewPCG(seed, 0)), n)
		if v := data["v"].([]any); slices.Contains(v, any(2.0)) && slices.Contains(v, any(0.0)) {
			return data
		}
	}
}

func TestRecognisesEverySpelling(t *testing.T) {
	var problems []brute.Formulas
	for _, objective := range slices.Concat(byPosition, byItem) {
		problems = append(problems, brute.Formulas{Minimize: objective})
	}
	for _, rule := range groupRules {
		problems = append(problems, brute.Formulas{Minimize: placements[1], Require: []string{rule}})
	}
	for _, rule := range slices.Concat(groupRules, placeRules, itemRules) {
		problems = append(problems, brute.Formulas{Minimize: byItem[0], Require: []string{rule}})
	}
	for _, f := range problems {
		f.Data = wholeData(12)
		if p := recognise(modelOf(t, brute.Items(12), 3, f), brute.Run(t, 1, 0)); p == nil || p.strays > 0 || len(p.groups) != 4 {
			t.Errorf("%s %v is not fully recognised", f.Minimize, f.Require)
		}
	}
}

func TestLeavesOtherShapes(t *testing.T) {
	for _, objective := range []string{
		placements[1],
		"sum(w[x[p], x[p + 1]] for p in range(n - 1))",
		"sum(w[i, j] * (pos(i) < pos(j)) for i in range(n) for j in range(n))",
		"sum(w[i, j] * (abs(pos(i) - pos(j)) < S) for i in range(n) for j in range(n))",
		"sum(w[i, j] * abs(pos(i) // S - pos(j) // S) for i in range(n) for j in range(n))",
		"sum(w[x[p], x[q]] for p in range(n) for q in range(p) if p // S == q // S)",
		"max(sum(u[i] for i in x[p:p+S]) for p in range(n - S))",
		"max(sum((1 + p % S) * u[x[p]] for p in range(S*g, S*g + S)) for g in range(G))",
		"t[0] * t[1] * t[2]",
		"max(sum(w[x[S*g + p], x[S*g + q]] for p in range(S) for q in range(p)) for g in range(G))",
	} {
		m := modelOf(t, brute.Items(12), 3, brute.Formulas{Data: wholeData(12), Minimize: objective})
		if recognise(m, brute.Run(t, 1, 0)) != nil {
			t.Errorf("%s was taken for groups", objective)
		}
	}
}

// leastBySubsets is dynamic programming over the items that fill the first groups.
func leastBySubsets(n, size int, cost func(members []int) int) model.Level {
	least := slices.Repeat([]model.Level{model.Top}, 1<<n)
	least[0] = 0
	var fill func(from, set int, members []int)
	fill = func(from, set int, members []int) {
		if len(members) == size {
			least[set] = min(least[set], least[from]+model.Level(cost(members)))
			return
		}
		for item := range n {
			if set>>item&1 == 0 && (len(members) == 0 || item > members[len(members)-1]) {
				fill(from, set|1<<item, append(members, item))
				if len(members) == 0 {
					return
				}
			}
		}
	}
	for set := range least {
		if least[set] != model.Top {
			fill(set, set, nil)
		}
	}
	return least[1<<n-1]
}

// At this size the rounds of the cover matter, and threads share it. Without memory there is no pool.
func TestTablesAgreeWithDynamicProgramming(t *testing.T) {
	const n = 15
	forSeeds(t, 8, func(t *testing.T, random *rand.Rand) {
		size := []int{3, 5}[random.IntN(2)]
		groups := n / size
		q := model.Quadratic[float64]{Flow: make([]float64, n*n), Distance: make([]float64, groups*groups)}
		var labels []float64
		for item := range n {
			labels = append(labels, float64(item/size))
			q.Distance[item/size*(groups+1)] = 1
			for other := range item {
				q.Flow[other*n+item] = float64(random.IntN(12) - 9)
			}
		}
		optimum := leastBySubsets(n, size, func(members []int) (sum int) {
			for at, a := range members {
				for _, b := range members[at:] {
					sum += int(q.Flow[a*n+b])
				}
			}
			return sum
		})
		d := model.Permutations(labels, n, false, model.All)
		m := &model.Model{Domain: d, Objectives: []*model.Expr{model.Compile(d, model.Form[float64]{Quadratic: []model.Quadratic[float64]{q}}, nil)}}
		for _, nodes := range []int64{0, 30, 300} {
			best, run := search.NewBest(m), brute.Run(t, 1+random.IntN(3), nodes)
			run.Memory = []int64{1 << 20, 1 << 30}[random.IntN(2)]
			solveByCover(run, best)
			brute.CheckSound(t, best, optimum)
			if nodes == 0 && !best.Settled() {
				t.Fatal("not settled")
			}
		}
	})
}

// Far beyond set partitioning, the proof is that the swaps reach the divisibility bound.
func TestProvesLargeBalancesByDivisibility(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var u []any
	for range 200 {
		u = append(u, float64(100+2*random.IntN(50)))
	}
	for _, objective := range []string{"max(t) - min(t)", "sum((a - 700)^2 for a in t)"} {
		m := modelOf(t, brute.Items(200), 5, brute.Formulas{Data: map[string]any{"u": u}, Minimize: objective})
		best := search.NewBest(m)
		best.Drive(brute.Run(t, 1, 50_000), func(run *search.Run) { Engine.Minimize(&engine.Case{Run: run, Model: m}, best) })
		if !best.Settled() {
			t.Errorf("%s ends at %v, with the bound %v", objective, m.Objective().Value(best.Level()), best.Bound())
		}
	}
}
