// Package simplex is a revised dual simplex on sparse factors. It solves
//
//	minimise c·x  subject to  loᵢ ≤ aᵢ·x ≤ hiᵢ,  lⱼ ≤ xⱼ ≤ uⱼ,
//
// where every limit is finite, so that any basis becomes dual feasible by flipping variables to their
// other bound. The basis therefore survives any change of rows, columns and bounds.
//
// Package lp does the same on a dense tableau, which is quicker for a few rows. The programme of a tour
// has a row for each city and two or three entries in a column, and its columns come and go.
//
// The caller scales costs and rows to a size of about 1. Nothing here is a proof: the multipliers are
// only proposals for one.
package simplex

import "slices"

// An Entry is a coefficient of a row or of a column.
type Entry struct {
	Index int
	Value float64
}

// A variable is a column xⱼ, or the value sᵢ of a row, with Ax − s = 0.
type variable struct {
	value, reduced float64
	way            float64 // in which it can move while nonbasic: 1 or −1; 0 if it is basic or fixed
	lower, upper   float64
	weight         float64 // while basic: the squared length of its row of the inverse
	cost, jitter   float64
	basic          bool
}

// An LP is a linear programme with its current basis, for one thread.
type LP struct {
	// Pivots and Steps count the work so far. A step is about one multiplication.
	Pivots, Steps int64

	n         int        // columns
	variables []variable // the columns, and then the rows
	rows      [][]Entry
	columns   [][]Entry // of all variables; derived from rows
	reshaped  bool      // whether columns and factors are out of date
	perturbed bool
	random    uint64

	head    []int // the basic variable of each row
	factors factors
	work    workspace
}

// New returns a programme with no rows and no columns.
func New() *LP { return &LP{perturbed: true} }

// Clone returns a copy for another thread, with its counters at 0.
func (p *LP) Clone() *LP {
	return &LP{n: p.n, variables: slices.Clone(p.variables), rows: slices.Clone(p.rows), reshaped: true, perturbed: true, random: p.random}
}

// Each cost is raised by a random amount of up to this size. That breaks the ties which make the
// simplex stall, and which let cuts chase a solution round a face of equal cost.
const perturbation = 1e-6

// AddColumns appends variables between 0 and 1. SetRow gives them their coefficients.
func (p *LP) AddColumns(costs []float64) {
	added := make([]variable, len(costs))
	for j, cost := range costs {
		p.random = p.random*6364136223846793005 + 1442695040888963407 // Knuth's linear congruence
		added[j] = variable{upper: 1, cost: cost, jitter: perturbation * float64(p.random>>11) * 0x1p-53}
	}
	p.variables = slices.Insert(p.variables, p.n, added...)
	p.n += len(costs)
	p.reshaped = true
}

// DropColumns removes the marked columns, none of which is basic. SetRow must follow for every row.
func (p *LP) DropColumns(marked []bool) {
	p.variables = append(Unmarked(p.variables[:p.n], marked), p.variables[p.n:]...)
	p.n = len(p.variables) - len(p.rows)
	p.reshaped = true
}

// AddRow appends a row. It keeps the entries without a copy, and never changes them.
func (p *LP) AddRow(entries []Entry, lo, hi float64) {
	p.rows = append(p.rows, entries)
	p.variables = append(p.variables, variable{lower: lo, upper: hi, basic: true, weight: 1})
	p.reshaped = true
}

// SetRow replaces the entries of row i.
func (p *LP) SetRow(i int, entries []Entry) {
	p.rows[i] = entries
	p.reshaped = true
}

// DropRows removes the marked rows, none of which binds.
func (p *LP) DropRows(marked []bool) {
	p.rows = Unmarked(p.rows, marked)
	p.variables = p.variables[:p.n+len(Unmarked(p.variables[p.n:], marked))]
	p.reshaped = true
}

// Unmarked moves the items that are not marked to the front, in order, and returns them.
func Unmarked[T any](items []T, marked []bool) []T {
	kept := items[:0]
	for i, item := range items {
		if !marked[i] {
			kept = append(kept, item)
		}
	}
	return kept
}

// SetBounds confines column j.
func (p *LP) SetBounds(j int, lower, upper float64) {
	p.variables[j].lower, p.variables[j].upper = lower, upper
}

// Bounds returns the limits of column j.
func (p *LP) Bounds(j int) (lower, upper float64) { return p.variables[j].lower, p.variables[j].upper }

// Perturb turns the perturbation of the costs on or off. It starts on.
func (p *LP) Perturb(on bool) { p.perturbed = on }

// ForgetBasis makes the next solve start from nothing.
func (p *LP) ForgetBasis() {
	for j := range p.variables {
		p.variables[j].basic, p.variables[j].weight = j >= p.n, 1
	}
	p.reshaped = true
}

// Value returns column j of the current basic solution.
func (p *LP) Value(j int) float64 { return p.variables[j].value }

// Basic reports whether column j is in the basis.
func (p *LP) Basic(j int) bool { return p.variables[j].basic }

// Binds reports whether the basis holds row i at one of its limits.
func (p *LP) Binds(i int) bool { return !p.variables[p.n+i].basic }

// Dual returns the multiplier of row i: positive where its lower limit binds.
func (p *LP) Dual(i int) float64 { return p.variables[p.n+i].reduced }

// Ray returns the multipliers that show the rows to be [Infeasible], after a solve that said so.
func (p *LP) Ray() []float64 { return p.work.inverseRow }

// Objective returns the cost of the current basic solution, without the perturbation.
func (p *LP) Objective() float64 {
	sum := 0.0
	for j := range p.variables[:p.n] {
		sum += p.variables[j].cost * p.variables[j].value
	}
	return sum
}

// transpose derives the columns from the rows.
func (p *LP) transpose() {
	counts, total := zeroed(p.work.counts, len(p.variables)), len(p.rows)
	for i, row := range p.rows {
		for _, e := range row {
			counts[e.Index]++
		}
		counts[p.n+i] = 1
		total += len(row)
	}
	p.work.counts, p.work.entries = counts, zeroed(p.work.entries, total)
	p.columns = p.columns[:0]
	free := p.work.entries
	for _, count := range counts {
		p.columns, free = append(p.columns, free[:0:count]), free[count:]
	}
	for i, row := range p.rows {
		for _, e := range row {
			p.columns[e.Index] = append(p.columns[e.Index], Entry{i, e.Value})
		}
		p.columns[p.n+i] = append(p.columns[p.n+i], Entry{i, -1})
	}
	p.Steps += int64(4 * total)
}

// zeroed returns so many zero values, in the buffer if it has room.
func zeroed[T any](buffer []T, size int) []T {
	buffer = slices.Grow(buffer[:0], size)[:size]
	clear(buffer)
	return buffer
}
