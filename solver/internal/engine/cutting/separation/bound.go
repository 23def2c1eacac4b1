package separation

import (
	"math"

	"github.com/permopt/permopt/solver/internal/lp"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/oracle"
	"github.com/permopt/permopt/solver/internal/search"
)

// Bound computes the polyhedral bound of a model that [Fits], telling report of each better bound;
// +Inf proves that no point is feasible. It returns the multipliers of the last, positive where they
// price a constraint's Max, and whether that is the relaxation's value.
func Bound(run *search.Run, m *model.Model, report func(bound float64)) (multipliers []float64, solved bool) {
	p := New(run, m, m.N, FromTheStart)
	if p == nil {
		return nil, false
	}
	sorter, best := oracle.NewSorter(p.Domain), math.Inf(-1)
	status := p.Optimize(func() {
		prices := p.prices(len(m.Constraints))
		bound := p.lagrangian(prices, sorter)
		if bound > best {
			best, multipliers = bound, prices
			report(bound)
		}
	})
	if status == lp.Infeasible {
		report(math.Inf(1))
		return nil, true
	}
	return multipliers, status == lp.Optimal
}

// prices returns the multipliers λ of the first rows.
func (p *Program) prices(rows int) []float64 {
	prices := make([]float64, rows)
	for i := range prices {
		prices[i] -= p.Duals()[i]
	}
	return prices
}

// lagrangian returns the least value over the domain of cost·x + Σ λᵢ·(rowᵢ·x − limitᵢ), less its
// rounding error. It is a bound for any λ. Since it respects every facet, not only those found so
// far, it is ahead of the programme's own value until the two meet.
func (p *Program) lagrangian(prices []float64, sorter *oracle.Sorter) float64 {
	weights, bound, magnitude := make([]float64, len(p.cost)), 0.0, 0.0
	for j, c := range p.cost {
		weights[j], magnitude = c, magnitude+math.Abs(c)
	}
	for i, price := range prices {
		row := p.Rows()[i]
		limit := row.Hi
		if price == 0 {
			continue
		} else if price < 0 {
			limit = row.Lo
		}
		bound, magnitude = bound-price*limit, magnitude+math.Abs(price*limit)
		for _, e := range row.Entries {
			weights[e.Pos] += price * e.Coef
			magnitude += math.Abs(price * e.Coef)
		}
	}
	bound += sorter.Minimize(weights, make(model.Point, len(weights)))
	return p.floor + bound - float64(len(weights)+2*len(prices)+8)*model.Epsilon*magnitude
}
