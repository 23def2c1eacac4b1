package stages

import (
	"math/bits"
	"slices"
)

// With Cuts a set must fit into one word. Beyond that, local search is far ahead of a beam anyway.
const mostItemsWithCuts = 64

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
func (c *Cuts) Pulls(placed Set, pulls []float64) { c.inflows.sum(placed[0], pulls) }

// AddCuts adds to the cost of each lane what the Cuts charge for its item. Those left include the lanes'.
func (s *Step) AddCuts(position int, placed Set, left []int) {
	c := s.program.Cuts
	if c.orders != nil {
		c.orders.sum(^placed[0], s.pushes)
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
	c.outflows.sum(^placed[0], s.pushes)
	for lane, item := range s.Items {
		s.Costs[lane] += c.Gaps[position] * (cut - s.pulls[item] + s.pushes[item])
	}
}

// rowSums add up any set of the rows of a matrix, from the sums of every subset of each eight rows: the
// method of the Four Russians.
type rowSums struct {
	n    int
	sums []float64
}

func newRowSums(m matrix) *rowSums {
	r := &rowSums{n: m.n, sums: make([]float64, (m.n+7)/8*256*m.n)}
	for first := 0; first < m.n; first += 8 {
		for subset := uint64(1); subset < 1<<min(8, m.n-first); subset++ {
			sum, row := r.of(first, subset), first+bits.TrailingZeros64(subset)
			for column, x := range r.of(first, subset&(subset-1)) {
				sum[column] = x + m.at(row, column)
			}
		}
	}
	return r
}

// of returns the sum of the rows in the lowest byte of a subset, counted from the first.
func (r *rowSums) of(first int, subset uint64) []float64 {
	return r.sums[(first/8*256+int(uint8(subset)))*r.n:][:r.n]
}

// sum ignores the bits beyond the last row.
func (r *rowSums) sum(rows uint64, sum []float64) {
	rows, sum = rows&(1<<r.n-1), sum[:r.n]
	copy(sum, r.of(0, rows))
	for first := 8; first < r.n; first += 8 {
		for column, x := range r.of(first, rows>>first) {
			sum[column] += x
		}
	}
}
