package learn

import (
	"errors"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/band"
	"github.com/permopt/permopt/solver/internal/search"
)

const (
	// The encoding may have about this many literals.
	mostLiterals = 1 << 21
	// A product of Booleans takes a clause for each of its values, so it may have this many factors.
	mostFactors = 6
)

// Fits returns the reason that a model of forms is not for this package, or nil.
func Fits(m *model.Model) error {
	k := len(m.Values)
	literals := 16 * m.N * k
	understood := func(e *model.Expr) bool {
		literals += k*len(e.Float.Linear) + 16*len(e.Float.Assignment) + len(e.Float.Terms)<<mostFactors
		isLong := func(t model.Term[float64]) bool { return len(t.Vars) > mostFactors }
		hasProducts := m.Boolean && e.Parts().Within(model.LinearPart|model.TermsPart) && !slices.ContainsFunc(e.Float.Terms, isLong)
		return e.Exact() && e.Magnitude < band.MaxSum*e.Value(1) && (e.IsLinear() || hasProducts)
	}
	fits := understood(m.Objective())
	for _, c := range m.Constraints {
		if pairOf(m, c) != nil {
			literals += 2 * k * k
		} else {
			fits = fits && understood(c.Expr)
		}
	}
	switch {
	case !fits || m.Subset != model.All:
		return errors.New("needs exact sums, products of a few Booleans, or rules on two positions, and no subset")
	case literals > mostLiterals:
		return errors.New("is for smaller models")
	}
	return nil
}

// pairOf returns the one or two positions of a constraint that is not linear and has no more, or else nil.
func pairOf(m *model.Model, c model.Constraint) []int {
	if c.IsLinear() || !c.Parts().Within(model.PolynomialParts) {
		return nil
	}
	if support := c.Float.Support(m.N); len(support) <= 2 {
		return support
	}
	return nil
}

// An encoding is a model in a solver.
type encoding struct {
	*solver
	domain *model.Domain
	ranks  []*integer // by position
	is     [][]term   // by position and rank: 1 if the position holds it

	objective *sum
	least     int64 // the objective's level if no term costs anything
}

func encode(run *search.Run, m *model.Model) *encoding {
	e := &encoding{solver: newSolver(run), domain: m.Domain}
	for range m.N {
		e.addPosition()
	}
	if !m.Boolean {
		e.addStocks()
	}
	for _, c := range m.Constraints {
		if !e.effort.Spend(assignmentSteps * c.Float.Size()) {
			break
		}
		if pair := pairOf(m, c); pair != nil {
			e.addSupports(&c, pair[0], pair[len(pair)-1])
			e.addSupports(&c, pair[len(pair)-1], pair[0])
			continue
		}
		e.addAtMost(c.Int, c.Hi)
		e.addAtMost(new(negated(c.Int)), -c.Lo)
	}
	var terms []term
	terms, e.least = e.termsOf(m.Objective().Int)
	e.objective = e.limit(terms, 2*band.MaxSum)
	return e
}

func negated(f *model.Form[int64]) model.Form[int64] {
	g := f.Negated()
	g.Values = f.Values
	return g
}

// want asks for points up to a level. No decision may stand.
func (e *encoding) want(level model.Level) {
	e.objective.limit = min(e.objective.limit, withinReach(level)-e.least)
	e.wake(e.objective)
}

func withinReach(level model.Level) int64 {
	return min(max(int64(level), -2*band.MaxSum), 2*band.MaxSum)
}

func (e *encoding) point() model.Point {
	p := make(model.Point, len(e.ranks))
	for i, x := range e.ranks {
		p[i] = int(x.low)
	}
	return p
}

var unitCosts = []int64{0, 1}

func (e *encoding) addPosition() {
	k := len(e.domain.Values)
	x := e.newInteger(k - 1)
	is := []term{{x, true, unitCosts}, {x, false, unitCosts}}
	if !e.domain.Boolean {
		is = make([]term, k)
		cases := make([][]literal, k)
		for rank := range is {
			is[rank] = term{e.newInteger(1), false, unitCosts}
			cases[rank] = []literal{is[rank].takes(1)}
		}
		e.channel(x, cases)
	}
	e.ranks, e.is = append(e.ranks, x), append(e.is, is)
}

// channel says that an integer is j exactly if one of the literals of cases[j] holds.
func (e *encoding) channel(x *integer, cases [][]literal) {
	for j, literals := range cases {
		reaches, passes := x.atLeast(int32(j)), x.atLeast(int32(j+1))
		e.require(append([]literal{reaches.not(), passes}, literals...)...)
		for _, l := range literals {
			e.require(l.not(), reaches)
			e.require(l.not(), passes.not())
		}
	}
}

func (e *encoding) addStocks() {
	d := e.domain
	uses := make([][]term, len(d.Supply))
	for _, is := range e.is {
		for rank, stock := range d.Stock {
			uses[stock] = append(uses[stock], is[rank])
		}
	}
	for stock, terms := range uses {
		e.limit(terms, int64(d.Supply[stock]))
		if !d.Full() {
			continue
		}
		unused := slices.Clone(terms)
		for j := range unused {
			unused[j].falling = true
		}
		e.addSum(unused, int64(len(terms)-d.Supply[stock]))
	}
}

// addSupports says that each rank of one position needs a rank of the other with which a constraint holds.
func (e *encoding) addSupports(c *model.Constraint, own, other int) {
	p := make(model.Point, e.domain.N)
	for rank, is := range e.is[own] {
		literals := []literal{is.takes(1).not()}
		for support, otherIs := range e.is[other] {
			p[other], p[own] = support, rank
			if c.Holds(p) {
				literals = append(literals, otherIs.takes(1))
			}
		}
		e.require(literals...)
	}
}

func (e *encoding) addAtMost(f *model.Form[int64], level model.Level) {
	if level < band.MaxSum {
		terms, least := e.termsOf(f)
		e.addSum(terms, withinReach(level)-least)
	}
}

// addSum adds a limit on some terms, as a clause if any one Boolean that costs nothing meets it.
func (e *encoding) addSum(terms []term, limit int64) {
	excess := -limit
	for _, t := range terms {
		excess += t.costs[t.size]
	}
	if excess <= 0 {
		return
	}
	var literals []literal
	for _, t := range terms {
		if t.size > 1 || t.costs[1] < excess {
			e.limit(terms, limit)
			return
		}
		literals = append(literals, t.takes(1).not())
	}
	e.require(literals...)
}
