package simplify

import (
	"cmp"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/band"
)

// Beside more rows than this, the Boolean engine finds cuts of its own.
const fewKnapsacks = 5

// implyCardinality adds a limit on how many Booleans a knapsack holds, if the knapsack's linear programme
// would pass it. With nearly equal weights, or profits that follow the weights, that closes most of the gap
// (Martello and Toth, "Upper bounds and algorithms for hard 0-1 knapsack problems").
func (p *program) implyCardinality() {
	if !p.domain.Boolean || len(p.rows) > fewKnapsacks || len(p.objectives) != 1 || !isAffine(&p.objectives[0]) {
		return
	}
	costs := model.Dense(p.objectives[0].Linear, p.domain.N)
	var implied []row
	for _, r := range p.rows {
		if !isAffine(&r.form) || 2*len(r.Linear) < p.domain.N || slices.MinFunc(r.Linear, byCoef).Coef <= 0 {
			continue
		}
		// The row is seen twice as a knapsack: of the positions that are high, and of those that are low.
		sums, rise := p.reach(r.Linear), p.values[1]-p.values[0]
		ones := mapped(r.Linear, func(int64) int64 { return 1 })
		counts, within := p.reach(ones), band.Span{Low: -unlimited, High: unlimited}
		if most, cuts := mostItems(r.Linear, costs, -1, (r.High-sums.Low)/rise); cuts {
			within.High = counts.Low + most*rise
		}
		if most, cuts := mostItems(r.Linear, costs, 1, (sums.High-r.Low)/rise); cuts {
			within.Low = counts.High - most*rise
		}
		if !counts.Within(within) {
			implied = append(implied, newRow(form{Linear: ones}, within))
		}
	}
	for _, r := range implied {
		at := slices.IndexFunc(p.rows, func(other row) bool { return isAffine(&other.form) && slices.Equal(other.Linear, r.Linear) })
		if at < 0 {
			p.rows, p.changed = append(p.rows, r), true
		} else if !p.rows[at].Within(r.Span) {
			p.rows[at].Span, p.changed = p.rows[at].Clip(r.Span), true
			p.infeasible = p.infeasible || p.rows[at].Empty()
		}
	}
}

// mostItems returns how many of the weights fit a capacity, and whether the greedy solution of the linear
// programme takes more. An item's profit is its cost times the sign.
func mostItems(weights []entry, costs []int64, sign, capacity int64) (most int64, cuts bool) {
	items := slices.SortedFunc(slices.Values(weights), byCoef)
	fit := func() (count, room int64) {
		for room = capacity; count < int64(len(items)) && items[count].Coef <= room; count++ {
			room -= items[count].Coef
		}
		return count, room
	}
	most, _ = fit()
	yield := func(e entry) float64 { return float64(sign*costs[e.Pos]) / float64(e.Coef) }
	slices.SortStableFunc(items, func(a, b entry) int { return cmp.Compare(yield(b), yield(a)) })
	greedy, room := fit()
	return most, greedy == most && room > 0 && most < int64(len(items)) && yield(items[most]) > 0
}
