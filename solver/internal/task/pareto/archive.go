package pareto

import (
	"cmp"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
)

// An archive holds outcomes of which none covers another. They lie in a tree of boxes, so that a
// newcomer meets only those near it (after Jaszkiewicz and Lust, "ND-Tree-based update").
type archive struct {
	*space
	root   *cell
	size   int
	recent *outcome // covered the last point, and so may well cover the next, which is much like it
	levels vector
}

// A cell holds outcomes, or two cells that are split at a level of one objective.
type cell struct {
	low, high vector // no member lies outside
	members   []*outcome
	halves    []*cell
	axis      int
	split     model.Level
}

const cellSize = 16

func (s *space) newArchive() *archive {
	return &archive{space: s, root: s.newCell(), levels: s.everywhere()}
}

func (s *space) newCell() *cell { return &cell{low: s.everywhere(), high: s.nowhere()} }

// add inserts a copy of the point unless a member covers it, and drops the members that it covers.
func (a *archive) add(p model.Point) {
	a.evaluate(p, a.levels)
	if a.recent != nil && a.covers(a.recent.levels, a.levels) || a.covered(a.root) {
		return
	}
	a.drop(a.root)
	a.insert(a.root, &outcome{slices.Clone(p), slices.Clone(a.levels)})
	a.size++
}

func (a *archive) covered(c *cell) bool {
	if !a.covers(c.low, a.levels) {
		return false
	}
	for _, member := range c.members {
		if a.covers(member.levels, a.levels) {
			a.recent = member
			return true
		}
	}
	return slices.ContainsFunc(c.halves, a.covered)
}

func (a *archive) drop(c *cell) {
	if !a.covers(a.levels, c.high) {
		return
	}
	a.size -= len(c.members)
	c.members = slices.DeleteFunc(c.members, func(member *outcome) bool { return a.covers(a.levels, member.levels) })
	a.size += len(c.members)
	for _, half := range c.halves {
		a.drop(half)
	}
}

func (a *archive) insert(c *cell, o *outcome) {
	for i, level := range o.levels {
		c.low[i], c.high[i] = min(c.low[i], level), max(c.high[i], level)
	}
	switch {
	case c.halves == nil:
		c.members = append(c.members, o)
		if len(c.members) > cellSize {
			a.divide(c)
		}
	case o.levels[c.axis] < c.split:
		a.insert(c.halves[0], o)
	default:
		a.insert(c.halves[1], o)
	}
}

// divide splits a cell at its median. The objectives take turns.
func (a *archive) divide(c *cell) {
	members := c.members
	slices.SortFunc(members, func(x, y *outcome) int { return cmp.Compare(x.levels[c.axis], y.levels[c.axis]) })
	c.members, c.halves, c.split = nil, []*cell{a.newCell(), a.newCell()}, members[len(members)/2].levels[c.axis]
	for i, member := range members {
		half := c.halves[2*i/len(members)]
		half.axis = (c.axis + 1) % len(c.low)
		a.insert(half, member)
	}
}

func (a *archive) members() []*outcome { return a.root.collect(make([]*outcome, 0, a.size)) }

func (c *cell) collect(members []*outcome) []*outcome {
	for _, half := range c.halves {
		members = half.collect(members)
	}
	return append(members, c.members...)
}
