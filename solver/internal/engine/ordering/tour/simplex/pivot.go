package simplex

import "math"

// This file is one pivot, after Koberstein, "The dual simplex method: techniques for a fast and stable
// implementation".

// A breakpoint is a nonbasic variable whose reduced cost changes sign after a dual step of slack/pivot.
type breakpoint struct {
	variable     int
	slack, pivot float64 // both are sizes
}

const (
	// An entry of the pivot row below this cannot be a pivot.
	leastEntry = 1e-7
	// The pivot is computed from its row and from its column. The factors are renewed if those differ by this share.
	mostDrift = 1e-7
	// Rounding could take a steepest-edge weight to 0 or below.
	leastWeight = 1e-4
)

// leaving picks the steepest edge: the row whose violated bound is furthest from the basic solution.
// The excess is negative below the lower bound. If no bound is violated, the row is −1.
func (p *LP) leaving() (row int, excess float64) {
	row, steepest := -1, 0.0
	for i, j := range p.head {
		v := &p.variables[j]
		over := v.value - v.upper
		if over <= primalTolerance {
			over = v.value - v.lower
			if over >= -primalTolerance {
				continue
			}
		}
		if over*over > steepest*v.weight {
			row, excess, steepest = i, over, over*over/v.weight
		}
	}
	return row, excess
}

// computePivotRow finds a row of the inverse, times the sign, and its products with the nonbasic columns.
func (p *LP) computePivotRow(row int, sign float64) {
	w := &p.work
	clear(w.inverseRow)
	w.inverseRow[row] = sign
	p.factors.solveTransposed(w.inverseRow)
	pivotRow, dense, steps := w.pivotRow[:0], w.dense, p.n
	for i, multiplier := range w.inverseRow {
		if math.Abs(multiplier) < negligible {
			continue
		}
		for _, e := range p.rows[i] {
			dense[e.Index] += multiplier * e.Value
		}
		steps += len(p.rows[i])
		if !p.variables[p.n+i].basic {
			pivotRow = append(pivotRow, Entry{p.n + i, -multiplier})
		}
	}
	for j, product := range dense {
		if product == 0 {
			continue
		}
		dense[j] = 0
		if math.Abs(product) > negligible && !p.variables[j].basic {
			pivotRow = append(pivotRow, Entry{j, product})
		}
	}
	w.pivotRow = pivotRow
	p.Steps += int64(steps + 4*len(pivotRow) + 2*p.factors.size() + 12*len(p.rows))
}

// entering is the bound-flipping ratio test with Harris's tolerance. Along the dual step the objective
// is concave, and each breakpoint lowers its slope by what flipping that variable repairs. It returns
// the entry of the pivot row at which the slope runs out, or an index of −1 if it never does, and leaves
// the variables that it passed in flips.
func (p *LP) entering(slope float64) Entry {
	w := &p.work
	points := w.breakpoints[:0]
	for _, e := range w.pivotRow {
		v := &p.variables[e.Index]
		if pivot := e.Value * v.way; pivot > leastEntry {
			points = append(points, breakpoint{e.Index, v.reduced * v.way, pivot})
		}
	}
	w.breakpoints, w.flips = points, w.flips[:0]
	for len(points) > 0 {
		reach := math.Inf(1)
		for _, b := range points {
			if b.slack+dualTolerance < reach*b.pivot {
				reach = (b.slack + dualTolerance) / b.pivot
			}
		}
		var chosen breakpoint
		passed, beyond := len(w.flips), points[:0]
		for _, b := range points {
			if b.slack/b.pivot > reach {
				beyond = append(beyond, b)
				continue
			}
			slope -= b.pivot * (p.variables[b.variable].upper - p.variables[b.variable].lower)
			w.flips = append(w.flips, b.variable)
			if b.pivot > chosen.pivot {
				chosen = b
			}
		}
		if len(beyond) == len(points) {
			break // only a NaN does this
		}
		if slope <= primalTolerance {
			w.flips = w.flips[:passed]
			return Entry{chosen.variable, chosen.pivot * p.variables[chosen.variable].way}
		}
		points = beyond
	}
	return Entry{Index: -1}
}

// exchange sends the variable of a row to its violated bound and out of the basis, and takes another in.
// It does nothing and returns false if the factors are too inexact for that.
func (p *LP) exchange(row int, excess float64, entering Entry) bool {
	w, sign := &p.work, math.Copysign(1, excess)
	clear(w.column)
	p.addColumn(w.column, entering.Index, 1)
	p.factors.solve(w.column)
	pivot := w.column[row]
	drifted := math.Abs(pivot-sign*entering.Value) > mostDrift*math.Abs(pivot)
	if drifted && len(p.factors.updates.etas) > 0 || pivot == 0 {
		return false
	}
	p.flip()
	in, out := &p.variables[entering.Index], &p.variables[p.head[row]]
	dualStep := max(in.reduced/entering.Value, 0)
	for _, e := range w.pivotRow {
		p.variables[e.Index].reduced -= dualStep * e.Value
	}
	before := out.value
	out.basic, out.reduced = false, -sign*dualStep
	out.rest(excess > 0)
	step := (before - out.value) / pivot
	in.basic, in.reduced, in.way = true, 0, 0
	in.value += step
	in.weight = p.moveBasics(row, step, sign)
	p.head[row] = entering.Index
	p.factors.update(row, w.column)
	p.Pivots++
	return true
}

// flip moves the variables that the ratio test passed to their other bounds.
func (p *LP) flip() {
	w := &p.work
	if len(w.flips) == 0 {
		return
	}
	clear(w.spare)
	for _, j := range w.flips {
		v := &p.variables[j]
		p.addColumn(w.spare, j, v.way*(v.upper-v.lower))
		v.rest(v.way > 0)
	}
	p.factors.solve(w.spare)
	for i, change := range w.spare {
		if change != 0 {
			p.variables[p.head[i]].value -= change
		}
	}
}

// moveBasics lets the other basic variables follow the entering one, and updates their weights (Forrest
// and Goldfarb, "Steepest-edge simplex algorithms for linear programming"). It returns the new weight of the row.
func (p *LP) moveBasics(row int, step, sign float64) float64 {
	w, weight := &p.work, 0.0
	for i, x := range w.inverseRow {
		w.spare[i] = sign * x
		weight += x * x
	}
	p.factors.solve(w.spare)
	inverse := 1 / w.column[row]
	for i, x := range w.column {
		if x == 0 || i == row {
			continue
		}
		v, share := &p.variables[p.head[i]], x*inverse
		v.value -= step * x
		v.weight += share * (share*weight - 2*w.spare[i])
		if v.weight < leastWeight {
			v.weight = leastWeight
		}
	}
	return max(weight*inverse*inverse, leastWeight)
}
