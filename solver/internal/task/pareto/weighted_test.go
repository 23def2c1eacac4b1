package pareto

import (
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/plan"
)

// This is the algorithm of Section 5 of Semenova, Kolechkina and Nagirna.
func TestWeightsByCuttingPlanesPickTheBestEfficientPoint(t *testing.T) {
	cuts := int64(0)
	for _, kind := range []string{"distinct", "repeats", "partial", "signed", "boolean"} {
		for seed := range uint64(12) {
			m := brute.Capacity(kind, seed, 5, 7)
			first, second := m.Objective(), m.Constraints[0].Expr
			m.Objectives, m.Constraints = []*model.Expr{first, second}, m.Constraints[1:]
			weights, run := []float64{float64(seed % 3), 2}, brute.Run(t, 1, 0)
			sum := func(p model.Point) float64 { return weights[0]*first.Float.At(p) + weights[1]*second.Float.At(p) }
			got, proven := Weighted(run, m, plan.Methods["ccm"], weights)
			if !proven || got == nil || !m.Feasible(got) {
				t.Fatalf("%s/%d: got %v, and proven is %v", kind, seed, got, proven)
			}
			for _, p := range brute.Feasible(m) {
				if sum(p) < sum(got) || first.Eval(p) < first.Eval(got) && second.Eval(p) <= second.Eval(got) {
					t.Fatalf("%s/%d: %v beats %v", kind, seed, p, got)
				}
			}
			cuts += run.Cuts.Load()
		}
	}
	if cuts == 0 {
		t.Error("nothing was cut")
	}
}
