package simplify

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/ratio"
)

// result compiles the program, or returns nil if doubles cannot spell its numbers.
func (p *program) result(given *model.Model) *Result {
	if !slices.EqualFunc(p.values, p.domain.Values, func(a int64, b float64) bool { return float64(a) == b }) {
		same := func(point model.Point) model.Point { return point }
		p.moveTo(p.domain.N, p.stockValues(), p.domain.Supply, move{same, same})
	}
	r := &Result{Model: &model.Model{Domain: p.domain}, Forward: p.moves.forward, Back: p.moves.back}
	for i, f := range p.objectives {
		e := p.compile(f, given.Objectives[i].Exactly(1))
		if e == nil {
			return nil
		}
		r.Model.Objectives = append(r.Model.Objectives, e)
	}
	for i, row := range p.rows {
		low, lowFits := limitOf(row.Low)
		high, highFits := limitOf(row.High)
		e := p.compile(row.form, ratio.One)
		if e == nil || !lowFits || !highFits {
			return nil
		}
		r.Model.Constraints = append(r.Model.Constraints, model.NewConstraint(e, low, high))
		r.Model.Constraints[i].Origin = i
	}
	if p.level != nil {
		r.Worth = worth(given.Objective(), p.level)
	}
	return r
}

func limitOf(x int64) (limit float64, fits bool) {
	if abs(x) >= unlimited {
		return math.Inf(int(x >> 32)), true
	}
	return float64(x), abs(x) <= largestWhole
}

// compile returns the exact expression for so many times a form, or nil.
func (p *program) compile(f form, factor ratio.Ratio) *model.Expr {
	divisor := factor.Denominator()
	multiple, whole := factor.Mul(ratio.New(max(divisor, 1), 1)).Whole()
	spelled := whole && divisor > 0
	number := func(x int64, by int) float64 {
		product := float64(x) * float64(by)
		spelled = spelled && math.Abs(product) < largestWhole
		return product
	}
	numbers := func(all []int64, by int) (converted []float64) {
		for _, x := range all {
			converted = append(converted, number(x, by))
		}
		return converted
	}
	entries := func(all []entry, by int) (converted []model.Entry[float64]) {
		for _, e := range all {
			converted = append(converted, model.Entry[float64]{Pos: e.Pos, Coef: number(e.Coef, by)})
		}
		return converted
	}
	g := model.Form[float64]{Constant: number(f.Constant, multiple), Linear: entries(f.Linear, multiple), Assignment: numbers(f.Assignment, multiple)}
	for _, t := range f.Terms {
		g.Terms = append(g.Terms, model.Term[float64]{Coef: number(t.Coef, multiple), Vars: t.Vars})
	}
	for _, s := range f.Squares {
		g.Squares = append(g.Squares, model.Square[float64]{Weight: number(s.Weight, multiple), Constant: number(s.Constant, 1), Linear: entries(s.Linear, 1)})
	}
	for _, q := range f.Quadratic {
		g.Quadratic = append(g.Quadratic, model.Quadratic[float64]{Flow: numbers(q.Flow, 1), Distance: numbers(q.Distance, multiple)})
	}
	if !spelled {
		return nil
	}
	e := model.Source{Decimals: g, Divisor: divisor}.Compile(p.domain, p.Stopped)
	if e == nil || !e.Exact() {
		return nil
	}
	return e
}
