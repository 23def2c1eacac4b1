package presolve

import (
	"slices"

	"github.com/permopt/permopt/solver/internal/model/graph"
	"github.com/permopt/permopt/solver/internal/model/ratio"
)

// A formula that would pass these limits when multiplied out is better left as it is.
const (
	maxDegree = 64
	maxTerms  = 500_000   // in one product
	maxSteps  = 8_000_000 // in all products of a problem; a step is one factor of one term
	maxBits   = 4096      // in one coefficient
)

// An expander multiplies nodes out, into polynomials of the values of a view.
type expander struct {
	graph   *graph.Graph
	view    *view
	stopped func() bool
	steps   int
	known   map[*graph.Node]*polynomial // nil for a node that is none
	lines   map[*graph.Grid]*line       // likewise
}

// A line is a function of one value that is intercept + slope·value.
type line struct{ intercept, slope ratio.Ratio }

// expand returns the polynomial that a node equals, or nil.
func (x *expander) expand(n *graph.Node) *polynomial {
	if n.Op != graph.Sum && n.Op != graph.Product && n.Op != graph.Const {
		return x.ofGrid(n)
	}
	p, isKnown := x.known[n]
	if isKnown {
		return p
	}
	if n.Op == graph.Product {
		p = x.product(n)
	} else {
		p = x.sum(n)
	}
	if p == nil { // as a whole it may be one, as x·[x > 0] is over Booleans
		p = x.ofGrid(n)
	}
	x.known[n] = p
	return p
}

func (x *expander) sum(n *graph.Node) *polynomial {
	constant, terms := graph.Terms(n)
	var sum tally
	sum.addTerm(constant, one)
	for _, t := range terms {
		p := x.expand(t.Node)
		if p == nil || !x.spend(len(p.terms)+len(p.squares)) {
			return nil
		}
		sum.add(t.Weight, *p)
	}
	return new(sum.total())
}

func (x *expander) product(n *graph.Node) *polynomial {
	a, b := x.expand(n.Args[0]), x.expand(n.Args[1])
	switch {
	case a == nil || b == nil:
		return nil
	case n.Args[0] == n.Args[1] && len(a.squares) == 0 && len(a.terms) > 1 && degreeOf(a.terms) == 1:
		return &polynomial{squares: []square{{ratio.One, a.terms}}}
	}
	first, firstFits := x.flatten(*a)
	second, secondFits := x.flatten(*b)
	var product tally
	if !firstFits || !secondFits || !x.addProduct(&product, ratio.One, first, second) {
		return nil
	}
	return new(product.total())
}

// flatten multiplies out the squares.
func (x *expander) flatten(p polynomial) (terms []term, fits bool) {
	if len(p.squares) == 0 {
		return p.terms, true
	}
	var sum tally
	sum.add(ratio.One, polynomial{terms: p.terms})
	for _, s := range p.squares {
		if !x.addProduct(&sum, s.weight, s.inner, s.inner) {
			return nil, false
		}
	}
	return sum.total().terms, true
}

// addProduct adds weight·p·q, and reports whether that was within the limits.
func (x *expander) addProduct(sum *tally, weight ratio.Ratio, p, q []term) bool {
	degree := degreeOf(p) + degreeOf(q)
	// Paying in advance gives a huge product up before any of it is made.
	if degree > maxDegree || !x.spend(len(p)*len(q)*degree) {
		return false
	}
	for _, a := range p {
		for _, b := range q {
			coef := weight.Mul(a.coef).Mul(b.coef)
			if coef.Bits() > maxBits || !x.spend(coef.Bits()/16) || len(sum.sum.terms) > maxTerms {
				return false
			}
			sum.addTerm(coef, a.factors.times(b.factors))
		}
		if x.stopped() {
			return false
		}
	}
	return true
}

func (x *expander) spend(steps int) bool {
	if x.steps+steps > maxSteps {
		return false
	}
	x.steps += steps
	return true
}

// ofGrid finds a polynomial by the values that a node takes: a line for one atom or, where an atom has
// only two values, a product of lines for two.
func (x *expander) ofGrid(n *graph.Node) *polynomial {
	count := n.AtomCount()
	foreign := func(atom *graph.Node) bool { return atom.Op != x.view.atom }
	if count == 0 || count > 2 || slices.ContainsFunc(n.Atoms[:count], foreign) || count == 2 && !x.view.domain.Boolean {
		return nil
	}
	grid := x.graph.Tabulate(n)
	if grid == nil {
		return nil
	}
	if count == 2 {
		return x.bilinear(n, grid)
	}
	l, isKnown := x.lines[grid]
	if !isKnown {
		l = x.fitLine(grid)
		x.lines[grid] = l
	}
	if l == nil {
		return nil
	}
	terms := []term{{l.slope, variable(n.Atoms[0].Index)}, {l.intercept, one}}
	return &polynomial{terms: slices.DeleteFunc(terms, func(t term) bool { return t.coef.Sign() == 0 })}
}

func (x *expander) fitLine(grid *graph.Grid) *line {
	values, l := x.view.values, line{}
	if other := slices.IndexFunc(values, func(v ratio.Ratio) bool { return !v.Equal(values[0]) }); other >= 0 {
		l.slope = grid.Exact(other).Sub(grid.Exact(0)).Quo(values[other].Sub(values[0]))
	}
	l.intercept = grid.Exact(0).Sub(l.slope.Mul(values[0]))
	for i, v := range values {
		if !grid.Exact(i).Equal(l.intercept.Add(l.slope.Mul(v))) {
			return nil
		}
	}
	return &l
}

// bilinear interpolates the four values of a function of two Booleans (Lagrange).
func (x *expander) bilinear(n *graph.Node, grid *graph.Grid) *polynomial {
	// is returns the line that is 1 where an atom has the rank, and 0 where it has the other.
	is := func(atom *graph.Node, rank int) []term {
		other := x.view.values[1-rank]
		slope := ratio.One.Quo(x.view.values[rank].Sub(other))
		return []term{{slope, variable(atom.Index)}, {slope.Mul(other).Neg(), one}}
	}
	var sum tally
	for cell := range grid.Values {
		if !x.addProduct(&sum, grid.Exact(cell), is(n.Atoms[0], cell/2), is(n.Atoms[1], cell%2)) {
			return nil
		}
	}
	return new(sum.total())
}
