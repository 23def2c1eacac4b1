package boolean

import (
	"cmp"
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/lp"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

const (
	// A walk looks at each entry about this many times before it gives up, within a limit.
	walkSweeps, longestWalk = 20, 30_000_000
	// With a tableau larger than this, the simplex is slow enough to be worth a cheaper bound first.
	quickTableau = 8 << 20
)

// Prepare works on the root of a search for best's model: it looks for good points, from the hint
// if there is one, proves a first bound, and adds cuts to the program.
func (p *Program) Prepare(best *search.Best) {
	if p.infeasible {
		best.Raise(math.Inf(1), "propagation")
		return
	}
	if best.Hint != nil {
		p.walk(p.run, best, slices.Clone(best.Hint), p.patience())
	}
	x, cost := make([]float64, p.n), make([]float64, p.n)
	for j, c := range p.cost {
		x[j], cost[j] = float64(rankOf(c < 0)), c
	}
	if best.Point() == nil {
		p.round(best, x, cost, p.patience()/walkSweeps)
	}
	if p.cost != nil && (!p.dense() || lp.Bytes(len(p.rows), p.n) > quickTableau) && !p.run.Stopped() {
		p.ascend(best)
	}
	switch {
	case p.run.Stopped():
	case p.dense():
		p.cut(best, x)
	case p.cost == nil:
		p.round(best, x, cost, p.patience())
	}
}

// ascend is the root without a tableau. It rounds after ever longer climbs.
func (p *Program) ascend(best *search.Best) {
	g, free := newLagrangian(p), slices.Repeat(model.Point{model.Free}, p.n)
	for steps := 0; steps <= rootSteps && !p.run.Stopped(); steps = max(4*steps, rootSteps/16) {
		g.climb(free, p.cutoff(best.Cutoff()), steps, p.run.Stopped)
		g.polish(free, p.run.Stopped)
		p.bound = p.value(g.best.bound)
		if steps == 0 {
			g.evaluate(&g.best, free, 1)
		}
		best.Raise(p.bound, "lagrangian")
		p.round(best, g.x, g.best.reduced, p.patience()/4)
	}
	p.multipliers, p.x, p.reduced = g.best.y, g.x, g.best.reduced
}

func (p *Program) patience() int { return min(walkSweeps*(p.n+p.entries), longestWalk) }

// round fixes the positions to their nearest ranks, with propagation after each. The surest go first,
// by x and then by reduced cost, so that what is forced falls on the doubtful. A walk then repairs
// and improves the point.
func (p *Program) round(best *search.Best, x, reduced []float64, patience int) {
	if p.run.Stopped() {
		return
	}
	type sureness struct {
		position    int
		byX, byCost float64
	}
	order := make([]sureness, p.n)
	for j := range order {
		order[j] = sureness{j, math.Abs(x[j] - 0.5), math.Abs(reduced[j])}
	}
	slices.SortFunc(order, func(a, b sureness) int {
		return cmp.Or(cmp.Compare(b.byX, a.byX), cmp.Compare(b.byCost, a.byCost))
	})
	g, point := newPropagator(p), model.NewPartial(best.Model.Domain)
	g.restart(point)
	for _, next := range order {
		for !g.propagate(point) { // an overfull knapsack is left to the walk
			if p.run.Stopped() {
				return
			}
		}
		if p.run.Stopped() {
			return
		}
		if j := next.position; point.Point[j] == model.Free {
			point.Place(j, rankOf(x[j] >= 0.5))
		}
	}
	p.walk(p.run, best, point.Point, patience)
}
