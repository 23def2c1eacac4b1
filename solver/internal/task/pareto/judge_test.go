package pareto

import (
	"testing"

	"github.com/permopt/permopt/solver/internal/brute"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/plan"
)

func TestVerdictsAgreeWithBruteForce(t *testing.T) {
	brute.Each(t, brute.Kinds, seeds(24), func(t *testing.T, g *brute.Gen) {
		m := draw(g, g.IntN(4))
		truth := newTruth(m)
		if len(truth.outcomes) == 0 {
			return
		}
		// The better point of one verdict is judged next, so that efficient points get their turn.
		for o := truth.outcomes[g.IntN(len(truth.outcomes))]; o != nil; {
			var v Verdict
			for _, nodes := range []int64{1, 5, 0} {
				v = Judge(brute.Run(t, 1+g.IntN(2), nodes), m, o.point)
				for kind, got := range map[Kind]*bool{Pareto: v.Pareto, Slater: v.Slater, Smale: v.Smale} {
					if got == nil && nodes == 0 || got != nil && *got != truth.efficient(o, kind) {
						t.Fatalf("%d nodes: wrong or no verdict of kind %d on %v", nodes, kind, o.point)
					}
				}
			}
			better := truth.outcome(v.Better)
			if (better == nil) != *v.Pareto || better != nil && (!truth.covers(better.levels, o.levels) || !truth.efficient(better, Pareto)) {
				t.Fatalf("%v is not an efficient improvement on %v", v.Better, o.point)
			}
			o = better
		}
	})
}

func TestWeightsPickAnEfficientOptimum(t *testing.T) {
	brute.Each(t, brute.Kinds, seeds(24), func(t *testing.T, g *brute.Gen) {
		truth := newTruth(draw(g, 1+g.IntN(3)))
		weights := make([]float64, len(truth.Objectives))
		for i := range weights {
			weights[i] = []float64{0, 0, 1, 0.3, 25, 1.0 / 3}[g.IntN(6)]
		}
		weights[g.IntN(len(weights))] += 2
		p, proven := Weighted(brute.Run(t, 1+g.IntN(2), 0), truth.Model, plan.Auto, weights)
		if !proven || (p == nil) != (len(truth.outcomes) == 0) {
			t.Fatalf("proven %v with point %v", proven, p)
		}
		sum := model.Combine(truth.Domain, truth.Objectives, weights)
		if p != nil && (!truth.efficient(truth.outcome(p), Pareto) || sum.Eval(p) > sum.Tied(sum.Tied(brute.Optimum(truth.With(sum.Expr))))) {
			t.Fatalf("%v is not an efficient optimum for %v", p, weights)
		}
	})
}
