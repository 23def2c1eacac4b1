package main

import (
	"math"
	"math/rand/v2"

	"github.com/permopt/permopt/solver"
)

// A family draws problems of one kind.
type family struct {
	name  string
	count int
	draw  func(source) solver.Problem
}

var linearFamilies = []family{
	{"permutations of 6", 5, func(s source) solver.Problem { return s.permutations(6, 6, 6, false) }},
	{"permutations of 9", 3, func(s source) solver.Problem { return s.permutations(9, 9, 9, false) }},
	{"permutations of 40", 3, func(s source) solver.Problem { return s.permutations(40, 40, 40, false) }},
	{"16 values of 3 kinds", 4, func(s source) solver.Problem { return s.permutations(16, 3, 16, false) }},
	{"5 of 8 values", 4, func(s source) solver.Problem { return s.permutations(8, 8, 5, false) }},
	{"signed permutations of 5", 4, func(s source) solver.Problem { return s.permutations(5, 5, 5, true) }},
	{"30 Booleans", 4, func(s source) solver.Problem { return s.capacities(solver.Booleans{Size: 30}, 30, 0.4) }},
}

var quadraticFamilies = []family{
	{"maximum cut, 24 vertices", 3, func(s source) solver.Problem { return s.pairs(24, true) }},
	{"quadratic, 24 Booleans", 3, func(s source) solver.Problem { return s.pairs(24, false) }},
	{"quadratic, permutations of 8", 3, func(s source) solver.Problem {
		problem := s.pairs(8, false)
		problem.Domain = solver.Permutations{Values: s.integers(8, 1, 99)}
		return problem
	}},
	{"quadratic assignment of 8", 3, func(s source) solver.Problem {
		tables := &solver.QuadraticAssignment{Flow: s.integers(64, 0, 9), Distance: s.integers(64, 0, 9)}
		return solver.Problem{
			Domain:     solver.Permutations{Values: []float64{1, 2, 3, 4, 5, 6, 7, 8}},
			Objectives: []solver.Objective{{Expression: solver.Expression{QuadraticAssignment: tables}}},
		}
	}},
}

type source struct{ *rand.Rand }

func newSource(seed uint64) source { return source{rand.New(rand.NewPCG(seed, 0))} }

func (s source) integers(count, least, most int) []float64 {
	numbers := make([]float64, count)
	for i := range numbers {
		numbers[i] = float64(least + s.IntN(most-least+1))
	}
	return numbers
}

// permutations draws capacities over so many values of so many kinds.
func (s source) permutations(count, kinds, length int, signed bool) solver.Problem {
	pool, values, mean := s.Perm(999), make([]float64, count), 0.0
	for i := range values {
		values[i] = float64(1 + pool[i%kinds])
		mean += values[i] / float64(count)
	}
	if signed {
		mean /= 2
	}
	return s.capacities(solver.Permutations{Values: values, Length: length, Signed: signed}, length, 0.95*mean)
}

// capacities draws a profit and three loads, each limited to what it is with all positions at the level.
func (s source) capacities(domain solver.Domain, n int, level float64) solver.Problem {
	profit := solver.Objective{Maximize: true, Expression: solver.Expression{Linear: s.integers(n, 1, 99)}}
	problem := solver.Problem{Domain: domain, Objectives: []solver.Objective{profit}}
	for range 3 {
		load, limit := s.integers(n, 1, 99), 0.0
		for _, coef := range load {
			limit += coef * level
		}
		problem.Constraints = append(problem.Constraints, solver.Constraint{Expression: solver.Expression{Linear: load}, Max: new(math.Floor(limit))})
	}
	return problem
}

// pairs draws a weight for the product of each two Booleans.
func (s source) pairs(n int, spins bool) solver.Problem {
	var cost solver.Expression
	for i := range n {
		for j, weight := range s.integers(i, -9, 9) {
			cost.Terms = append(cost.Terms, solver.Term{Coefficient: weight, Variables: []int{j, i}})
		}
	}
	return solver.Problem{Domain: solver.Booleans{Size: n, Spins: spins}, Objectives: []solver.Objective{{Expression: cost}}}
}
