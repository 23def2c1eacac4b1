package oracle_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/oracle"
)

func TestOnlyTheOptimumHasNoBetterNeighbour(t *testing.T) {
	brute.Each(t, []string{"distinct", "repeats", "signed", "boolean"}, 20, func(t *testing.T, g *brute.Gen) {
		d, w := g.Domain, make([]float64, g.Domain.N)
		for i := range w {
			w[i] = g.NormFloat64()
		}
		row, optimum := model.Sparse(w), make(model.Point, d.N)
		oracle.NewSorter(d).Minimize(w, optimum)
		for _, p := range brute.Points(d) {
			improves := false
			for q := range oracle.Neighbours(d, p) {
				if _, err := d.Locate(coordinates(d, q)); err != nil {
					t.Fatal(err)
				}
				improves = improves || model.Dot(row, d.Values, q) < model.Dot(row, d.Values, p)
			}
			if improves == slices.Equal(p, optimum) {
				t.Fatalf("%v has a better neighbour: %v; the optimum is %v", p, improves, optimum)
			}
		}
	})
}

func TestNumberOfNeighbours(t *testing.T) {
	for name, c := range map[string]struct {
		domain *model.Domain
		want   int
	}{
		"cube":                    {model.Booleans(5, false), 5},
		"permutohedron":           {model.Permutations([]float64{1, 2, 3, 4}, 4, false, model.All), 3},
		"repeats":                 {model.Permutations([]float64{1, 1, 2, 2, 2, 3}, 6, false, model.All), 2*3 + 3*1},
		"octahedron":              {model.Permutations([]float64{0, 0, 1}, 3, true, model.All), 4},
		"truncated cuboctahedron": {model.Permutations([]float64{1, 2, 3}, 3, true, model.All), 3},
	} {
		for _, p := range brute.Points(c.domain) {
			var all []string
			for q := range oracle.Neighbours(c.domain, p) {
				all = append(all, fmt.Sprint(q))
			}
			slices.Sort(all)
			if len(all) != c.want || len(slices.Compact(all)) != c.want {
				t.Fatalf("%s: %v has the neighbours %v, want %d", name, p, all, c.want)
			}
		}
	}
}
