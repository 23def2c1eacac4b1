package presolve

import (
	"math"
	"math/big"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/graph"
	"github.com/permopt/permopt/solver/internal/model/ratio"
)

// A lowerer writes formulas with the parts of a [model.Form], in one view.
type lowerer struct {
	expander
	stated  *model.Domain
	allowed model.Parts
	rows    int // the constraints
	cells   int // in the tables so far
}

func newLowerer(stated *model.Domain, v *view, allowed model.Parts, stopped func() bool) *lowerer {
	l := &lowerer{stated: stated, allowed: allowed}
	l.expander = expander{graph: stated.Graph(), view: v, stopped: stopped, known: map[*graph.Node]*polynomial{}, lines: map[*graph.Grid]*line{}}
	return l
}

// model returns nil if stopped, or if some expression needs a part that is not allowed.
func (l *lowerer) model(objectives []Expression, pieces []piece) *model.Model {
	m := &model.Model{Domain: l.view.domain}
	pieces = l.withPlacementsJoined(pieces)
	l.rows = len(pieces)
	for _, objective := range objectives {
		e := l.expression(objective)
		if e == nil {
			return nil
		}
		m.Objectives = append(m.Objectives, e)
	}
	for _, p := range pieces {
		e := l.expression(p.Expression)
		if e == nil {
			return nil
		}
		c := model.NewConstraint(e, p.Min, p.Max)
		if p.Strict {
			c = model.Require(e, p.Min, p.Max)
		}
		c.Origin = p.origin
		m.Constraints = append(m.Constraints, c)
	}
	return m
}

// withPlacementsJoined replaces the pieces of a constraint that each forbid some placements by one
// that counts the forbidden placements. They then need one table, and not one each.
func (l *lowerer) withPlacementsJoined(pieces []piece) (joined []piece) {
	var breaches []graph.Term
	for i, p := range pieces {
		if p.Strict && p.Formula.AtomCount() == 1 && l.takesTables() && l.expand(p.Formula) == nil {
			breaches = append(breaches, graph.Term{Weight: ratio.One, Node: p.breach(l.graph)})
		} else {
			joined = append(joined, p)
		}
		if len(breaches) > 0 && (i+1 == len(pieces) || pieces[i+1].origin != p.origin) {
			count := Expression{Formula: l.graph.Sum(ratio.Ratio{}, breaches...)}
			joined, breaches = append(joined, piece{Constraint{count, math.Inf(-1), 0, true}, p.origin}), nil
		}
	}
	return joined
}

func (l *lowerer) takesTables() bool {
	return model.AssignmentPart.Within(l.allowed) && !l.stated.Signed && !l.stated.Boolean
}

func (l *lowerer) expression(e Expression) *model.Expr {
	switch {
	case l.stopped():
		return nil
	case e.Formula == nil && l.view.identity:
		return e.Compile(l.stated, l.stopped)
	case e.Numbers.HasTables() && !l.view.identity:
		return nil
	case !l.view.identity:
		e = Expression{Formula: e.Node(l.stated)}
	}
	source, lowered := l.source(e)
	switch {
	case lowered:
		return source.Compile(l.view.domain, l.stopped)
	case model.FormulaPart.Within(l.allowed):
		return e.Compile(l.stated, l.stopped)
	}
	return nil
}

// source sorts the terms of a formula into a polynomial and tables, and reports whether all found a place.
func (l *lowerer) source(e Expression) (source model.Source, lowered bool) {
	constant, terms := graph.Terms(e.Formula)
	var sum tally
	var rest []graph.Term
	sum.addTerm(constant, one)
	for _, t := range terms {
		switch p := l.expand(t.Node); {
		case l.stopped():
			return source, false
		case p != nil:
			sum.add(t.Weight, *p)
		case t.Node.Wide || !l.takesTables():
			return source, false
		default:
			rest = append(rest, t)
		}
	}
	source = model.Source{Decimals: e.Numbers, Fractions: sum.total().fractions(), Divisor: e.Divisor}
	if l.view.identity && e.Numbers.Size() == 1 {
		source.Node = e.Node(l.stated)
	}
	if len(rest) == 0 {
		return source, true
	}
	tables, fits := l.tables(rest)
	if !fits {
		return source, false
	}
	if !tables.addTo(&source) {
		whole := e.Node(l.stated)
		source.Node, source.Decimals.Rounded = whole, true
		source.Meaning = func(p model.Point) *big.Rat {
			at := l.graph.At(p)
			defer at.Release()
			return new(big.Rat).Set(at.Exact(whole).Big())
		}
	}
	return source, true
}
