package separation

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/engine/linear/relax"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

// agree fails unless separation and column generation reach the same value. It returns the former's.
func agree(t *testing.T, m *model.Model) (bound float64, multipliers []float64) {
	t.Helper()
	bound, want := math.Inf(-1), math.Inf(-1)
	multipliers, solved := Bound(brute.Run(t, 1, 0), m, func(b float64) { bound = b })
	prices, known := relax.Bound(brute.Run(t, 1, 0), m, func(b float64) { want = max(want, b) })
	e := m.Objective()
	scale := e.Magnitude // the simplex may miss each row by a share of its size, at the row's price
	for i, price := range prices {
		scale += math.Abs(price) * m.Constraints[i].Magnitude
	}
	if !solved || known && min(bound, want) <= e.High && !(math.Abs(bound-want) <= 1e-7*scale+1e-12) {
		t.Fatalf("bound %v, solved %v; column generation gives %v", bound, solved, want)
	}
	return bound, multipliers
}

func TestBoundIsValidAndProvenByItsMultipliers(t *testing.T) {
	brute.Each(t, brute.Kinds, 60, func(t *testing.T, g *brute.Gen) {
		m := g.Model(1, g.Affine)
		e := m.Objective()
		bound, multipliers := agree(t, m)
		if optimum := brute.Optimum(m); optimum != model.Top && bound > e.Ceiling(optimum) {
			t.Fatalf("bound %v is above the optimum %v", bound, e.Value(optimum))
		}
		for _, p := range brute.Points(m.Domain) {
			value, noise := e.Float.At(p), e.Noise
			for i, price := range multipliers {
				if c := m.Constraints[i]; price > 0 {
					value += price * (c.Float.At(p) - c.Max)
				} else if price < 0 {
					value += price * (c.Float.At(p) - c.Min)
				}
				noise += math.Abs(price) * m.Constraints[i].Noise
			}
			if value+noise < bound && !math.IsInf(bound, 1) {
				t.Fatalf("the multipliers %v give %v at %v, below the bound %v", multipliers, value, p, bound)
			}
		}
	})
}

// capacities returns a model whose three constraints pull against its objective.
func capacities(random *rand.Rand, d *model.Domain) *model.Model {
	m := &model.Model{Domain: d}
	profits := make([]float64, d.N)
	for range 3 {
		row, limit := make([]float64, d.N), 0.0
		for i := range row {
			row[i] = float64(1 + random.IntN(99))
			profits[i] -= row[i] + float64(random.IntN(50))
			limit += row[i] * (d.Values[0] + d.Values[len(d.Values)-1]) / 2
		}
		m.Constraints = append(m.Constraints, model.NewConstraint(model.Compile(d, model.Form[float64]{Linear: model.Sparse(row)}, nil), math.Inf(-1), limit))
	}
	return m.With(model.Compile(d, model.Form[float64]{Linear: model.Sparse(profits)}, nil))
}

func TestAgreesWithColumnGenerationWhenRowsAreDropped(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	values := func(count, kinds int, offset float64) (v []float64) {
		for range count {
			v = append(v, offset+float64(random.IntN(kinds)))
		}
		return v
	}
	for name, d := range map[string]*model.Domain{
		"distinct":       model.Permutations(values(60, 10_000, 0), 60, false, model.All),
		"repeats":        model.Permutations(values(60, 5, 0), 60, false, model.All),
		"offset":         model.Permutations(values(40, 1000, 1e6), 40, false, model.All),
		"partial":        model.Permutations(values(5000, 1000, 0), 40, false, model.All),
		"signed":         model.Permutations(values(40, 1000, 0), 40, true, model.All),
		"signed partial": model.Permutations(values(60, 1000, 0), 30, true, model.All),
		"boolean":        model.Booleans(2000, false),
	} {
		t.Run(name, func(t *testing.T) {
			if bound, _ := agree(t, capacities(random, d)); math.IsInf(bound, 0) {
				t.Errorf("bound %v", bound)
			}
		})
	}
}

func ordinals(n int) *model.Domain {
	values := make([]float64, n)
	for i := range values {
		values[i] = float64(i)
	}
	return model.Permutations(values, n, false, model.All)
}

func TestLimitsEndTheBound(t *testing.T) {
	m := capacities(rand.New(rand.NewPCG(1, 2)), ordinals(50))
	run, reports := brute.Run(t, 1, 2), 0
	if _, solved := Bound(run, m, func(float64) { reports++ }); solved || reports == 0 || run.Nodes() != 2 {
		t.Errorf("solved %v with %d bounds in %d nodes", solved, reports, run.Nodes())
	}
	run = brute.Run(t, 1, 0)
	run.Memory = 1000
	if _, solved := Bound(run, m, nil); solved || run.Limit() != search.Memory {
		t.Errorf("solved %v, limit %q", solved, run.Limit())
	}
}

func TestFitsNamesTheLimit(t *testing.T) {
	if err := Fits(&model.Model{Domain: ordinals(maxPositions + 1)}); err == nil || !strings.Contains(err.Error(), "500") {
		t.Errorf("got %v", err)
	}
}
