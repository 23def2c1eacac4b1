// Package local is the repair and swap search for linear models. It proves nothing, and gives a good
// point within milliseconds.
//
// It descends on the objective plus a penalty for each broken constraint. At a local minimum it raises
// the penalties of what is still broken or, if nothing is, offers the point and lowers them all. So it
// keeps crossing the edge of the feasible region, where the good points are.
package local

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

// A Search can be continued any number of times. It serves one thread.
type Search struct {
	*model.Domain
	best   *search.Best
	random *rand.Rand
	order  []int // positions, such that neighbours swap cheaply
	place  []int // of each position in order

	rows    []row     // the objective, then the constraints
	columns [][]entry // for each position
	tables  []int     // the rows that have one
	broken  []int     // the rows that are
	touched []int     // the rows that the move changes

	point   model.Point
	left    []int // in each stock
	tour    []int // in a cyclic domain, each position's place on the cycle
	move    []change
	unsaved bool // the point is feasible and better than the best, but not yet offered
	fails   int  // moves tried since the last that helped
	tries   int
}

type row struct {
	*model.Constraint
	sum, change float64
	penalty     float64
	brokenAt    int // its index in broken plus 1, or 0
	touched     bool
}

type entry struct {
	row  int
	coef float64
}

const (
	// Work is measured in coefficients read, which lie scattered.
	stepsPerRead, readsPerDraw = 5, 10
	raise, ease                = 1.6, 0.7
)

// New returns a search for best's model from a point that respects the stocks. Order lists the
// positions such that neighbours are likely to trade values; prices, if known, say for each constraint
// what a unit of it is worth.
func New(random *rand.Rand, best *search.Best, start model.Point, order []int, prices []float64) *Search {
	m := best.Model
	s := &Search{
		Domain: m.Domain, best: best, random: random, order: order, place: make([]int, m.N),
		point: slices.Clone(start), left: slices.Clone(m.Supply),
	}
	for at, i := range order {
		s.place[i] = at
	}
	for _, rank := range start {
		s.left[m.Stock[rank]]--
	}
	s.enterSubset()
	objective := m.Objective()
	s.rows = append(s.rows, row{Constraint: &model.Constraint{Expr: objective}})
	for index := range m.Constraints {
		c := m.Constraints[index].Tight()
		// Without a price, a row is worth what it can do to the objective, roughly.
		penalty := 0.1 * (objective.High - objective.Low + 1e-9) / (c.High - c.Low + 1e-100)
		if prices != nil && prices[index] != 0 {
			penalty = 1.5 * math.Abs(prices[index])
		}
		s.rows = append(s.rows, row{Constraint: &c, penalty: penalty})
	}
	s.index()
	s.recount()
	return s
}

// Insist puts feasibility far before the objective, until the penalties have eased again.
func (s *Search) Insist() {
	for r := range s.rows {
		s.rows[r].penalty *= 1000
	}
}

// index lists the coefficients by position.
func (s *Search) index() {
	counts, total := make([]int, s.N), 0
	for r, row := range s.rows {
		for _, e := range row.Float.Linear {
			counts[e.Pos]++
		}
		total += len(row.Float.Linear)
		if len(row.Float.Assignment) != 0 {
			s.tables = append(s.tables, r)
		}
	}
	s.columns = make([][]entry, s.N)
	entries := make([]entry, total)
	for i, count := range counts {
		s.columns[i], entries = entries[:0:count], entries[count:]
	}
	for r, row := range s.rows {
		for _, e := range row.Float.Linear {
			s.columns[e.Pos] = append(s.columns[e.Pos], entry{r, e.Coef})
		}
	}
}

// recount sums the rows afresh, which sheds the error of many updates.
func (s *Search) recount() {
	for r := range s.rows {
		s.rows[r].sum = s.rows[r].Float.At(s.point)
		s.classify(r)
	}
}

// excess returns how far a value is outside the row's limits.
func (r *row) excess(value float64) float64 {
	switch {
	case value > r.Max+r.Noise:
		return value - r.Max
	case value < r.Min-r.Noise:
		return r.Min - value
	}
	return 0
}

