package lp

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// A basis writes the basic variables in terms of the nonbasic ones:
//
//	x[basic[i]] = Σₖ table[i·n + k]·x[nonbasic[k]],  cost = Σₖ d[k]·x[nonbasic[k]].
//
// Only the first live columns are kept up to date; the rest belong to frozen variables. A frozen
// row has no line at all.
type basis struct {
	table           []float64
	d               []float64
	norm            []float64 // for each line of the table, 1 + its squared length; 0 if not known
	basic, nonbasic []int
	place           []int // for each variable, its column, or ^line if it is basic
	x, lower, upper []float64

	live   int
	age    int  // pivots since the table was computed from the rows
	stale  bool // whether the table must be computed afresh
	priced bool // whether d agrees with the costs
}

const (
	// In the scaled table, an entry below this is taken for the residue of a cancellation.
	negligible = 1e-13
	// A pivot below this would wreck the table.
	leastPivot = 1e-9
	// A pivot line with under one entry in this many is applied entry by entry.
	sparseShare = 4
)

func (p *LP) line(i int) []float64 { return p.table[i*p.n:][:p.live] }

// express fills line i, in which the variable of row i is basic.
func (p *LP) express(i int) {
	line, v := p.line(i), p.n+i
	clear(line)
	p.x[v], p.norm[i] = 0, 0
	for _, e := range p.rows[i].Entries {
		coef := e.Coef * p.unit[e.Pos] / p.unit[v]
		p.x[v] += coef * p.x[e.Pos]
		if at := p.place[e.Pos]; at < 0 {
			floats.AddScaled(line, coef, p.line(^at))
		} else if at < p.live {
			line[at] += coef
		}
	}
}

// move sets the nonbasic variable of column k, and lets the basic ones follow.
func (p *LP) move(k int, to float64) {
	step := to - p.x[p.nonbasic[k]]
	p.x[p.nonbasic[k]] = to
	for i, v := range p.basic {
		p.x[v] += step * p.table[i*p.n+k]
	}
}

// pivot exchanges the variables of line r and column k. No value changes.
func (p *LP) pivot(r, k int) {
	source := p.line(r)
	inverse := 1 / source[k]
	source[k] = -1
	support := p.support[:0]
	for j, a := range source {
		if math.Abs(a) < negligible {
			source[j] = 0
		} else {
			source[j], support = -a*inverse, append(support, j)
		}
	}
	for i := range p.basic {
		if i != r && p.table[i*p.n+k] != 0 {
			substitute(p.line(i), source, support, k)
			p.norm[i] = 0
		}
	}
	substitute(p.d[:p.live], source, support, k)
	p.basic[r], p.nonbasic[k] = p.nonbasic[k], p.basic[r]
	p.place[p.basic[r]], p.place[p.nonbasic[k]] = ^r, k
	p.norm[r] = 0
	p.age++
}

// substitute replaces the variable of column k in a line by the source line.
func substitute(line, source []float64, support []int, k int) {
	factor := line[k]
	line[k] = 0
	switch {
	case math.Abs(factor) < negligible:
	case len(support)*sparseShare < len(source):
		for _, j := range support {
			line[j] += factor * source[j]
		}
	default:
		floats.AddScaled(line, factor, source)
	}
}

// refactor computes the table afresh by Gauss-Jordan elimination with partial pivoting. A variable
// that finds no pivot, or whose turn comes after a stop, leaves the basis.
func (p *LP) refactor(stopped func() bool) {
	// Until its turn, a variable that must change sides is marked in a spare array.
	entering, leaving := p.reduced, p.duals
	for j := range p.n {
		entering[j] = float64(min(p.place[j], 0))
		p.nonbasic[j], p.place[j] = j, j
	}
	p.live, p.basic, p.norm = p.n, p.basic[:len(p.rows)], p.norm[:len(p.rows)]
	for i := range p.rows {
		v := p.n + i
		leaving[i] = float64(max(p.place[v]+1, 0))
		value := p.x[v]
		p.basic[i], p.place[v] = v, ^i
		p.express(i)
		p.x[v] = value
	}
	for j := range p.n {
		if entering[j] == 0 || stopped() {
			continue
		}
		r, largest := -1, leastPivot
		for i, marked := range leaving {
			if a := math.Abs(p.table[i*p.n+j]); marked != 0 && a > largest {
				r, largest = i, a
			}
		}
		if r >= 0 {
			p.pivot(r, j)
			leaving[r] = 0
		}
	}
	for k, v := range p.nonbasic {
		p.d[k] = p.x[v]
	}
	for i, v := range p.basic {
		p.x[v] = floats.Dot(p.line(i), p.d)
	}
	p.age, p.stale, p.priced = 0, false, false
}

// price computes the reduced costs from the table.
func (p *LP) price() {
	d := p.d[:p.live]
	clear(d)
	for j, c := range p.cost {
		c *= p.unit[j] / p.costUnit
		if at := p.place[j]; at < 0 && c != 0 {
			floats.AddScaled(d, c, p.line(^at))
		} else if at >= 0 && at < p.live {
			d[at] += c
		}
	}
	p.priced = true
}

// eliminate makes the variable of a row basic, and removes its line.
func (p *LP) eliminate(v int) {
	if k := p.place[v]; k >= 0 {
		r, largest := 0, -1.0
		for i := range p.basic {
			if a := math.Abs(p.table[i*p.n+k]); a > largest {
				r, largest = i, a
			}
		}
		p.pivot(r, k)
	}
	p.removeLine(^p.place[v])
	p.table = p.table[:len(p.basic)*p.n]
}

func (p *LP) removeLine(r int) {
	last := len(p.basic) - 1
	copy(p.line(r), p.line(last))
	p.basic[r], p.norm[r] = p.basic[last], p.norm[last]
	p.place[p.basic[r]] = ^r
	p.basic, p.norm = p.basic[:last], p.norm[:last]
}
