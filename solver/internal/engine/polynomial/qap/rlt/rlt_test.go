package rlt

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/combin"
)

// randomTerms draws an unsymmetric layer in both directions.
func randomTerms(size int, draw func() float64) []Term {
	there := Term{make([]float64, size*size), make([]float64, size*size)}
	back := Term{make([]float64, size*size), make([]float64, size*size)}
	for at := range size * size {
		turned := at%size*size + at/size
		there.Flow[at], there.Distance[at] = draw(), draw()
		back.Flow[turned], back.Distance[turned] = there.Flow[at], there.Distance[at]
	}
	return []Term{there, back}
}

// compare checks the proof of the loaded dual on every assignment, and returns the bound and the optimum.
func compare(t *testing.T, a *Ascent, terms []Term) (bound, optimum float64) {
	t.Helper()
	d, size := a.dual, a.size
	costs := make([]float64, d.m*d.m)
	margin, ok := a.Costs(costs)
	if !ok {
		t.Fatal("no proof")
	}
	bound, optimum = math.Inf(1), math.Inf(1)
	for _, p := range combin.Permutations(d.m, d.m) {
		value, proven := 0.0, -margin
		for i, position := range d.positions {
			proven += costs[i*d.m+p[i]]
			value += a.exact[position*size+d.slots[p[i]]]
			for k, other := range d.positions[:i] {
				for _, term := range terms {
					value += term.Flow[position*size+other] * term.Distance[d.slots[p[i]]*size+d.slots[p[k]]]
				}
			}
		}
		if !(proven <= value) {
			t.Fatalf("%v is worth %v, below its bound of %v", p, value, proven)
		}
		bound, optimum = min(bound, proven), min(optimum, value)
	}
	return bound, optimum
}

func TestEveryDualBoundsEveryAssignment(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	draws := []func() float64{
		random.NormFloat64,
		func() float64 { return float64(random.IntN(3)) },
		func() float64 { return 1e6 + random.Float64() },
		func() float64 { return math.Exp(10 * random.NormFloat64()) },
	}
	for trial := range 120 {
		size, draw := 6+random.IntN(14), draws[trial%len(draws)]
		terms, linear := randomTerms(size, draw), randomTerms(size, draw)[0].Flow
		a, positions, slots := New(size, terms), random.Perm(size), random.Perm(size)
		var ancestor *Dual
		for _, m := range []int{size, 6, 4, 3, 2} {
			d := &Dual{}
			d.Start(slices.Sorted(slices.Values(positions[:m])), slices.Sorted(slices.Values(slots[:m])), ancestor)
			a.Load(d, linear)
			for range random.IntN(8) {
				a.Sweep(a.Spread() * math.Pow(10, -3*random.Float64()))
			}
			if m <= 6 {
				compare(t, a, terms)
			}
			ancestor = d
		}
	}
}

// For so few slots the linear programme is nearly always exact.
func TestCoolingComesCloseToASmallOptimum(t *testing.T) {
	random, all := rand.New(rand.NewPCG(3, 4)), []int{0, 1, 2, 3, 4}
	for range 10 {
		terms := randomTerms(len(all), random.Float64)
		a, d := New(len(all), terms), &Dual{}
		d.Start(all, all, nil)
		a.Load(d, make([]float64, len(all)*len(all)))
		for temperature := a.Spread(); temperature > a.Spread()/1000; temperature *= 0.98 {
			a.Sweep(temperature)
		}
		if bound, optimum := compare(t, a, terms); bound < 0.98*optimum {
			t.Errorf("bound %v, optimum %v", bound, optimum)
		}
	}
}

func TestExtremeTablesAreDeclined(t *testing.T) {
	for _, x := range []float64{0, 1e-100, 1e100} {
		if New(3, randomTerms(3, func() float64 { return x })) != nil {
			t.Errorf("tables of %v are accepted", x)
		}
	}
}
