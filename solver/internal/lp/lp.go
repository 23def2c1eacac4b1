// Package lp is a warm-started bounded dual simplex on a dense condensed tableau. It solves
//
//	minimise c·x  subject to  loᵢ ≤ aᵢ·x ≤ hiᵢ,  lⱼ ≤ xⱼ ≤ uⱼ.
//
// Every variable lies in a finite box, so every row does too, and any basis becomes dual feasible
// by moving nonbasic variables to their other bound. Hence there is no first phase, and the basis
// survives any change of bounds, costs or rows.
//
// The simplex only proposes multipliers. What may be relied on comes from [LP.Prove].
package lp

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
)

// A Row is Lo ≤ Entries·x ≤ Hi, with Lo ≤ Hi. An open side is infinite.
type Row struct {
	Entries []model.Entry[float64]
	Lo, Hi  float64
}

// An LP is a linear programme with its current basis, for one thread.
//
// Inside, variable j < n is xⱼ and variable n + i is the value of row i. Each is counted in a unit
// of its own, a power of two, so that scaling rounds nothing.
type LP struct {
	// Iterations counts the pivots of all solves. The caller may reset it.
	Iterations int64

	n        int
	rows     []Row
	unit     []float64 // of each variable
	size     []float64 // of each variable: bounds |xⱼ| or Σ|aᵢⱼxⱼ| over the first box
	cost     []float64 // in the caller's units
	costUnit float64
	basis

	bound   float64   // proven by the last solve
	duals   []float64 // the multipliers of that proof
	reduced []float64 // and its reduced costs

	breakpoints []breakpoint
	support     []int
	noise       uint64 // the state of the generator of perturbations
}

// New returns a programme with no rows and no costs over a finite box.
func New(lower, upper []float64) *LP {
	n := len(lower)
	p := &LP{n: n, cost: make([]float64, n), costUnit: 1, reduced: make([]float64, n), support: make([]int, 0, n)}
	p.breakpoints = make([]breakpoint, 0, n)
	p.live, p.d = n, make([]float64, n)
	for j := range n {
		p.addVariable(powerOfTwo(upper[j]-lower[j]), max(-lower[j], upper[j]), lower[j], upper[j], j)
		p.nonbasic = append(p.nonbasic, j)
	}
	return p
}

// Bytes estimates the memory of a programme, or of a [Snapshot] of it.
func Bytes(rows, variables int) int64 {
	return 8 * (int64(rows)*int64(variables) + 8*int64(rows+variables))
}

// powerOfTwo returns the greatest one that is at most the size, or 1 for 0.
func powerOfTwo(size float64) float64 {
	if size == 0 {
		return 1
	}
	_, exponent := math.Frexp(size)
	return math.Ldexp(1, max(exponent-1, -1000))
}

func (p *LP) addVariable(unit, size, lower, upper float64, place int) {
	p.unit, p.size, p.place = append(p.unit, unit), append(p.size, size), append(p.place, place)
	p.lower, p.upper, p.x = append(p.lower, lower/unit), append(p.upper, upper/unit), append(p.x, lower/unit)
}

// SetCosts replaces the objective, which it copies.
func (p *LP) SetCosts(cost []float64) {
	largest := 0.0
	for j, c := range cost {
		p.cost[j], largest = c, max(largest, math.Abs(c)*p.unit[j])
	}
	p.costUnit, p.priced = powerOfTwo(largest), false
}

// SetBounds confines variable j to a part of the box that New gave it, with lower ≤ upper.
func (p *LP) SetBounds(j int, lower, upper float64) {
	lower, upper = lower/p.unit[j], upper/p.unit[j]
	if lower == p.lower[j] && upper == p.upper[j] {
		return
	}
	looser := lower < p.lower[j] || upper > p.upper[j]
	p.stale = p.stale || p.place[j] >= p.live || looser && len(p.basic) < len(p.rows)
	p.lower[j], p.upper[j] = lower, upper
}

