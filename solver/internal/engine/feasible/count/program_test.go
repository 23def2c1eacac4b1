package count

import (
	"math"
	"math/big"
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/band"
)

func never() bool { return false }

// Every schedule must give the same count, not only the cheapest.
func TestProgramAgreesWithBruteForce(t *testing.T) {
	planned, counted := 0, 0
	brute.Each(t, brute.Kinds, 150, func(t *testing.T, g *brute.Gen) {
		m := g.Model(0, g.Linear)
		run := brute.Run(t, 1+g.IntN(3), 0)
		p := Plan(run, band.Of(m, never))
		if p == nil {
			return
		}
		planned++
		want := big.NewInt(int64(len(brute.Feasible(m))))
		for try := range 6 {
			switch got := p.Count(run); {
			case got == nil && p.row.Exact():
				t.Fatal("an exact row left a doubt")
			case got == nil:
				return
			case got.Cmp(want) != 0:
				t.Fatalf("try %d: counted %v, want %v", try, got, want)
			}
			for j := range p.passes {
				pass := &p.passes[j]
				pass.middle, pass.limbs = g.IntN(pass.N+1), 0
				pass.stored = [2]int{g.IntN(pass.middle + 1), g.IntN(pass.N - pass.middle + 1)}
				if pass.cells(p.row.Range) < 1e4 {
					pass.limbs = g.IntN(3)
				}
			}
		}
		counted++
	})
	if counted < 300 {
		t.Errorf("only %d models were planned and %d counted", planned, counted)
	}
}

func ramp(last int) (numbers []float64) {
	for x := 1; x <= last; x++ {
		numbers = append(numbers, float64(x))
	}
	return numbers
}

func twoGroups(zeros, ones int) []float64 {
	numbers := make([]float64, zeros+ones)
	for i := range ones {
		numbers[i] = 1
	}
	return numbers
}

func atMost(d *model.Domain, coefs []float64, limit float64) *model.Model {
	e := model.Compile(d, model.Form[float64]{Linear: model.Sparse(coefs)}, nil)
	return &model.Model{Domain: d, Constraints: []model.Constraint{model.NewConstraint(e, math.Inf(-1), limit)}}
}

func mustCount(t *testing.T, m *model.Model) *big.Int {
	t.Helper()
	run := brute.Run(t, 2, 0)
	p := Plan(run, band.Of(m, never))
	if p == nil {
		t.Fatal("no programme")
	}
	return p.Count(run)
}

// A rank sum of 41 among 82 is symmetric about 1701.5, so half of all choices lie below. The same
// test can be stated in three ways, whose points differ only in what they tell apart.
func TestCountsBeyondOneWord(t *testing.T) {
	half, orders := new(big.Int).Binomial(82, 41), new(big.Int).MulRange(1, 41)
	half.Rsh(half, 1)
	times := func(a, b *big.Int) *big.Int { return new(big.Int).Mul(a, b) }
	for name, c := range map[string]struct {
		model *model.Model
		want  *big.Int
	}{
		"labels":  {atMost(model.Permutations(twoGroups(41, 41), 82, false, model.All), ramp(82), 1701), half},
		"chosen":  {atMost(model.Permutations(ramp(82), 41, false, model.All), twoGroups(0, 41), 1701), times(half, orders)},
		"ranks":   {atMost(model.Permutations(ramp(82), 82, false, model.All), twoGroups(41, 41), 1701), times(times(half, orders), orders)},
		"signs":   {atMost(model.Booleans(150, true), ramp(150), 0), new(big.Int).Lsh(big.NewInt(1), 149)},
		"inexact": {atMost(model.Booleans(3, false), []float64{1000 * math.Pi, math.E, math.Sqrt2}, math.E+math.Sqrt2), big.NewInt(4)},
	} {
		if got := mustCount(t, c.model); got == nil || got.Cmp(c.want) != 0 {
			t.Errorf("%s: counted %v, want %v", name, got, c.want)
		}
	}
}

func TestPlanKeepsWithinMemory(t *testing.T) {
	coefs := ramp(12)
	for i, c := range coefs {
		coefs[i] = math.Round(1e6 * math.Sqrt(c))
	}
	s := band.Of(atMost(model.Permutations(ramp(12), 12, false, model.All), coefs, 189e6), never)
	run := brute.Run(t, 1, 0)
	roomy := Plan(run, s)
	run.Memory = 50_000
	if Plan(run, s) != nil {
		t.Error("4096 states were planned in 50 kB")
	}
	run.Memory = 2_000_000
	tight := Plan(run, s)
	if tight == nil || tight.Cost <= roomy.Cost {
		t.Fatalf("with little memory the plan is %+v, want a dearer one", tight)
	}
	if got, want := tight.Count(run), roomy.Count(run); got.Cmp(want) != 0 {
		t.Errorf("counted %v with little memory and %v with much", got, want)
	}
}
