package relax

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/model/short"
)

// A restrictedMaster is the Dantzig–Wolfe master programme over the vertices priced so far. Vertex k
// has cost fₖ and breaks the sides by gₖ. The columns p and q are boxstep's, and hold the duals in a box:
//
//	min Σ μₖfₖ + Σ highᵣ·pᵣ − Σ lowᵣ·qᵣ   with   Σ μₖgₖ − p + q = 0,  Σ μₖ = 1,  μ, p, q ≥ 0.
//
// It is always feasible, and the dual of row r is minus a multiplier in [lowᵣ, highᵣ]. The method is
// the revised primal simplex with an explicit inverse, as there are few rows and each round adds one column.
type restrictedMaster struct {
	size      int       // sides + 1
	low, high []float64 // the box
	columns   []float64 // for each vertex: g, then 1
	costs     []float64
	basic     []bool // for each vertex
	count     int    // vertices in use
	oldest    int    // where to look for a vertex to replace

	basis   []variable // for each row
	inverse []float64  // row by row; its last column is the basic solution
	duals   []float64
	ray     []float64 // the entering column in terms of the basis
	pivots  int       // since the inverse was built
}

// A variable is a column of the master: the weight μₖ of vertex k ≥ 0, or below 0 one of the box's.
// They count down p₀, q₀, p₁, q₁, …, so that a basis is one slice of small integers.
type variable int

// excess returns pᵣ, by which the mixture may break side r at the box's highest price.
func excess(r int) variable { return variable(-1 - 2*r) }

// shortfall returns qᵣ, by which the mixture may stay short of side r at the box's lowest price.
func shortfall(r int) variable { return variable(-2 - 2*r) }

func (v variable) isVertex() bool { return v >= 0 }
func (v variable) isExcess() bool { return v < 0 && v%2 != 0 }

// side returns the r of pᵣ or qᵣ.
func (v variable) side() int { return int(-1-v) / 2 }

const (
	// A basic variable is allowed to fall this far below 0, so that the ratio test prefers large pivots
	// among ties, as in Harris's.
	levelSlack = 1e-14
	// A basic variable below this is 0 but for rounding.
	leastLevel = 1e-13
	// Columns are scaled to about 1, so smaller pivots are rounding error.
	pivotTolerance = 1e-11
	// A reduced cost counts as negative below this, relative to the multipliers.
	costTolerance = 1e-13
)

func newMaster(sides int) *restrictedMaster {
	size, capacity := sides+1, 3*sides+12
	return &restrictedMaster{
		size: size, low: make([]float64, sides), high: make([]float64, sides),
		columns: make([]float64, capacity*size), costs: make([]float64, capacity), basic: make([]bool, capacity),
		basis: make([]variable, size), inverse: make([]float64, size*size), duals: make([]float64, size), ray: make([]float64, size),
	}
}

func (m *restrictedMaster) column(k int) []float64     { return m.columns[k*m.size:][:m.size] }
func (m *restrictedMaster) inverseRow(r int) []float64 { return m.inverse[r*m.size:][:m.size] }

// level returns the value of the variable that is basic in row r.
func (m *restrictedMaster) level(r int) float64 { return m.inverse[(r+1)*m.size-1] }

// vacancy returns a place for a new vertex, dropping an old one that is not basic if need be.
func (m *restrictedMaster) vacancy() int {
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
func (m *restrictedMaster) restart(k int) {
	clear(m.inverse)
	clear(m.basic)
	last := m.size - 1
	for r, g := range m.column(k)[:last] {
		row := m.inverseRow(r)
		if g > 0 {
			m.basis[r], row[r], row[last] = excess(r), -1, g
		} else {
			m.basis[r], row[r], row[last] = shortfall(r), 1, -g
		}
	}
	m.basis[last], m.basic[k] = variable(k), true
	m.inverseRow(last)[last] = 1
	m.pivots = 0
}

func (m *restrictedMaster) cost(v variable) float64 {
	switch {
	case v.isVertex():
		return m.costs[v]
	case v.isExcess():
		return m.high[v.side()]
	}
	return -m.low[v.side()]
}

// dot returns the product of a row with the variable's column.
func (m *restrictedMaster) dot(row []float64, v variable) float64 {
	switch {
	case v.isVertex():
		return short.Dot(row, m.column(int(v)))
	case v.isExcess():
		return -row[v.side()]
	}
	return row[v.side()]
}

// solve pivots to the optimum, or for a bounded while, and returns the value.
func (m *restrictedMaster) solve(stopped func() bool) float64 {
	if m.pivots > 200+20*m.size { // shed the error that has built up
		m.restart(int(slices.Max(m.basis)))
	}
	clear(m.duals)
	for r, v := range m.basis {
		if cost := m.cost(v); cost != 0 {
			short.AddScaled(m.duals, cost, m.inverseRow(r))
		}
	}
	for range 20 + 10*m.size {
		entering, reduced := m.entering()
		if reduced == 0 || !m.pivot(entering, reduced) || stopped() {
			break
		}
	}
	return m.duals[m.size-1]
}

// entering returns the variable with the most negative reduced cost (Dantzig's rule), or a cost of 0.
func (m *restrictedMaster) entering() (best variable, reduced float64) {
	size := 1.0
	for r := range m.low {
		size += math.Abs(m.duals[r])
		if d := m.high[r] + m.duals[r]; d < reduced {
			best, reduced = excess(r), d
		}
		if d := -m.low[r] - m.duals[r]; d < reduced {
			best, reduced = shortfall(r), d
		}
	}
	for k, basic := range m.basic[:m.count] {
		if !basic {
			if d := m.costs[k] - short.Dot(m.column(k), m.duals); d < reduced {
				best, reduced = variable(k), d
			}
		}
	}
	if reduced > -costTolerance*size {
		return 0, 0
	}
	return best, reduced
}

// pivot brings a variable into the basis, and fails if none can leave.
func (m *restrictedMaster) pivot(entering variable, reduced float64) bool {
	leaving, step := -1, math.Inf(1)
	for r := range m.ray {
		rate := m.dot(m.inverseRow(r), entering)
		m.ray[r] = rate
		room := m.level(r) + levelSlack
		if rate > pivotTolerance && room < step*rate {
			leaving, step = r, room/rate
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
	if old := m.basis[leaving]; old.isVertex() {
		m.basic[old] = false
	}
	m.basis[leaving] = entering
	if entering.isVertex() {
		m.basic[entering] = true
	}
	m.pivots++
	return true
}

// pressed reports whether the box holds a multiplier back: then the mixture of vertices breaks a
// constraint, or leaves one slack that is priced, and the value is no limit on the bound.
func (m *restrictedMaster) pressed() bool {
	for r, v := range m.basis {
		if !v.isVertex() && m.cost(v) != 0 && m.level(r) > leastLevel {
			return true
		}
	}
	return false
}