// Bounds returns the current bounds of variable j.
func (p *LP) Bounds(j int) (lower, upper float64) {
	return p.lower[j] * p.unit[j], p.upper[j] * p.unit[j]
}

// Rows returns the rows, which must not be changed.
func (p *LP) Rows() []Row { return p.rows }

// AddRow appends a row, whose entries it keeps without a copy.
func (p *LP) AddRow(row Row) {
	p.thaw()
	largest, size := 0.0, 0.0
	for _, e := range row.Entries {
		largest = max(largest, math.Abs(e.Coef)*p.unit[e.Pos])
		size += math.Abs(e.Coef) * p.size[e.Pos]
	}
	i := len(p.rows)
	p.rows, p.duals, p.norm = append(p.rows, row), append(p.duals, 0), append(p.norm, 0)
	p.addVariable(powerOfTwo(largest), size, 0, 0, ^i)
	p.basic = append(p.basic, p.n+i)
	p.table = slices.Grow(p.table, p.n)[:(i+1)*p.n]
	p.SetRowBounds(i, row.Lo, row.Hi)
	p.express(i)
}

// SetRowBounds changes the limits of row i.
func (p *LP) SetRowBounds(i int, lo, hi float64) {
	v := p.n + i
	p.stale = p.stale || p.place[v] == frozen
	p.rows[i].Lo, p.rows[i].Hi = lo, hi
	// An open side gets a limit that no point of the box comes near.
	far := 2*p.size[v]/p.unit[v] + 1
	p.lower[v], p.upper[v] = min(max(lo/p.unit[v], -far), far), min(max(hi/p.unit[v], -far), far)
}

// Binding reports whether row i is held at one of its limits by the basis.
func (p *LP) Binding(i int) bool { return p.place[p.n+i] >= 0 }

// DropRows removes the rows for which drop, called once with each index in order, says so. The
// others keep their order. An optimal basis stays optimal if no binding row goes.
func (p *LP) DropRows(drop func(i int) bool) {
	p.thaw()
	renamed, kept := make([]int, len(p.x)), 0
	for v := range renamed {
		renamed[v] = kept
		if v >= p.n && drop(v-p.n) {
			renamed[v] = -1
		} else {
			kept++
		}
	}
	for v, name := range renamed {
		if name < 0 {
			p.eliminate(v)
		}
	}
	for v, name := range renamed {
		if name < p.n {
			continue
		}
		p.rows[name-p.n], p.duals[name-p.n] = p.rows[v-p.n], p.duals[v-p.n]
		p.unit[name], p.size[name], p.place[name] = p.unit[v], p.size[v], p.place[v]
		p.lower[name], p.upper[name], p.x[name] = p.lower[v], p.upper[v], p.x[v]
		if at := p.place[name]; at >= 0 {
			p.nonbasic[at] = name
		} else {
			p.basic[^at] = name
		}
	}
	p.rows, p.duals = p.rows[:kept-p.n], p.duals[:kept-p.n]
	p.unit, p.size, p.place = p.unit[:kept], p.size[:kept], p.place[:kept]
	p.lower, p.upper, p.x = p.lower[:kept], p.upper[:kept], p.x[:kept]
}

// Value returns xⱼ in the current basic solution.
func (p *LP) Value(j int) float64 { return p.x[j] * p.unit[j] }

// Point writes the current basic solution to x.
func (p *LP) Point(x []float64) {
	for j := range p.n {
		x[j] = p.Value(j)
	}
}

// Activity returns the value of row i in the current basic solution, unless the row is frozen.
func (p *LP) Activity(i int) float64 { return p.Value(p.n + i) }

// Objective returns the cost of the current basic solution. It proves nothing: see [LP.Bound].
func (p *LP) Objective() float64 {
	sum := 0.0
	for j, c := range p.cost {
		sum += c * p.Value(j)
	}
	return sum
}
