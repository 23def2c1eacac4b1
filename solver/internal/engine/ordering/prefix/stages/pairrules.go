package stages

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/model/graph"
	"github.com/permopt/permopt/solver/internal/model/shape"
)

// addPairRule adds a rule on two positions or two places, and reports whether it is carried whole.
func (c *compiler) addPairRule(rule shape.Rule) bool {
	l, key := &c.links, ruleKey{rule.Grid, rule.Within}
	if l.barriers[key] == nil {
		if len(l.barriers)*c.N*c.N > mostLinkCells {
			return false
		}
		costs := make([]float64, len(rule.Grid.Values))
		for cell, value := range rule.Grid.Values {
			costs[cell] = barrier(rule.Allows(value))
		}
		l.barriers[key] = costs
	}
	barriers := matrix{cells: l.barriers[key], n: c.N}
	a, b := rule.Atoms[0].Index, rule.Atoms[1].Index
	if rule.Atoms[0].Op == graph.Rank {
		carried := !c.Relaxed || max(a-b, b-a) <= band
		if carried {
			l.add(a, b, barriers, 1)
		}
		return carried
	}
	halves, known := l.halves[key]
	if !known {
		halves = [2]half{halfOf(barriers), halfOf(barriers.flipped())}
		l.halves[key] = halves
	}
	if halves[0].never && halves[1].onlyNext {
		c.addSuccessor(b, a)
		return true
	}
	if halves[1].never && halves[0].onlyNext {
		c.addSuccessor(a, b)
		return true
	}
	c.addHalfRule(halves[0], a, b)
	c.addHalfRule(halves[1], b, a)
	return halves[0].whole && halves[1].whole
}

// A half is what a rule says where its first item comes before its second.
type half struct {
	never    bool           // it must not
	onlyNext bool           // the second must follow at once
	apart    [band + 1]bool // the distances that are forbidden
	whole    bool           // never or apart says all
}

func halfOf(barriers matrix) half {
	var h half
	forbidden, mixed := make([]int, barriers.n), false // at each distance
	for distance := 1; distance < barriers.n; distance++ {
		for p := range barriers.n - distance {
			if barriers.at(p, p+distance) != 0 {
				forbidden[distance]++
			}
		}
		everywhere := forbidden[distance] == barriers.n-distance
		mixed = mixed || forbidden[distance] > 0 && !everywhere
		if distance <= band {
			h.apart[distance] = everywhere
		}
	}
	h.onlyNext = !mixed && forbidden[1] == 0 && !slices.Contains(forbidden[2:], 0)
	h.never = !mixed && !slices.Contains(forbidden[1:], 0)
	h.whole = h.never || !mixed && (barriers.n <= band+1 || slices.Max(forbidden[band+1:]) == 0)
	return h
}

func (c *compiler) addHalfRule(h half, first, second int) {
	if h.never {
		c.addNeed(first, second)
		return
	}
	for distance, forbidden := range h.apart {
		if forbidden {
			c.forbid(first, second, distance)
		}
	}
}

// addSuccessor puts an item before another, and lets nothing else follow it.
func (c *compiler) addSuccessor(item, next int) {
	c.addNeed(next, item)
	for other := range c.N {
		if other != next {
			c.forbid(item, other, 1)
		}
	}
}

func (c *compiler) forbid(first, second, distance int) {
	l := &c.links
	if l.apart[distance] == nil {
		l.apart[distance] = make([]float64, c.N*c.N)
		for q := distance; q < c.N; q++ {
			l.add(q-distance, q, matrix{cells: l.apart[distance], n: c.N}, 1)
		}
	}
	l.apart[distance][first*c.N+second] = math.Inf(1)
}

// addNeed puts what an item needs before it.
func (c *compiler) addNeed(item, needed int) {
	for len(c.Needs) < c.N {
		c.Needs = append(c.Needs, NewSet(c.N))
	}
	c.Needs[item].Add(needed)
}

// closeNeeds makes the precedences transitive (Warshall), and forbids the placements that leave no room.
func (c *compiler) closeNeeds() {
	if c.Needs == nil {
		return
	}
	first, last := c.fixedItem(0), c.fixedItem(c.N-1)
	for item := range c.N {
		if first >= 0 && item != first {
			c.addNeed(item, first)
		}
		if last >= 0 && item != last {
			c.addNeed(last, item)
		}
	}
	for middle := range c.N {
		for _, needs := range c.Needs {
			if needs.Has(middle) {
				needs.AddAll(c.Needs[middle])
			}
		}
	}
	for item, followers := range c.Followers() {
		before, after := c.Needs[item].Len(), followers.Len()
		for p, stage := range c.Stages {
			stage.Place[item] += barrier(before <= p && p < c.N-after)
		}
	}
}

// fixedItem returns the only item that a position allows, or −1.
func (c *compiler) fixedItem(position int) int {
	costs := c.Stages[position].Place
	allowed := func(cost float64) bool { return !math.IsInf(cost, 1) }
	item := slices.IndexFunc(costs, allowed)
	if slices.ContainsFunc(costs[item+1:], allowed) {
		return -1
	}
	return item
}
