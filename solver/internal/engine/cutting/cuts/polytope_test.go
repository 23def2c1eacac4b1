package cuts

import (
	"math"
	"math/bits"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/oracle"
)

// contains reports whether x is in the domain's polytope.
func contains(d *model.Domain, x []float64) bool {
	for _, excess := range oracle.NewSeparator(d).Violated(x) {
		if excess > 1e-7 {
			return false
		}
	}
	return true
}

// plainStep tries every set of positions.
func plainStep(x, ray, limits []float64) float64 {
	step := farStep
	for set := uint(1); set < 1<<len(x)-1; set++ {
		room, rate := limits[bits.OnesCount(set)], 0.0
		for i := range x {
			if set>>i&1 != 0 {
				room, rate = room-x[i], rate+ray[i]
			}
		}
		if room > activeSlack && rate > 0 {
			step = min(step, room/rate)
		}
	}
	return step
}

func TestStepStopsAtTheFirstFacetThatIsNotActive(t *testing.T) {
	brute.Each(t, []string{"distinct", "repeats"}, seeds(300), func(t *testing.T, g *brute.Gen) {
		values := oracle.Multiset(g.Domain)
		// To average some runs of a vertex gives a point within one of its faces.
		x, ray := slices.Clone(values), make([]float64, len(values))
		for run := range slices.Chunk(x[g.IntN(len(x)):], 1+g.IntN(4)) {
			if g.IntN(3) > 0 {
				copy(run, slices.Repeat([]float64{floats.Sum(run) / float64(len(run))}, len(run)))
			}
		}
		vertex := floats.EqualApprox(x, values, 1e-9)
		g.Shuffle(len(x), func(i, j int) { x[i], x[j] = x[j], x[i] })
		f := locate(x, values, leastBlur)
		if vertex != (f == nil) {
			t.Fatalf("%v is a vertex: %v", x, vertex)
		}
		for trial := 0; trial < 10 && !vertex; trial++ {
			for i := range ray {
				ray[i] = g.NormFloat64()
			}
			if got, want := f.step(ray), plainStep(x, ray, f.limits); got > want || math.Abs(got-want) > 1e-5*want {
				t.Fatalf("from %v along %v: step %v, want %v", x, ray, got, want)
			}
		}
	})
}
