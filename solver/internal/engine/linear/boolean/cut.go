package boolean

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/lp"
	"github.com/permopt/permopt/solver/internal/search"
)

const (
	// Cutting ends after this many rounds, or a few in a row that each add less than this share
	// to what the cuts have gained.
	cutRounds, idleRounds, leastProgress = 40, 3, 0.01
	// A cut must pass the solution by this distance.
	leastDepth = 1e-3
)

// cut solves the linear programme into x and adds cuts in rounds. It keeps those that bind.
func (p *Program) cut(best *search.Best, x []float64) {
	programme, own := p.newLP(), len(p.rows)
	var cuts []knapsack
	var first, last float64
	for round, idle := 0, 0; ; round++ {
		status := programme.Solve(lp.Limits{Cutoff: p.cutoff(best.Cutoff()), Stopped: p.run.Stopped})
		bound := programme.Bound()
		best.Raise(p.value(bound), "polyhedral")
		if status != lp.Optimal {
			break
		}
		programme.Point(x)
		p.bound, p.x, p.reduced = p.value(bound), x, append(p.reduced[:0], programme.Reduced()...)
		cuts = keepBinding(programme, cuts)
		if round == 0 {
			first = bound
			p.round(best, x, p.reduced, p.patience())
		} else {
			idle++
			if bound-last > leastProgress*(bound-first) {
				idle = 0
			}
		}
		var found []knapsack
		last = bound
		if round < cutRounds && idle < idleRounds {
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
	if p.run.Stopped() {
		return
	}
	p.solved = new(lp.Snapshot)
	programme.Save(p.solved)
	if len(cuts) > 0 {
		p.rows, p.knapsacks = programme.Rows(), append(p.knapsacks, cuts...)
		p.index()
		p.round(best, x, p.reduced, p.patience())
	}
}

// keepBinding drops the other cuts, which are the last rows of the programme.
func keepBinding(programme *lp.LP, cuts []knapsack) []knapsack {
	own, kept := len(programme.Rows())-len(cuts), cuts[:0]
	programme.DropRows(func(i int) bool {
		if i >= own && programme.Binding(i) {
			kept = append(kept, cuts[i-own])
		}
		return i >= own && !programme.Binding(i)
	})
	return kept
}

// separate returns cuts that x violates clearly.
func (p *Program) separate(x []float64) []knapsack {
	cuts := p.cliqueCuts(x)
	for i := 0; i < len(p.knapsacks) && !p.run.Stopped(); i++ {
		cut, ok := p.knapsacks[i].coverCut(x)
		if ok {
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