func (s *Search) classify(r int) {
	row := &s.rows[r]
	switch broken := r > 0 && row.excess(row.sum) > 0; {
	case broken && row.brokenAt == 0:
		s.broken = append(s.broken, r)
		row.brokenAt = len(s.broken)
	case !broken && row.brokenAt != 0:
		last := s.broken[len(s.broken)-1]
		s.broken[row.brokenAt-1], s.rows[last].brokenAt = last, row.brokenAt
		s.broken, row.brokenAt = s.broken[:len(s.broken)-1], 0
	}
}

// Continue searches until the run stops.
func (s *Search) Continue(run *search.Run) {
	patience := 50 + 3*min(s.N, 300)
	effort := search.Effort{Run: run}
	for work := 0; effort.Spend(stepsPerRead * work); {
		// A large model always has some move that helps, and would never reach a local minimum.
		s.tries++
		if s.tries%(4*patience+s.N/4) == 0 && len(s.broken) > 0 {
			s.reweigh()
		}
		s.draw()
		gain, read := s.try()
		work = read + readsPerDraw
		if gain > 0 {
			work, s.fails = work+s.take(), s.fails/2
			continue
		}
		// While something is broken, a move that changes nothing may open the way for one that does.
		if gain == 0 && len(s.broken) > 0 && s.random.IntN(8) == 0 {
			work += s.take()
		}
		s.fails++
		if s.fails >= patience {
			work += s.reweigh()
		}
	}
	s.save()
}

// try computes what the move changes, and returns by how much it lowers the penalised objective and
// how many coefficients it read.
func (s *Search) try() (gain float64, read int) {
	for _, r := range s.touched {
		s.rows[r].change, s.rows[r].touched = 0, false
	}
	s.touched = s.touched[:0]
	for _, c := range s.move {
		from := s.point[c.position]
		step := s.Values[c.rank] - s.Values[from]
		for _, e := range s.columns[c.position] {
			s.touch(e.row, e.coef*step)
		}
		for _, r := range s.tables {
			table := s.rows[r].Float.Assignment[c.position*len(s.Values):]
			s.touch(r, table[c.rank]-table[from])
		}
		read += 2 * (len(s.columns[c.position]) + len(s.tables))
	}
	for _, r := range s.touched {
		if row := &s.rows[r]; r == 0 {
			gain -= row.change
		} else {
			gain += row.penalty * (row.excess(row.sum) - row.excess(row.sum+row.change))
		}
	}
	return gain, read
}

func (s *Search) touch(r int, change float64) {
	row := &s.rows[r]
	row.change += change
	if !row.touched {
		row.touched, s.touched = true, append(s.touched, r)
	}
}

// take makes the move that was tried, and returns the work beyond that.
func (s *Search) take() (work int) {
	// A good point is offered only as it is left, since each offer costs a whole evaluation.
	if s.unsaved && (s.rows[0].change > 0 || slices.ContainsFunc(s.touched, s.wouldBreak)) {
		work += s.save()
	}
	for _, c := range s.move {
		s.left[s.Stock[s.point[c.position]]]++
		s.left[s.Stock[c.rank]]--
		s.point[c.position] = c.rank
	}
	for _, r := range s.touched {
		s.rows[r].sum += s.rows[r].change
		s.classify(r)
	}
	if s.tour != nil {
		work += s.traceTour()
	}
	s.unsaved = len(s.broken) == 0 && s.rows[0].sum <= s.best.Cutoff()
	return work
}

func (s *Search) wouldBreak(r int) bool {
	row := &s.rows[r]
	return r > 0 && row.excess(row.sum+row.change) > 0
}

func (s *Search) save() (work int) {
	if !s.unsaved {
		return 0
	}
	s.unsaved = false
	if !s.best.Offer(s.point) {
		s.recount()
	}
	for _, row := range s.rows {
		work += len(row.Float.Linear)
	}
	return work + s.N
}

// reweigh changes the penalties at a local minimum.
func (s *Search) reweigh() (work int) {
	s.fails = 0
	for _, r := range s.broken {
		s.rows[r].penalty = min(s.rows[r].penalty*raise, 1e150)
	}
	if len(s.broken) > 0 {
		return len(s.broken)
	}
	s.unsaved = s.rows[0].sum <= s.best.Cutoff()
	for r := range s.rows {
		s.rows[r].penalty = max(s.rows[r].penalty*ease, 1e-150)
	}
	return s.save() + len(s.rows)
}
