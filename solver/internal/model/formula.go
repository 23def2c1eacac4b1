package model

import (
	"math"
	"math/big"
	"sync"

	"github.com/permopt/permopt/solver/internal/model/graph"
	"github.com/permopt/permopt/solver/internal/model/ratio"
)

// This file joins expressions and the graph of formulas. An expression is either a [Form] or a node
// of its domain's graph, and any of them can be had as a node.

// formulas is a domain's graph, which is made when first wanted.
type formulas struct {
	once   sync.Once
	graph  *graph.Graph
	values *graph.Table // nil if each value equals its rank
	nodes  sync.Map     // for each *Expr that was converted
}

// Graph returns the graph of the formulas over the domain.
func (d *Domain) Graph() *graph.Graph {
	d.formulas.once.Do(func() {
		d.formulas.graph = graph.New(d.N, len(d.Values), d.IsPermutation())
		for rank, v := range d.Values {
			if v != float64(rank) {
				d.formulas.values = graph.NewTable(d.Values, 1)
				break
			}
		}
	})
	return d.formulas.graph
}

// IsPermutation reports whether every rank stands in exactly one position.
func (d *Domain) IsPermutation() bool { return !d.Signed && d.Full() && len(d.Values) == d.N }

// Distinct reports whether no rank can stand in two positions.
func (d *Domain) Distinct() bool { return !d.Boolean && len(d.Supply) == d.Total }

// ValueAt returns the node for the value in a position.
func (d *Domain) ValueAt(position int) *graph.Node {
	g := d.Graph()
	if d.formulas.values == nil {
		return g.Rank(position)
	}
	return g.Lookup(d.formulas.values, g.Rank(position))
}

// OfNode returns the expression of a node of the domain's graph. Its only part is [FormulaPart].
func OfNode(d *Domain, n *graph.Node) *Expr {
	e := &Expr{Step: 1, Low: n.Low, High: n.High, Magnitude: n.Size(), formula: n, graph: d.Graph()}
	e.Noise = n.Error + 2*Epsilon*e.Magnitude
	e.grain, e.Float.Values = grain{per: n.Per}, d.Values
	if n.Per > 0 && e.Magnitude*float64(n.Per) < exactLimit {
		e.Int = &Form[int64]{}
	}
	e.source = &Source{Meaning: func(p Point) *big.Rat {
		at := e.graph.At(p)
		defer at.Release()
		return new(big.Rat).Set(at.Exact(n).Big())
	}}
	return e
}

// levelAt is Eval for a formula.
func (e *Expr) levelAt(at *graph.Evaluator) Level {
	if !e.Exact() {
		return floatLevel(at.Float(e.formula))
	}
	value := at.Exact(e.formula)
	if e.grain.unit == 0 {
		count, _ := value.Mul(ratio.New(e.grain.per, 1)).Whole()
		return Level(count)
	}
	count, _ := value.Quo(ratio.OfBig(e.grain.rational())).Whole()
	return Level(count)
}

// Node returns any expression over the domain as a node. One that was written as a formula keeps
// that spelling, whatever its parts.
func (d *Domain) Node(e *Expr) *graph.Node {
	switch {
	case e.formula != nil:
		return e.formula
	case e.source == nil && e.summands == nil:
		return d.Graph().Const(ratio.Spelled(e.Float.Constant))
	case e.source != nil && e.source.Node != nil:
		return e.source.Node
	}
	if known, isKnown := d.formulas.nodes.Load(e); isKnown {
		return known.(*graph.Node)
	}
	var n *graph.Node
	if e.source != nil {
		n = e.source.ToNode(d)
	} else {
		n = d.nodeOfSum(e.summands)
	}
	d.formulas.nodes.Store(e, n)
	return n
}

// A summand is a part of a weighted sum of expressions.
type summand struct {
	weight ratio.Ratio
	expr   *Expr
}

func (d *Domain) nodeOfSum(summands []summand) *graph.Node {
	terms := make([]graph.Term, len(summands))
	for i, s := range summands {
		terms[i] = graph.Term{Weight: s.weight, Node: d.Node(s.expr)}
	}
	return d.Graph().Sum(ratio.Ratio{}, terms...)
}

