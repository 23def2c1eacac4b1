package boolean

import (
	"cmp"
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/branch"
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

// Minimize searches a linear model until best is settled or the run stops.
func Minimize(run *search.Run, best *search.Best) {
	p := Compile(run, best.Model)
	p.Prepare(best)
	branch.Minimize(run, best, branch.Strategy{New: p.Relaxation})
}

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
	x := make([]float64, p.n)
	if best.Point() == nil {
		p.round(best, x, p.cost, p.patience()/walkSweeps)
	}
	switch {
	case p.run.Stopped():
	case p.dense():
		p.cut(best, x)
	case p.cost != nil:
		g := newLagrangian(p)
		free := slices.Repeat(model.Point{model.Free}, p.n)
		for steps := rootSteps / 16; steps <= rootSteps && !p.run.Stopped(); steps *= 4 {
			g.climb(free, p.cutoff(best.Cutoff()), steps, p.run.Stopped)
			best.Raise(p.value(g.best.bound), "lagrangian")
			p.round(best, g.x, g.best.reduced, p.patience())
		}
		p.multipliers = g.best.y
	default:
		p.round(best, x, nil, p.patience())
	}
}

func (p *Program) patience() int { return min(walkSweeps*(p.n+p.entries), longestWalk) }

// round fixes the positions to their nearest ranks, the surest first, with propagation after each.
// Reduced costs, which may be nil, break ties. A walk then repairs and improves the point.
func (p *Program) round(best *search.Best, x, reduced []float64, patience int) {
	if p.run.Stopped() {
		return
	}
	if reduced == nil {
		reduced = make([]float64, p.n)
	}
	order := make([]int, p.n)
	for j := range order {
		order[j] = j
	}
	slices.SortFunc(order, func(a, b int) int {
		if x[a] != x[b] {
			return cmp.Compare(x[b], x[a])
		}
		return cmp.Compare(reduced[a], reduced[b])
	})
	g, point := newPropagator(p), model.NewPartial(best.Model.Domain)
	g.restart(point)
	for _, j := range order {
		for !g.propagate(point) { // an overfull knapsack is left to the walk
			if p.run.Stopped() {
				return
			}
		}
		if p.run.Stopped() {
			return
		}
		if point.Point[j] == model.Free {
			point.Place(j, rankOf(x[j] >= 0.5 || reduced[j] < 0))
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
		kept := cuts[:0]
		programme.DropRows(func(i int) bool {
			if i >= own && programme.Binding(i) {
				kept = append(kept, cuts[i-own])
			}
			return i >= own && !programme.Binding(i)
		})
		if cuts = kept; round == 0 {
			first = bound
			p.round(best, x, programme.Reduced(), p.patience())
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
		p.round(best, x, programme.Reduced(), p.patience())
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
