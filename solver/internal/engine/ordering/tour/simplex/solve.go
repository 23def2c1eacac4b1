package simplex

import (
	"math"
	"slices"
)

// A Status says how a solve ended.
type Status int

// The statuses.
const (
	Optimal    Status = iota // within the tolerances
	Infeasible               // see [LP.Ray]
	CutOff                   // the objective has passed the cutoff
	Unfinished               // stopped, or out of pivots
	unsteady                 // the factors have lost their accuracy
)

const (
	primalTolerance = 1e-8
	dualTolerance   = 1e-10 // far below the perturbation
	// The objective and the stop signal are looked at after this many pivots.
	batch = 16
)

// A workspace holds vectors that are reused from pivot to pivot.
type workspace struct {
	inverseRow, column, spare []float64 // one number for each row
	dense                     []float64 // one for each column; all 0 between uses
	pivotRow                  []Entry
	breakpoints               []breakpoint
	flips, counts, basic      []int
	entries                   []Entry
	savedVariables            []variable
	savedHead                 []int
}

// Solve runs the dual simplex from the current basis. It asks goOn after every few pivots.
func (p *LP) Solve(cutoff float64, goOn func() bool) Status {
	p.prepare(p.reshaped || !p.perturbed)
	const pivotsPerVariable = 20 // only cycling takes more
	for left := pivotsPerVariable * len(p.variables); left > 0 && goOn(); left -= batch {
		status := p.iterate(batch)
		switch {
		case status == Optimal || status == Infeasible:
			return status
		case status == unsteady || p.factors.worn():
			p.prepare(true)
		}
		if p.Objective() > cutoff {
			return CutOff
		}
	}
	return Unfinished
}

// Probe estimates the objective with basic column j fixed at a value, by a few pivots that it then
// takes back (strong branching). It follows a solve.
func (p *LP) Probe(j int, value float64, pivots int) float64 {
	if len(p.factors.updates.etas) > 0 {
		p.prepare(true)
	}
	w := &p.work
	w.savedVariables, w.savedHead = append(w.savedVariables[:0], p.variables...), append(w.savedHead[:0], p.head...)
	p.SetBounds(j, value, value)
	objective := math.Inf(1)
	if p.iterate(pivots) != Infeasible {
		objective = p.Objective()
	}
	copy(p.variables, w.savedVariables)
	copy(p.head, w.savedHead)
	p.factors.updates.truncate(0)
	p.Steps += int64(4 * len(p.variables))
	return objective
}

func (p *LP) iterate(pivots int) Status {
	for range pivots {
		row, excess := p.leaving()
		if row < 0 {
			return Optimal
		}
		p.computePivotRow(row, math.Copysign(1, excess))
		entering := p.entering(math.Abs(excess))
		if entering.Index < 0 {
			return Infeasible
		}
		if !p.exchange(row, excess, entering) {
			return unsteady
		}
	}
	return Unfinished
}

// prepare computes the reduced costs and a dual feasible basic solution afresh.
func (p *LP) prepare(refactor bool) {
	if p.reshaped {
		p.transpose()
		w, m := &p.work, len(p.rows)
		w.inverseRow, w.column, w.spare = zeroed(w.inverseRow, m), zeroed(w.column, m), zeroed(w.spare, m)
		w.dense = zeroed(w.dense, p.n)
		p.reshaped = false
	}
	if refactor {
		p.refactor()
	}
	duals, values := p.work.spare, p.work.column
	for i, j := range p.head {
		duals[i] = p.costOf(&p.variables[j])
	}
	p.factors.solveTransposed(duals)
	clear(values)
	for j := range p.variables {
		v := &p.variables[j]
		if v.basic {
			v.reduced, v.way = 0, 0
			continue
		}
		v.reduced = p.costOf(v)
		for _, e := range p.columns[j] {
			v.reduced -= duals[e.Index] * e.Value
		}
		tied := math.Abs(v.reduced) <= 4*dualTolerance // the ratio test lets a sign go this wrong
		v.rest(tied && v.value >= v.upper || !tied && v.reduced < 0)
		if v.value != 0 {
			p.addColumn(values, j, -v.value)
		}
	}
	p.factors.solve(values)
	for i, j := range p.head {
		p.variables[j].value = values[i]
	}
	p.Steps += int64(2*len(p.work.entries) + 4*len(p.variables))
}

func (p *LP) costOf(v *variable) float64 {
	if p.perturbed {
		return v.cost + v.jitter
	}
	return v.cost
}

// rest puts a nonbasic variable at one of its bounds.
func (v *variable) rest(atUpper bool) {
	v.value, v.way = v.lower, 1
	if atUpper {
		v.value, v.way = v.upper, -1
	}
	if v.lower == v.upper {
		v.way = 0
	}
}

func (p *LP) addColumn(sum []float64, j int, factor float64) {
	for _, e := range p.columns[j] {
		sum[e.Index] += factor * e.Value
	}
}

// refactor computes new factors. Columns that depend on the others give way to the variables of rows.
func (p *LP) refactor() {
	const stepsPerEntry = 30
	basic := p.work.basic[:0]
	for j := range p.variables {
		if p.variables[j].basic {
			basic = append(basic, j)
		}
	}
	p.work.basic, p.head = basic, zeroed(p.head, len(p.rows))
	for i := range p.head {
		p.head[i] = unpivoted
	}
	for column, row := range p.factors.factorize(p.columns, basic, len(p.rows)) {
		p.variables[basic[column]].basic = row != unpivoted
		if row != unpivoted {
			p.head[row] = basic[column]
		}
	}
	p.Steps += int64(stepsPerEntry * (p.factors.size() + len(p.rows)))
	if len(basic) == len(p.rows) && !slices.Contains(p.head, unpivoted) {
		return
	}
	for i, j := range p.head {
		if j == unpivoted {
			p.variables[p.n+i].basic, p.variables[p.n+i].weight = true, 1
		}
	}
	p.refactor()
}
