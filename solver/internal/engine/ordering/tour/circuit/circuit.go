// Package circuit states the travelling salesman problem that the packages beside it solve.
package circuit

import "math"

// A Problem asks for the cheapest tour: a cyclic order of four or more cities.
type Problem struct {
	Cities int
	// Cost has a row for each city that an arc leaves. It is +Inf for an arc that no tour may take,
	// and on the diagonal.
	Cost []float64
	// Symmetric says that no matrix depends on the direction, so that a tour and its reverse count as one.
	Symmetric bool
	// Fixed are edges of every tour, in a symmetric problem. They are distinct and allowed.
	Fixed []Arc
	// Limits are further sums over the arcs of a tour.
	Limits []Limit
	// Precedes, unless nil, is laid out as Cost and says which city comes anywhere before which, on a tour
	// that starts at the last city. It is a strict partial order on the others. Such a problem is not symmetric.
	Precedes []bool
}

// An Arc leads from one city to another.
type Arc struct{ From, To int }

// A Limit holds the sum of a matrix over the arcs of a tour between Low and High, which may be infinite.
type Limit struct {
	Use       []float64 // laid out as Cost, and finite
	Low, High float64
}

// At returns the cost of an arc.
func (p *Problem) At(from, to int) float64 { return p.Cost[from*p.Cities+to] }

// Allows reports whether a tour may take an arc.
func (p *Problem) Allows(from, to int) bool { return !math.IsInf(p.At(from, to), 1) }

// Length returns the cost of a tour, which lists the cities in order.
func (p *Problem) Length(tour []int) float64 { return p.Sum(p.Cost, tour) }

// Sum adds up a matrix that is laid out as Cost over the arcs of a tour.
func (p *Problem) Sum(matrix []float64, tour []int) float64 {
	sum, last := 0.0, tour[len(tour)-1]
	for _, city := range tour {
		sum += matrix[last*p.Cities+city]
		last = city
	}
	return sum
}

// Holds reports whether a tour meets every rule of the problem.
func (p *Problem) Holds(tour []int) bool {
	n := p.Cities
	steps := make([]int, n) // from the last city
	for i, city := range tour {
		steps[city] = i
	}
	start := steps[n-1]
	for city := range steps {
		steps[city] = (steps[city] - start + n) % n
	}
	for _, edge := range p.Fixed {
		if apart := (steps[edge.To] - steps[edge.From] + n) % n; apart != 1 && apart != n-1 {
			return false
		}
	}
	for _, limit := range p.Limits {
		if use := p.Sum(limit.Use, tour); use < limit.Low || use > limit.High {
			return false
		}
	}
	for cell, precedes := range p.Precedes {
		if precedes && steps[cell/n] > steps[cell%n] {
			return false
		}
	}
	return !math.IsInf(p.Length(tour), 1)
}

// Grain returns the greatest whole number that divides the cost of every tour, or 0 if some cost is
// not a whole number.
func (p *Problem) Grain() float64 {
	var divisor int64
	for _, cost := range p.Cost {
		if math.IsInf(cost, 1) {
			continue
		}
		whole := int64(cost)
		if math.Abs(cost) > 1<<53 || float64(whole) != cost {
			return 0
		}
		for rest := max(whole, -whole); rest != 0 && divisor != 1; {
			divisor, rest = rest, divisor%rest
		}
	}
	return float64(max(divisor, 1))
}
