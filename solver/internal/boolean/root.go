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
	// Cutting ends after this many rounds, or a few in a row that each add less than this share
	// to what the cuts have gained.
	cutRounds, idleRounds, leastProgress = 40, 3, 0.01
	// A cut must pass the solution by this distance.
	leastDepth = 1e-3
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
	switch {
	case p.run.Stopped():
	case p.dense():
		p.cut(best, x)
	case p.cost != nil:
		p.ascend(best)
	default:
		p.round(best, x, cost, p.patience())
	}
}

// ascend is the root without a tableau. It rounds after ever longer climbs.
func (p *Program) ascend(best *search.Best) {
	g, free := newLagrangian(p), slices.Repeat(model.Point{model.Free}, p.n)
	for steps := 0; steps <= rootSteps && !p.run.Stopped(); steps = max(4*steps, rootSteps/16) {
		g.climb(free, p.cutoff(best.Cutoff()), steps, p.run.Stopped)
		g.polish(free, p.run.Stopped)
		if p.bound = p.value(g.best.bound); steps == 0 {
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

// cut solves the linear programme into x and adds cuts in rounds. It keeps those that bind.
func (p *Program) cut(best *search.Best, x []float64) {
	programme, own := p.newLP(), len(p.rows)
	var cuts []knapsack
	var first, last float64
	for round, idle := 0, 0; ; round++ {
		status := programme.Solve(lp.Limits{Cutoff: p.cutoff(best.Cutoff()), Stopped: p.run.Stopped})
		bound := programme.Bound()
		if best.Raise(p.value(bound), "polyhedral"); status != lp.Optimal {
			break
		}
		programme.Point(x)
		p.bound, p.x, p.reduced = p.value(bound), x, append(p.reduced[:0], programme.Reduced()...)
		kept := cuts[:0]
		programme.DropRows(func(i int) bool {
			if i >= own && programme.Binding(i) {
				kept = append(kept, cuts[i-own])
			}
			return i >= own && !programme.Binding(i)
		})
		if cuts = kept; round == 0 {
			first = bound
			p.round(best, x, p.reduced, p.patience())
		} else if idle++; bound-last > leastProgress*(bound-first) {
			idle = 0
		}
		var found []knapsack
		if last = bound; round < cutRounds && idle < idleRounds {
			found = p.separate(x)
		}
		if len(found) == 0 || lp.Bytes(own+len(cuts)+len(found), p.n) > p.tableauBytes() {
			break
		}
		for _, cut := range found {
			programme.AddRow(cut.row())
		}
		cuts = append(cuts, found...)
		p.run.Cuts.Add(int64(len(found)))
	}
	p.run.Iterations.Add(programme.Iterations)
	if len(cuts) > 0 && !p.run.Stopped() {
		p.rows, p.knapsacks = programme.Rows(), append(p.knapsacks, cuts...)
		p.index()
		p.round(best, x, p.reduced, p.patience())
	}
}

// separate returns cuts that x violates clearly.
func (p *Program) separate(x []float64) []knapsack {
	cuts := p.cliqueCuts(x)
	for i := 0; i < len(p.knapsacks) && !p.run.Stopped(); i++ {
		if cut, ok := p.knapsacks[i].coverCut(x); ok {
			cuts = append(cuts, cut)
		}
	}
	return slices.DeleteFunc(cuts, func(cut knapsack) bool {
		length := 0.0
		for _, it := range cut.items {
			length += float64(it.weight) * float64(it.weight)
		}
		return cut.load(x)-float64(cut.capacity) <= leastDepth*math.Sqrt(length)
	})
}
