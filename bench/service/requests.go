package main

import (
	"math/rand/v2"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

func permutations(values ...float64) *permoptv1.Domain {
	return &permoptv1.Domain{Kind: &permoptv1.Domain_Permutations{Permutations: &permoptv1.Permutations{Values: values}}}
}

func upTo(n int) *permoptv1.Domain {
	values := make([]float64, n)
	for i := range values {
		values[i] = float64(i + 1)
	}
	return permutations(values...)
}

// tinyOptimum is that of tiny, at the point (95, 35, 80).
const tinyOptimum = 572

// tiny places three loads under a limit on the trim, which rules out the sorted order.
func tiny() *permoptv1.SolveRequest {
	return &permoptv1.SolveRequest{Problem: &permoptv1.Problem{
		Domain: permutations(35, 80, 95),
		Objectives: []*permoptv1.Objective{{
			Sense: &permoptv1.Objective_Maximize{Maximize: &permoptv1.Expression{Linear: []float64{4.2, 2.2, 1.2}}},
		}},
		Constraints: []*permoptv1.Constraint{{Expression: &permoptv1.Expression{Linear: []float64{-1, 0, 1}}, Min: new(-20.0), Max: new(20.0)}},
	}}
}

// endless is a random quadratic assignment far too large to prove, on one thread.
func endless() *permoptv1.SolveRequest {
	const n = 40
	random := rand.New(rand.NewPCG(1, 0))
	tables := &permoptv1.QuadraticAssignment{}
	for range n * n {
		tables.Flow = append(tables.Flow, float64(random.IntN(100)))
		tables.Distance = append(tables.Distance, float64(random.IntN(100)))
	}
	return &permoptv1.SolveRequest{Options: &permoptv1.Options{Threads: 1}, Problem: &permoptv1.Problem{
		Domain:     upTo(n),
		Objectives: []*permoptv1.Objective{{Sense: &permoptv1.Objective_Minimize{Minimize: &permoptv1.Expression{QuadraticAssignment: tables}}}},
	}}
}
