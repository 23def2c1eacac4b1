// Package rlt bounds a quadratic assignment by the dual of its level-1 reformulation-linearisation
// (Adams and Johnson, "Improved linear programming-based lower bounds for the quadratic assignment
// problem").
//
// Write (i, j) for the placement of position i in slot j. An assignment costs linear[i][j] for each
// placement, and pair[i][j][k][l] for each two. If it has (i, j), then it has one other placement of each
// position k, and one in each slot l. So (i, j) may take any amount u[i][k][j] from all its pairs with
// position k, and v[i][l][j] from all its pairs with slot l, and add them to its linear cost: no
// assignment changes its value. Once what is left of every pair,
//
//	pair[i][j][k][l] − u[i][k][j] − v[i][l][j] − u[k][i][l] − v[k][j][l],
//
// is at least 0, the best assignment at the new linear costs is a bound. The amounts are a [Dual].
//
// [Ascent.Sweep] improves a dual, and need not be exact. [Ascent.Costs] proves what any dual is worth.
// The n⁴ pairs are never stored: they are worked out anew for one position at a time.
package rlt

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// A Term adds Flow[i][k]·Distance[j][l] to the pair of (i, j) and (k, l). The sum of the terms must be
// the same for both orders of a pair.
type Term struct{ Flow, Distance []float64 }

// A problem has its terms in float32, scaled so that no pair costs more than 1 in size.
type problem struct {
	size  int
	unit  float64 // what a cost of 1 stands for
	terms []term
}

type term struct{ flow, distance []float32 }

// With a unit between this and its inverse, no conversion overflows or loses more than its rounding.
const leastUnit = 1e-150

// newProblem fails if the pairs cost nothing, or are too extreme to be scaled.
func newProblem(size int, terms []Term) (problem, bool) {
	p := problem{size: size}
	for _, t := range terms {
		p.unit += largest(t.Flow) * largest(t.Distance)
	}
	for _, t := range terms {
		far := largest(t.Distance)
		if far > 0 {
			p.terms = append(p.terms, term{scaled(t.Flow, far, p.unit), scaled(t.Distance, 1, far)})
		}
	}
	return p, leastUnit < p.unit && p.unit < 1/leastUnit
}

func largest(table []float64) float64 { return floats.Norm(table, math.Inf(1)) }

func scaled(table []float64, times, over float64) []float32 {
	out := make([]float32, len(table))
	for at, x := range table {
		out[at] = float32(x * times / over)
	}
	return out
}

// variance returns that of the entries of a table between different ones of some rows.
func (p *problem) variance(table []float32, rows []int) float64 {
	var sum, squares float64
	for _, i := range rows {
		for _, k := range rows {
			if k != i {
				x := float64(table[i*p.size+k])
				sum += x
				squares += x * x
			}
		}
	}
	count := float64(len(rows) * (len(rows) - 1))
	return max(0, squares-sum*sum/count) / count
}
