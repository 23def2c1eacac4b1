package conflict

import (
	"slices"
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/model"
)

func TestConflictsAreInfeasibleAndIrreducible(t *testing.T) {
	brute.Each(t, brute.Kinds, 12, func(t *testing.T, g *brute.Gen) {
		m := &model.Model{Domain: g.Domain}
		for range 12 {
			m.Constraints = append(m.Constraints, g.Model(0, g.Linear).Constraints...)
		}
		for i := range m.Constraints {
			m.Constraints[i].Origin = i
		}
		points := brute.Points(g.Domain)
		feasible := func(constraints []int) bool {
			return slices.ContainsFunc(points, func(p model.Point) bool {
				return !slices.ContainsFunc(constraints, func(i int) bool { return !m.Constraints[i].Holds(p) })
			})
		}
		if slices.ContainsFunc(points, m.Feasible) {
			return
		}
		for _, nodes := range []int64{0, 1, 6} {
			constraints, irreducible := Find(brute.Run(t, 1, nodes), m)
			if feasible(constraints) || nodes == 0 && !irreducible {
				t.Fatalf("%d nodes: %v can be met, or is not proven irreducible", nodes, constraints)
			}
			for i := range constraints {
				if irreducible && !feasible(slices.Delete(slices.Clone(constraints), i, i+1)) {
					t.Fatalf("%d nodes: %v does not need %d", nodes, constraints, constraints[i])
				}
			}
		}
	})
}
