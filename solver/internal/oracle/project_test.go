package oracle_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/oracle"
)

var wholeKinds = []string{"distinct", "repeats", "partial", "signed", "signed-partial", "boolean", "spins"}

func randomPlace(g *brute.Gen) []float64 {
	z, d := make([]float64, g.Domain.N), g.Domain
	for i := range z {
		z[i] = d.Values[g.IntN(len(d.Values))] + g.NormFloat64()*d.Largest()/float64(1+g.IntN(8))
	}
	return z
}

// x is the projection of z if it is in the polytope and no vertex lies beyond it as seen from z.
func TestProjectionIsInsideAndNoVertexIsBeyondIt(t *testing.T) {
	brute.Each(t, wholeKinds, 30, func(t *testing.T, g *brute.Gen) {
		d, z := g.Domain, randomPlace(g)
		sorter, x, vertex := oracle.NewSorter(d), slices.Clone(z), make(model.Point, d.N)
		oracle.NewProjector(sorter).Project(x)
		if back := floats.SubTo(make([]float64, d.N), x, z); sorter.Minimize(back, vertex) < floats.Dot(back, x)-1e-9 {
			t.Fatalf("%v lies beyond %v, as seen from %v", vertex, x, z)
		}
		for range 300 { // every facet has a normal of zeros and ones, up to signs
			w := make([]float64, d.N)
			for i := range w {
				w[i] = float64(g.IntN(3) - 1)
			}
			if floats.Dot(w, x) < sorter.Minimize(w, vertex)-1e-9 {
				t.Fatalf("%v is outside the polytope in direction %v", x, w)
			}
		}
	})
}

func TestNearestAgreesWithBruteForce(t *testing.T) {
	brute.Each(t, wholeKinds, 30, func(t *testing.T, g *brute.Gen) {
		d, z := g.Domain, randomPlace(g)
		x, got, least := make([]float64, d.N), make(model.Point, d.N), math.Inf(1)
		for _, p := range brute.Points(d) {
			d.Coordinates(p, x)
			least = min(least, floats.Distance(x, z, 2))
		}
		oracle.NewSorter(d).Nearest(z, got)
		d.Coordinates(got, x)
		if _, err := d.Locate(x); err != nil || floats.Distance(x, z, 2) > least+1e-9 {
			t.Fatalf("%v is not the nearest point to %v: %v", x, z, err)
		}
	})
}
