package band

import (
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/ratio"
)

// A Progression holds the integers of a span that are Low plus a multiple of Step. A Step of 0 goes with
// a single integer.
type Progression struct {
	Span
	Step int64
}

// Plus returns a progression that holds every sum of a member of each.
func (p Progression) Plus(q Progression) Progression {
	sum := Progression{Span{p.Low + q.Low, p.High + q.High}, 1}
	if p.Step != 1 && q.Step != 1 {
		sum.Step = ratio.GCD(p.Step, q.Step)
	}
	return sum
}

// Hits reports whether some member lies in the span.
func (p Progression) Hits(s Span) bool { return !p.ClipBy(s, p.Step).Empty() }

// Candidates are the ranks that each position may take.
type Candidates struct {
	// Empty says that some position has none, or that some row cannot be met.
	Empty bool

	domain    *model.Domain
	forbidden [][]bool // by position and rank; nil for a position that may take any
	counts    []int    // of the forbidden ranks of each position
	changed   bool
}

const (
	// Ranges can creep towards each other one rank at a time, so sifting ends after this many rounds.
	siftRounds = 16
	// No more placements than this are ruled out one by one.
	mostPlacements = 1 << 22
)

// Sift rules out each placement with which the ranges and the common divisor of a row's other terms
// miss its band, and each whose stock other positions need. It reads the rows' sums and bands only.
func Sift(d *model.Domain, rows []*Row, stopped func() bool) *Candidates {
	c := &Candidates{domain: d, forbidden: make([][]bool, d.N), counts: make([]int, d.N)}
	c.changed = d.N*len(d.Values) <= mostPlacements
	var scratch []Progression
	for round := 0; round < siftRounds && c.changed && !c.Empty; round++ {
		c.changed = false
		for _, r := range rows {
			if c.Empty || stopped() {
				return c
			}
			scratch = c.revise(r, scratch[:0])
		}
		if c.changed && !c.Empty && !d.Boolean {
			c.drawOnStocks()
		}
	}
	return c
}

// Allows reports whether a position may take a rank.
func (c *Candidates) Allows(i, rank int) bool { return c.forbidden[i] == nil || !c.forbidden[i][rank] }

// Only returns the one rank that a position may take, or [model.Free] if it has more.
func (c *Candidates) Only(i int) int {
	if c.counts[i] != len(c.domain.Values)-1 {
		return model.Free
	}
	return max(0, slices.Index(c.forbidden[i], false))
}

// Term returns what a position can add to a row, given its coefficient.
func (c *Candidates) Term(r *Row, coef int64, i int) Progression {
	if c.forbidden[i] == nil && len(r.Table) == 0 && r.ValueStep != 0 {
		a, b := coef*r.Values[0], coef*r.Values[len(r.Values)-1]
		return Progression{Span{min(a, b), max(a, b)}, max(coef, -coef) * r.ValueStep}
	}
	term := Progression{Span: Span{far, -far}}
	for rank := range r.Values {
		if !c.Allows(i, rank) {
			continue
		}
		x := r.Term(coef, i, rank)
		if term.Step != 1 && !term.Empty() {
			term.Step = ratio.GCD(term.Step, x-term.Low)
		}
		term.Low, term.High = min(term.Low, x), max(term.High, x)
	}
	return term
}

// Terms returns an entry for each position that adds to the row.
func (r *Row) Terms(n int) []model.Entry[int64] {
	if len(r.Table) == 0 {
		return r.Entries
	}
	entries := make([]model.Entry[int64], n)
	for i, coef := range model.Dense(r.Entries, n) {
		entries[i] = model.Entry[int64]{Pos: i, Coef: coef}
	}
	return entries
}

// revise sifts by one row. It returns its scratch space, for the next.
func (c *Candidates) revise(r *Row, scratch []Progression) []Progression {
	entries := r.Terms(c.domain.N)
	scratch = slices.Grow(scratch, 2*len(entries)+1)[:2*len(entries)+1]
	terms, from := scratch[:len(entries)], scratch[len(entries):] // from[j] is the sum of terms[j:]
	from[len(entries)] = Progression{}
	for j, e := range slices.Backward(entries) {
		terms[j] = c.Term(r, e.Coef, e.Pos)
		from[j] = from[j+1].Plus(terms[j])
	}
	c.Empty = !from[0].Hits(r.Band)
	var before Progression
	for j := 0; j < len(entries) && !c.Empty; j++ {
		others := before.Plus(from[j+1])
		before = before.Plus(terms[j])
		if terms[j].Within(r.Band.Minus(others.Span)) && others.Step <= r.Band.High-r.Band.Low+1 {
			continue
		}
		for rank := range r.Values {
			if !others.Hits(r.Band.Shift(-r.Term(entries[j].Coef, entries[j].Pos, rank))) {
				c.forbid(entries[j].Pos, rank)
			}
		}
	}
	return scratch
}

func (c *Candidates) forbid(i, rank int) {
	if !c.Allows(i, rank) {
		return
	}
	if c.forbidden[i] == nil {
		c.forbidden[i] = make([]bool, len(c.domain.Values))
	}
	c.forbidden[i][rank], c.changed = true, true
	c.counts[i]++
	c.Empty = c.Empty || c.counts[i] == len(c.domain.Values)
}

// drawOnStocks keeps the open positions from the stocks that the settled ones use up.
func (c *Candidates) drawOnStocks() {
	d := c.domain
	left := slices.Clone(d.Supply)
	var open []int
	for i := range d.N {
		if rank := c.Only(i); rank == model.Free {
			open = append(open, i)
		} else {
			left[d.Stock[rank]]--
		}
	}
	for rank, stock := range d.Stock {
		c.Empty = c.Empty || left[stock] < 0
		if left[stock] == 0 {
			for _, i := range open {
				c.forbid(i, rank)
			}
		}
	}
}
