package relax

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/model/short"
)

// A master is the programme over the vertices priced so far, with its multipliers held in a box:
//
//	min Σ μₖfₖ + Σ highᵣ·pᵣ − Σ lowᵣ·qᵣ   with   Σ μₖgₖ − p + q = 0,  Σ μₖ = 1,  μ, p, q ≥ 0.
//
// It is always feasible, and the dual of row r is minus a multiplier in [lowᵣ, highᵣ]. The method is
// the primal simplex with an explicit inverse, as there are few rows and each round adds one column.
type master struct {
	size      int       // sides + 1
	low, high []float64 // the box
	columns   []float64 // for each vertex: g, then 1
	costs     []float64
	basic     []bool // for each vertex
	count     int    // vertices in use
	oldest    int    // where to look for a vertex to replace

	basis   []int     // a vertex k ≥ 0, or ^(2r) for pᵣ, or ^(2r+1) for qᵣ
	inverse []float64 // row by row; its last column is the basic solution
	duals   []float64
	ray     []float64
	pivots  int // since the inverse was built
}

const (
	// Columns are scaled to about 1, so smaller pivots are rounding error.
	pivotTolerance = 1e-11
	// A reduced cost counts as negative below this, relative to the multipliers.
	costTolerance = 1e-13
)

func newMaster(sides int) *master {
	size, capacity := sides+1, 3*sides+12
	return &master{
		size: size, low: make([]float64, sides), high: make([]float64, sides),
		columns: make([]float64, capacity*size), costs: make([]float64, capacity), basic: make([]bool, capacity),
		basis: make([]int, size), inverse: make([]float64, size*size), duals: make([]float64, size), ray: make([]float64, size),
	}
}

func (m *master) column(k int) []float64     { return m.columns[k*m.size:][:m.size] }
func (m *master) inverseRow(r int) []float64 { return m.inverse[r*m.size:][:m.size] }

// level returns the value of the variable that is basic in row r.
func (m *master) level(r int) float64 { return m.inverse[(r+1)*m.size-1] }

// vacancy returns a place for a new vertex, dropping an old one that is not basic if need be.
func (m *master) vacancy() int {
	if m.count < len(m.costs) {
		m.count++
		m.basic[m.count-1] = false
		return m.count - 1
	}
	for {
		m.oldest = (m.oldest + 1) % m.count
		if !m.basic[m.oldest] {
			return m.oldest
		}
	}
}

// restart takes the basis of vertex k alone, with p or q making up each row.
func (m *master) restart(k int) {
	clear(m.inverse)
	clear(m.basic)
	last := m.size - 1
	for r, g := range m.column(k)[:last] {
		row := m.inverseRow(r)
		if g > 0 {
			m.basis[r], row[r], row[last] = ^(2 * r), -1, g
		} else {
			m.basis[r], row[r], row[last] = ^(2*r + 1), 1, -g
		}
	}
	m.basis[last], m.basic[k], m.inverseRow(last)[last], m.pivots = k, true, 1, 0
}

func (m *master) cost(variable int) float64 {
	switch {
	case variable >= 0:
		return m.costs[variable]
	case ^variable%2 == 0:
		return m.high[^variable/2]
	}
	return -m.low[^variable/2]
}

// solve pivots to the optimum, or for a bounded while, and returns the value.
func (m *master) solve(stopped func() bool) float64 {
	if m.pivots > 200+20*m.size { // shed the error that has built up
		m.restart(slices.Max(m.basis))
	}
	clear(m.duals)
	for r, variable := range m.basis {
		if cost := m.cost(variable); cost != 0 {
			short.AddScaled(m.duals, cost, m.inverseRow(r))
		}
	}
	for range 20 + 10*m.size {
		variable, reduced := m.entering()
		if reduced == 0 || !m.pivot(variable, reduced) || stopped() {
			break
		}
	}
	return m.duals[m.size-1]
}

// entering returns the variable with the most negative reduced cost; that is 0 if there is none.
func (m *master) entering() (variable int, reduced float64) {
	size := 1.0
	for r := range m.low {
		size += math.Abs(m.duals[r])
		if d := m.high[r] + m.duals[r]; d < reduced {
			variable, reduced = ^(2 * r), d
		}
		if d := -m.low[r] - m.duals[r]; d < reduced {
			variable, reduced = ^(2*r + 1), d
		}
	}
	for k, basic := range m.basic[:m.count] {
		if !basic {
			if d := m.costs[k] - short.Dot(m.column(k), m.duals); d < reduced {
				variable, reduced = k, d
			}
		}
	}
	if reduced > -costTolerance*size {
		return 0, 0
	}
	return variable, reduced
}

func (m *master) pivot(variable int, reduced float64) bool {
	leaving, step := -1, math.Inf(1)
	for r := range m.ray {
		row := m.inverseRow(r)
		if variable >= 0 {
			m.ray[r] = short.Dot(row, m.column(variable))
		} else {
			m.ray[r] = row[^variable/2] * float64(^variable%2*2-1)
		}
		// The small addition prefers large pivots among ties.
		if rate := m.ray[r]; rate > pivotTolerance && m.level(r)+1e-14 < step*rate {
			leaving, step = r, (m.level(r)+1e-14)/rate
		}
	}
	if leaving < 0 {
		return false
	}
	pivotRow, scale := m.inverseRow(leaving), 1/m.ray[leaving]
	pivotRow[m.size-1] = max(pivotRow[m.size-1], 0)
	for c := range pivotRow {
		pivotRow[c] *= scale
	}
	for r, rate := range m.ray {
		if r != leaving && rate != 0 {
			short.AddScaled(m.inverseRow(r), -rate, pivotRow)
		}
	}
	short.AddScaled(m.duals, reduced, pivotRow)
	if old := m.basis[leaving]; old >= 0 {
		m.basic[old] = false
	}
	m.basis[leaving] = variable
	if variable >= 0 {
		m.basic[variable] = true
	}
	m.pivots++
	return true
}

// pressed reports whether the box holds a multiplier back: then the mixture of vertices breaks a
// constraint, or leaves one slack that is priced, and the value is no limit on the bound.
func (m *master) pressed() bool {
	for r, variable := range m.basis {
		if variable < 0 && m.cost(variable) != 0 && m.level(r) > 1e-13 {
			return true
		}
	}
	return false
}
