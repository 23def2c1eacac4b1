package horizontal

import (
	"math"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/band"
	"github.com/permopt/permopt/solver/internal/oracle"
)

// With fewer free positions, trying the completions costs less than two assignment problems.
const leastAssigned = 4

// A table is a row with an assignment table. No sort orders its sums, so the z_min and z_max of a
// subtree are the optima of two linear assignment problems. Threads share it.
type table struct {
	*band.Row
	terms     []int64 // what position i adds with rank r, at i·k + r, its linear coefficient included
	size      float64 // bounds the sum of the sizes of a point's terms
	objective bool
}

func newTable(r *band.Row, n int, objective bool) *table {
	t := &table{Row: r, terms: make([]int64, 0, len(r.Table)), objective: objective}
	for i, coef := range model.Dense(r.Entries, n) {
		largest := 0.0
		for rank := range r.Values {
			term := r.Term(coef, i, rank)
			t.terms = append(t.terms, term)
			largest = max(largest, math.Abs(float64(term)))
		}
		t.size += largest
	}
	return t
}

// An extreme finds z_min of a table, or with the sign −1 minus its z_max, on one thread. Each has an
// assigner of its own, whose prices then suit the next node.
type extreme struct {
	table    *table
	sign     int64
	assigner *oracle.Assigner
	point    model.Point // attains the last bound, but for rounding
}

func newExtreme(d *model.Domain, t *table, sign int64) *extreme {
	return &extreme{table: t, sign: sign, assigner: oracle.NewAssigner(d), point: make(model.Point, d.N)}
}

// least bounds sign·sum from below over the completions of p. It fails if the run stops.
func (e *extreme) least(p *model.Partial, stopped func() bool) (bound int64, ok bool) {
	terms, k := e.table.terms, len(p.Values)
	e.assigner.Restrict(p, func(i int, pairs []oracle.Move) []oracle.Move {
		for rank, term := range terms[i*k:][:k] {
			if p.Left[rank] > 0 {
				pairs = append(pairs, oracle.Move{Rank: rank, Cost: float64(e.sign * term)})
			}
		}
		return pairs
	})
	copy(e.point, p.Point)
	free, prices := e.assigner.Minimize(e.point, stopped)
	if math.IsInf(free, 0) {
		return 0, false
	}
	// Each position's share of the dual value is a term less a price, and may be the greatest price.
	n := float64(p.N)
	margin := (4*n + 8) * model.Epsilon * (e.table.size + n*prices)
	bound = int64(max(math.Ceil(free-margin), -band.MaxSum))
	for _, i := range p.Trail {
		bound += e.sign * terms[i*k+p.Point[i]]
	}
	return bound, true
}

// boundTables reports how the node's sums lie to the bands of the tables, as far as it pays to know.
// It also returns a bound on the objective, which is −Inf unless that is a table.
func (s *searcher) boundTables() (meets, inside bool, bound float64) {
	node := s.node
	inside, bound = true, math.Inf(-1)
	if node.Open() < leastAssigned {
		return true, len(s.tables) == 0, bound
	}
	for r, t := range s.tables {
		lowest, highest := s.extremes[r][0], s.extremes[r][1]
		span, wanted := t.Range, t.Band
		// An end is worth finding if it could miss the band, or show that all of the subtree counts.
		if t.objective || wanted.High < span.High || s.counter != nil {
			low, ok := lowest.least(node.Partial, node.Run.Stopped)
			if !ok {
				return true, false, bound
			}
			span.Low = low
			s.evaluated++
		}
		if t.objective {
			node.Offer(lowest.point)
			wanted.High, bound = t.Under(node.Cutoff()), t.Floor(span.Low)
		}
		if span.Meets(wanted) && (wanted.Low > t.Range.Low || s.counter != nil) {
			high, ok := highest.least(node.Partial, node.Run.Stopped)
			if !ok {
				return true, false, bound
			}
			span.High = -high
			s.evaluated++
		}
		if !span.Meets(wanted) {
			return false, false, bound
		}
		inside = inside && span.Within(t.Sure)
	}
	return true, inside, bound
}
