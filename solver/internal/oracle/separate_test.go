package oracle_test

import (
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/oracle"
)

func coordinates(d *model.Domain, p model.Point) []float64 {
	x := make([]float64, d.N)
	d.Coordinates(p, x)
	return x
}

func worstExcess(d *model.Domain, x []float64) (worst float64) {
	for _, excess := range oracle.NewSeparator(d).Violated(x) {
		worst = max(worst, excess)
	}
	return worst
}

func TestFacetsHoldEveryPointAndCutTheQuery(t *testing.T) {
	brute.Each(t, brute.Kinds, 12, func(t *testing.T, g *brute.Gen) {
		d, x := g.Domain, make([]float64, g.Domain.N)
		for i := range x {
			x[i] = g.NormFloat64() * d.Largest()
		}
		points := brute.Points(d)
		for facet, excess := range oracle.NewSeparator(d).Violated(x) {
			if got := floats.Dot(model.Dense(facet.Row, d.N), x) - facet.Max; excess <= 0 || got < excess-1e-9 {
				t.Fatalf("%v is violated by %v, not %v", facet, got, excess)
			}
			for _, p := range points {
				if model.Dot(facet.Row, d.Values, p) > facet.Max {
					t.Fatalf("%v cuts off %v", facet, p)
				}
			}
		}
	})
}

// A step from the best vertex in the direction of the weights leaves the polytope.
func TestSeparatorTellsInsideFromOutside(t *testing.T) {
	brute.Each(t, brute.Kinds, 12, func(t *testing.T, g *brute.Gen) {
		d := g.Domain
		mean, w, p := make([]float64, d.N), make([]float64, d.N), make(model.Point, d.N)
		for range 4 {
			for i := range w {
				w[i] = g.NormFloat64()
			}
			oracle.NewSorter(d).Minimize(w, p)
			x := coordinates(d, p)
			floats.AddScaled(mean, 0.25, x)
			floats.AddScaled(x, -1e-3, w)
			if worstExcess(d, x) == 0 {
				t.Fatalf("%v passes for a point of the polytope", x)
			}
		}
		if excess := worstExcess(d, mean); excess > 1e-12 {
			t.Fatalf("a mean of vertices is outside by %v", excess)
		}
	})
}

func TestSignedSeparatorTestsTheSumOfAll(t *testing.T) {
	d := model.Permutations([]float64{1, 2}, 2, true, model.All)
	if excess := worstExcess(d, []float64{2, -2}); excess < 0.99 {
		t.Errorf("(2, −2) is outside by %v, want 1", excess)
	}
}
