package stages

import (
	"math/bits"
	"slices"
)

// Cuts are the costs between all pairs of items. Where a comes before b, they cost Order[a][b] plus
// Flow[a][b] times their distance. That is the sum of the Gaps between their positions, or of the Widths
// of the items between them. So each gap or width is paid by the flow that crosses it, which depends only
// on the set placed (Picard and Queyranne, "On the one-dimensional space allocation problem").
type Cuts struct {
	Flow, Order  []float64 // row by row; no entry of Order is negative
	Gaps, Widths []float64 // one at least is nil, and none is negative

	inflows, outflows, orders *rowSums // the last is nil if Order is all 0

	own []float64 // how far into each item lies the point that distances are measured from
}

func (c *compiler) cuts() *Cuts {
	if c.Cuts == nil {
		c.Cuts = &Cuts{Flow: make([]float64, c.N*c.N), Order: make([]float64, c.N*c.N)}
	}
	return c.Cuts
}

// prepare takes out of Order what a pair costs either way round, and returns the sum of that.
func (c *Cuts) prepare(n int) (constant float64) {
	for a := range n {
		for b := range a {
			least := min(c.Order[a*n+b], c.Order[b*n+a])
			c.Order[a*n+b] -= least
			c.Order[b*n+a] -= least
			constant += least
		}
	}
	if slices.Max(c.Order) > 0 {
		c.orders = newRowSums(matrix{c.Order, n, true})
	}
	c.inflows, c.outflows = newRowSums(matrix{c.Flow, n, false}), newRowSums(matrix{c.Flow, n, true})
	return constant
}

// HasDistances reports whether there are gaps or widths.
func (c *Cuts) HasDistances() bool { return c != nil && (c.Gaps != nil || c.Widths != nil) }

// Pulls sets for each item the flow to it from those placed.
func (c *Cuts) Pulls(placed Set, pulls []float64) { c.inflows.sum(placed, pulls) }

// AddCuts adds to the cost of each lane what the Cuts charge for its item. Those left include the lanes'.
func (s *Step) AddCuts(position int, placed Set, left []int) {
	c := s.program.Cuts
	for i, word := range placed {
		s.unplaced[i] = ^word
	}
	if c.orders != nil {
		c.orders.sum(s.unplaced, s.pushes)
		for lane, item := range s.Items {
			s.Costs[lane] += s.pushes[item]
		}
	}
	if c.Widths == nil && position >= len(c.Gaps) {
		return
	}
	c.Pulls(placed, s.pulls)
	cut := 0.0
	for _, item := range left {
		cut += s.pulls[item]
	}
	if c.Widths != nil {
		for lane, item := range s.Items {
			s.Costs[lane] += c.Widths[item] * (cut - s.pulls[item])
		}
		return
	}
	c.outflows.sum(s.unplaced, s.pushes)
	for lane, item := range s.Items {
		s.Costs[lane] += c.Gaps[position] * (cut - s.pulls[item] + s.pushes[item])
	}
}

// rowSums add up any set of the rows of a matrix, from the sums of every subset of each few rows: the
// method of the Four Russians.
type rowSums struct {
	n, rows int // rows is how many go together, and divides 64
	sums    []float64
}

func newRowSums(m matrix) *rowSums {
	const mostForBytes = 64 // beyond, tables for eight rows would not stay in the cache
	r := &rowSums{n: m.n, rows: 8}
	if m.n > mostForBytes {
		r.rows = 2
	}
	r.sums = make([]float64, (m.n+r.rows-1)/r.rows<<r.rows*m.n)
	for first := 0; first < m.n; first += r.rows {
		for subset := 1; subset < 1<<min(r.rows, m.n-first); subset++ {
			sum, row := r.of(first, uint64(subset)), first+bits.TrailingZeros(uint(subset))
			for column, x := range r.of(first, uint64(subset&(subset-1))) {
				sum[column] = x + m.at(row, column)
			}
		}
	}
	return r
}

func (r *rowSums) of(first int, subset uint64) []float64 {
	return r.sums[(first>>bits.TrailingZeros(uint(r.rows))<<r.rows+int(subset))*r.n:][:r.n]
}

// sum ignores the bits of the set beyond the last row.
func (r *rowSums) sum(set Set, sum []float64) {
	subsetFrom := func(first int) uint64 { return set[first>>6] >> (first & 63) & (1<<min(r.rows, r.n-first) - 1) }
	sum = sum[:r.n]
	copy(sum, r.of(0, subsetFrom(0)))
	for first := r.rows; first < r.n; first += r.rows {
		for column, x := range r.of(first, subsetFrom(first)) {
			sum[column] += x
		}
	}
}
