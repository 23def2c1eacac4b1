// Package swap is local search for any model. A [State] values a move by the summands that it
// touches, and a [Search] repairs, anneals and descends with it.
package swap

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

// A Change gives a slot a new rank. The first N slots are the positions, and the others hold the
// values that a partial permutation leaves out.
type Change struct{ Slot, Rank int }

// An Effect is what a move would add to the state's totals.
type Effect struct {
	Objective float64
	Penalty   float64 // the weighted amount by which constraints are missed
	Broken    int     // the number of constraints missed
}

// A State is a point with the running value of every expression. It serves one thread.
type State struct {
	*model.Model
	Ranks  []int // of every slot
	Broken []int // the rows that miss their limits
	Size   int   // the steps that it takes to value the point afresh

	effort  *search.Effort
	rows    []row    // the objective, then the constraints
	squares []square // of the rows in turn
	links   []links  // by position
	tabled  []int    // the rows that have tables
	commits int

	// The move that was last tried.
	touchedRows, touchedSquares []int
	undo                        []Change
}

type row struct {
	form         *model.Form[float64]
	value, delta float64
	low, high    float64
	scale        float64 // the reciprocal of what a move typically changes
	weight       float64
	touched      bool
	place        int // in Broken, or −1
}

type square struct {
	row                  int
	weight, inner, delta float64
	touched              bool
}

// links lists the summands that mention one position.
type links struct {
	linear  []link // to rows
	squares []link
	terms   []termLink
	steps   int
}

type link struct {
	to   int
	coef float64
}

type termLink struct {
	row  int
	term *model.Term[float64]
}

const (
	// Running values drift from fresh ones, so they are renewed this often, and a constraint is
	// taken to hold within this many times its noise.
	commitsPerRenewal = 1024
	drift             = 8
	// A constraint that is barely missed still costs this much of a typical move.
	leastMiss = 0.1
	// The steps of a move apart from its summands.
	moveSteps = 30
)

// NewState returns a state for which Load is yet to be called, or nil if the run stopped.
func NewState(m *model.Model, effort *search.Effort) *State {
	s := &State{Model: m, effort: effort, links: make([]links, m.N), Size: m.Total}
	s.addRow(m.Objective(), math.Inf(-1), math.Inf(1))
	for _, c := range m.Constraints {
		c = c.Tight()
		if !effort.Run.Stopped() {
			s.addRow(c.Expr, c.Min-drift*c.Noise, c.Max+drift*c.Noise)
		}
	}
	if effort.Run.Stopped() {
		return nil
	}
	return s
}

func (s *State) addRow(e *model.Expr, low, high float64) {
	r, f := len(s.rows), &e.Float
	s.rows = append(s.rows, row{form: f, low: low, high: high, scale: 1, weight: 1})
	s.Size += f.Size()
	for _, entry := range f.Linear {
		l := &s.links[entry.Pos]
		l.linear, l.steps = append(l.linear, link{r, entry.Coef}), l.steps+8
	}
	for t := 0; t < len(f.Terms) && !s.effort.Run.Stopped(); t++ {
		vars := f.Terms[t].Vars
		for a, i := range vars {
			if l := &s.links[i]; a == 0 || i != vars[a-1] {
				l.terms, l.steps = append(l.terms, termLink{r, &f.Terms[t]}), l.steps+4*len(vars)
			}
		}
	}
	for _, q := range f.Squares {
		if s.effort.Run.Stopped() {
			return
		}
		for _, entry := range q.Linear {
			l := &s.links[entry.Pos]
			l.squares, l.steps = append(l.squares, link{len(s.squares), entry.Coef}), l.steps+8
		}
		s.squares = append(s.squares, square{row: r, weight: q.Weight})
	}
	if f.HasTables() {
		s.tabled = append(s.tabled, r)
		for i := range s.links {
			s.links[i].steps += 8 + 4*s.N*len(f.Quadratic)
		}
	}
}

// Point returns the current point, which changes with the state.
func (s *State) Point() model.Point { return s.Ranks[:s.N] }

// Value returns the running value of the objective.
func (s *State) Value() float64 { return s.rows[0].value }

// Inner returns the running value of what the objective's j-th square squares.
func (s *State) Inner(j int) float64 { return s.squares[j].inner }

// Load moves to a point that respects the stocks.
func (s *State) Load(p model.Point) {
	s.Ranks = append(s.Ranks[:0], p...)
	if !s.Boolean {
		left := slices.Clone(s.Supply)
		for _, rank := range p {
			left[s.Stock[rank]]--
		}
		for stock, count := range left {
			for range count {
				s.Ranks = append(s.Ranks, len(s.Values)-len(left)+stock)
			}
		}
	}
	s.renew()
}

func (s *State) renew() {
	s.effort.Spend(s.Size)
	s.commits, s.Broken = 0, s.Broken[:0]
	squares := s.squares
	for r := range s.rows {
		row := &s.rows[r]
		row.value, row.place = row.form.At(s.Point()), -1
		s.review(r)
		for j, q := range row.form.Squares {
			squares[j].inner = q.Constant + model.Dot(q.Linear, s.Values, s.Point())
		}
		squares = squares[len(row.form.Squares):]
	}
}

// miss returns the penalty of a row at a value.
func (r *row) miss(value float64) float64 {
	switch {
	case value > r.high:
		return r.weight * (leastMiss + (value-r.high)*r.scale)
	case value < r.low:
		return r.weight * (leastMiss + (r.low-value)*r.scale)
	}
	return 0
}

// review keeps a row's entry in Broken up to date.
func (s *State) review(r int) {
	row := &s.rows[r]
	switch broken := row.miss(row.value) > 0; {
	case broken && row.place < 0:
		row.place, s.Broken = len(s.Broken), append(s.Broken, r)
	case !broken && row.place >= 0:
		last := s.Broken[len(s.Broken)-1]
		s.Broken[row.place], s.rows[last].place = last, row.place
		row.place, s.Broken = -1, s.Broken[:len(s.Broken)-1]
	}
}
