package prefix

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/engine"
	"github.com/permopt/permopt/solver/internal/engine/ordering/prefix/beam"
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
// may let through a point that only the model can refuse, and the noise may be wider than a tie.
func isProvable(m *model.Model, p *stages.Program) bool {
	return !p.Relaxed && (m.Exact() || len(m.Constraints) == 0 && p.Noise < 6*m.Objective().Noise)
}

// eachProgram tries mixtures of objectives and rules.
func eachProgram(t *testing.T, count int, check func(*testing.T, *model.Model, *stages.Program)) {
	count *= *rounds
	if testing.Short() {
		count /= 5
	}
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

func TestRepeatedValuesAgreeWithBruteForce(t *testing.T) {
	byPosition := func(texts []string) []string {
		return slices.DeleteFunc(slices.Clone(texts), func(text string) bool { return strings.Contains(text, "pos(") })
	}
	objectives, rules := byPosition(slices.Concat(objectives, oddObjectives)), byPosition(rules)
	compiled := 0
	for seed := range 100 * *rounds {
		random := rand.New(rand.NewPCG(9, uint64(seed)))
		values := []float64{0, 1, 1, 3}
		for range 3 {
			values = append(values, float64(random.IntN(5)))
		}
		f := problem(random, len(values), pick(random, objectives), 0)
		f.Require = []string{strings.ReplaceAll(pick(random, rules), "S", pick(random, series).Name)}[:random.IntN(2)]
		m := f.Model(t, model.Permutations(values, len(values), false, model.All))
		if Sequences.Fits(m) != nil {
			continue
		}
		if p := stages.Compile(m, never); p != nil && isProvable(m, p) {
			compiled++
			t.Run(fmt.Sprint(seed, f.Minimize, f.Require), func(t *testing.T) { brute.CheckEngine(t, m, solve) })
		}
	}
	if compiled < 50 {
		t.Errorf("only %d models were compiled", compiled)
	}
}

// Beyond 64 items a set has several words, and brute force is out of reach.
func TestLongOrdersAreValuedAsByTheModel(t *testing.T) {
	for seed, objective := range objectives {
		random, n := rand.New(rand.NewPCG(10, uint64(seed))), 67
		if strings.Contains(objective, "in range(a)") || strings.Contains(objective, "in range(q)") {
			n = 27 // over all pairs
		}
		m := problem(random, n, objective, 0).Model(t, brute.Items(n))
		p := stages.Compile(m, never)
		if p == nil {
			t.Fatalf("%s was not taken", objective)
		}
		order, step, placed, value := random.Perm(n), p.NewStep(), stages.NewSet(n), p.Constant
		var registers []float64
		for position, item := range order {
			step.Run(position, registers, []int{item})
			if p.Cuts != nil {
				step.AddCuts(position, placed, order[position:])
			}
			registers = make([]float64, len(p.Stages[position].Out.Slots))
			step.Registers(0, registers)
			value += step.Costs[0]
			placed.Add(item)
		}
		e := m.Objective()
		if want := e.Value(e.Eval(p.Point(order))); math.Abs(value-want) > p.Noise+e.Noise {
			t.Errorf("%s: the stages give %v, and the model %v", objective, value, want)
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
