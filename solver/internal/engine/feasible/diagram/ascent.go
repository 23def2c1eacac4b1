package diagram

import (
	"math"

	"github.com/permopt/permopt/solver/internal/search"
)

const (
	// The ascent takes at most so many steps, and goes through at most so many arcs in all.
	mostAscents, mostArcVisits = 400, 1 << 26
	// It aims this share of the objective's range above the best bound at first. The reach shrinks after
	// so many steps without a better bound, and grows with each that has one.
	firstReach, idleAscents     = 1.0 / 8, 4
	reachShrinkage, reachGrowth = 0.5, 1.1
	// A direction keeps this much of the one before, which damps zigzags (Camerini, Fratta and Maffioli, "On
	// improving relaxation methods by modified gradient techniques").
	momentum = 0.6
)

// ascend improves the multipliers by subgradient steps, and leaves the shortest paths of the best.
func (g *guide) ascend(effort *search.Effort) {
	whole := g.plan.whole[objective]
	best, kept, direction := math.Inf(-1), make([]float64, len(g.sides)), make([]float64, len(g.sides))
	reach, idle := firstReach*float64(whole.High-whole.Low+1), 0
	for range min(mostAscents, mostArcVisits/g.arcs) {
		bound := g.solve(effort)
		idle++
		if bound > best {
			best, reach, idle = bound, reach*reachGrowth, 0
			for j, s := range g.sides {
				kept[j] = s.multiplier
			}
		} else if idle%idleAscents == 0 {
			reach *= reachShrinkage
		}
		if bound > float64(whole.High) || effort.Run.Stopped() || !g.move(direction, best+reach-bound) {
			break
		}
	}
	for j := range g.sides {
		g.sides[j].multiplier = kept[j]
	}
	g.solve(effort)
}

// move takes Polyak's step for a wished rise of the bound, and reports whether there is a direction.
func (g *guide) move(direction []float64, rise float64) bool {
	ranks, norm := g.shortestPath(), 0.0
	for j, s := range g.sides {
		total := 0.0
		for t, rank := range ranks {
			total += s.adds[t][rank]
		}
		excess := total - s.limit()
		if s.multiplier == 0 {
			excess = total - min(max(total, float64(s.within.Low)), float64(s.within.High))
		}
		direction[j] = momentum*direction[j] + (1-momentum)*excess
		norm += max(direction[j]*direction[j], (1-momentum)*excess*excess) / s.scale
	}
	if norm == 0 {
		return false
	}
	for j := range g.sides {
		s := &g.sides[j]
		moved := s.multiplier + rise/norm*direction[j]/s.scale
		if moved*s.multiplier < 0 && s.within.Low < s.within.High { // the bound has a kink at 0
			moved, direction[j] = 0, 0
		}
		s.multiplier = moved
	}
	return true
}

// shortestPath returns the rank of each step. There must be a path.
func (g *guide) shortestPath() []int {
	k, node := len(g.plan.domain.Values), 0
	ranks := make([]int, len(g.heads))
	for t, heads := range g.heads {
		least := math.Inf(1)
		for rank, price := range g.prices(t) {
			head := heads[node*k+rank]
			if head == noNode {
				continue
			}
			if length := float64(g.costs[t][node*k+rank]) + price + g.toGo[t+1][head]; length < least {
				least, ranks[t] = length, rank
			}
		}
		node = int(heads[node*k+ranks[t]])
	}
	return ranks
}
