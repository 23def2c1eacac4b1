package diagram

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/band"
	"github.com/permopt/permopt/solver/internal/search"
)

// A guide bounds what the open positions add to the objective. It moves the stocks and the long rows into
// the objective with multipliers, and takes shortest paths through the skeleton (Bergman, Cire and van Hoeve,
// "Lagrangian bounds from decision diagrams"). Any multipliers give a valid bound.
type guide struct {
	*skeleton
	plan   *Plan
	sides  []side
	toGo   [][]float64 // by layer and node: the shortest path from there
	margin float64     // bounds the rounding of a bound
}

// A side is a stock or a long row, as a sum over the steps that must lie in a band.
type side struct {
	stock, sum int         // one of them is noSum
	adds       [][]float64 // by step and rank
	within     band.Span
	end        int     // its last step
	scale      float64 // the square of its size, so that all sides weigh alike
	multiplier float64 // above 0 prices the band's top, and below 0 its bottom
}

func (s *side) limit() float64 {
	if s.multiplier > 0 {
		return float64(s.within.High)
	}
	return float64(s.within.Low)
}

// newGuide returns nil if the skeleton is too large, or if the run stops.
func (p *Plan) newGuide(run *search.Run) *guide {
	g := &guide{skeleton: p.newSkeleton(run), plan: p}
	if g.skeleton == nil {
		return nil
	}
	d := p.domain
	for stock := range p.stocks {
		within := band.Span{High: int64(d.Supply[stock])}
		if d.Full() {
			within.Low = within.High
		}
		g.addSide(side{stock: stock, sum: noSum, within: within}, func(_, rank int) int64 {
			if d.Stock[rank] == stock {
				return 1
			}
			return 0
		})
	}
	for _, index := range g.long {
		row := &p.sums[index].row
		coefs := model.Dense(row.Entries, d.N)
		g.addSide(side{stock: noSum, sum: index, within: row.Band.Clip(p.whole[index].Span)}, func(i, rank int) int64 { return row.Term(coefs[i], i, rank) })
	}
	for _, heads := range g.heads {
		g.toGo = append(g.toGo, make([]float64, len(heads)/len(d.Values)))
	}
	g.toGo = append(g.toGo, []float64{0}) // the last layer has nothing to remember
	return g
}

func (g *guide) addSide(s side, adds func(position, rank int) int64) {
	for t, step := range g.plan.steps {
		line := make([]float64, len(g.plan.domain.Values))
		for rank := range line {
			line[rank] = float64(adds(step.position, rank))
		}
		spread := slices.Max(line) - slices.Min(line)
		s.adds, s.scale = append(s.adds, line), s.scale+spread*spread
		if slices.ContainsFunc(step.updates, func(u update) bool { return u.sum == s.sum }) || s.sum == noSum {
			s.end = t
		}
	}
	s.scale = max(s.scale, 1)
	g.sides = append(g.sides, s)
}

// prices returns what the multipliers charge for each rank at a step.
func (g *guide) prices(t int) []float64 {
	prices := make([]float64, len(g.plan.domain.Values))
	for _, s := range g.sides {
		for rank, adds := range s.adds[t] {
			prices[rank] += s.multiplier * adds
		}
	}
	return prices
}

// solve finds the shortest paths, and returns the bound at the root.
func (g *guide) solve(effort *search.Effort) float64 {
	const stepsPerArc = 2
	k, whole := len(g.plan.domain.Values), g.plan.whole[objective]
	size := math.Abs(float64(whole.Low)) + math.Abs(float64(whole.High))
	for t, heads := range slices.Backward(g.heads) {
		prices, costs, after := g.prices(t), g.costs[t], g.toGo[t+1]
		for node := range g.toGo[t] {
			least := math.Inf(1)
			for rank, head := range heads[node*k:][:k] {
				if head == noNode {
					continue
				}
				if length := float64(costs[node*k+rank]) + prices[rank] + after[head]; length < least {
					least = length
				}
			}
			g.toGo[t][node] = least
		}
		for _, s := range g.sides {
			size += math.Abs(s.multiplier) * max(slices.Max(s.adds[t]), -slices.Min(s.adds[t]))
		}
		effort.Spend(stepsPerArc*len(heads) + fieldSteps*k*len(g.sides))
	}
	bound := g.toGo[0][0]
	for _, s := range g.sides {
		bound -= s.multiplier * s.limit()
	}
	g.margin = float64(16*(len(g.heads)+len(g.sides))) * model.Epsilon * (size + g.plan.objectiveSize())
	return bound
}

// objectiveSize bounds the sum of the sizes of what the steps add to the objective.
func (p *Plan) objectiveSize() (size float64) {
	for _, s := range p.steps {
		for _, u := range s.updates {
			if u.sum == objective {
				size += float64(max(u.adds.High, -u.adds.Low))
			}
		}
	}
	return size
}

// rest returns a bound on what the objective gains after a cursor's state, which lies in a node of the layer
// with so many positions filled. It is +Inf if that has no completion.
func (g *guide) rest(c *cursor, filled int, node int32) float64 {
	bound := g.toGo[filled][node] - g.margin
	for j := range g.sides {
		s := &g.sides[j]
		switch {
		case s.sum == noSum:
			bound -= s.multiplier * (s.limit() - float64(c.domain.Supply[s.stock]-c.left[s.stock]))
		case filled <= s.end:
			bound -= s.multiplier * (s.limit() - float64(c.totals[s.sum]))
		}
	}
	return bound
}