// ToNode returns the source's numbers as a node of the domain's graph.
func (s *Source) ToNode(d *Domain) *graph.Node {
	g, f := d.Graph(), &s.Decimals
	terms := d.linearTerms(f.Linear)
	for _, t := range f.Terms {
		terms = append(terms, d.monomial(ratio.Spelled(t.Coef), t.Vars))
	}
	for _, square := range f.Squares {
		inner := g.Sum(ratio.Spelled(square.Constant), d.linearTerms(square.Linear)...)
		terms = append(terms, graph.Term{Weight: ratio.Spelled(square.Weight), Node: g.Product(inner, inner)})
	}
	terms = append(terms, d.monomials(s.Fractions.Terms)...)
	for _, square := range s.Fractions.Squares {
		inner := g.Sum(ratio.Ratio{}, d.monomials(square.Inner)...)
		terms = append(terms, graph.Term{Weight: square.Weight, Node: g.Product(inner, inner)})
	}
	sum := g.Sum(ratio.Spelled(f.Constant), append(terms, d.tableTerms(f)...)...)
	return g.Scale(sum, ratio.New(1, max(s.Divisor, 1)))
}

func (d *Domain) linearTerms(entries []Entry[float64]) []graph.Term {
	terms := make([]graph.Term, len(entries))
	for i, e := range entries {
		terms[i] = graph.Term{Weight: ratio.Spelled(e.Coef), Node: d.ValueAt(e.Pos)}
	}
	return terms
}

func (d *Domain) monomials(monomials []Monomial) []graph.Term {
	terms := make([]graph.Term, len(monomials))
	for i, m := range monomials {
		terms[i] = d.monomial(m.Coef, m.Vars)
	}
	return terms
}

func (d *Domain) monomial(coef ratio.Ratio, positions []int) graph.Term {
	product := d.Graph().Const(ratio.One)
	for _, i := range positions {
		product = d.Graph().Product(product, d.ValueAt(i))
	}
	return graph.Term{Weight: coef, Node: product}
}

func (d *Domain) tableTerms(f *Form[float64]) (terms []graph.Term) {
	g, k := d.Graph(), len(d.Values)
	if len(f.Assignment) > 0 {
		terms = d.assignmentTerms(f.Assignment)
	}
	for _, q := range f.Quadratic {
		distance := graph.NewTable(q.Distance, k)
		for cell, flow := range q.Flow {
			if flow != 0 {
				terms = append(terms, graph.Term{Weight: ratio.Spelled(flow), Node: g.Lookup(distance, g.Rank(cell/d.N), g.Rank(cell%d.N))})
			}
		}
	}
	return terms
}

// assignmentTerms returns a term for each row of a table that is not 0, or for each column if those are far fewer.
func (d *Domain) assignmentTerms(table []float64) (terms []graph.Term) {
	g, k := d.Graph(), len(d.Values)
	rows, columns := make([]bool, d.N), make([]bool, k)
	for cell, x := range table {
		if x != 0 {
			rows[cell/k], columns[cell%k] = true, true
		}
	}
	add := func(numbers []float64, atom *graph.Node) {
		terms = append(terms, graph.Term{Weight: ratio.One, Node: g.Lookup(graph.NewTable(numbers, 1), atom)})
	}
	if !g.Full || 2*len(indicesOf(columns)) > len(indicesOf(rows)) {
		for _, i := range indicesOf(rows) {
			add(table[i*k:][:k], g.Rank(i))
		}
		return terms
	}
	for _, rank := range indicesOf(columns) {
		column := make([]float64, d.N)
		for i := range column {
			column[i] = table[i*k+rank]
		}
		add(column, g.Place(rank))
	}
	return terms
}

func indicesOf(marks []bool) (indices []int) {
	for i, marked := range marks {
		if marked {
			indices = append(indices, i)
		}
	}
	return indices
}

// holdsAt is Holds with an evaluator that several constraints share.
func (c *Constraint) holdsAt(at *graph.Evaluator) bool {
	if !c.Delicate {
		level := c.levelAt(at)
		return c.Lo <= level && level <= c.Hi
	}
	value := at.Float(c.formula)
	if min(math.Abs(value-c.Min), math.Abs(value-c.Max)) <= 2*c.Noise {
		value = at.Exact(c.formula).Float()
	}
	return c.Min <= value && value <= c.Max
}
