package groups

import (
	"cmp"
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/graph"
)

// A problem asks how to share n items among groups of given sizes. A grouping is worth
//
//	constant + Σ cost(group) + max peak₀(group) + max peak₁(group),
//
// where a group's cost is that of seating its members, their affinities, and a formula of its tallies.
// The model's objective is at least that less the noise, and if there are no strays, at most that plus the noise.
type problem struct {
	layout
	n       int
	groups  []*group
	groupOf []int // for each place
	spare   int   // the group of the items that are left out, or none

	constant, noise float64
	magnitude       float64 // bounds the sum of the sizes of what a value is made of
	floors          peaks   // what each maximum is at least
	peakCount       int     // how many of them the objective has

	affinity []float64 // for two items, what they cost in one group; may be nil
	bonds    []bond    // for two items; may be nil
	mates    [][]int   // for each item, those that it must be together with

	measures []*measure
	formulas *graph.Graph // over the tallies, and apart from the model's

	impossible bool
	strays     int  // the terms and rules that the problem leaves out
	shared     bool // whether some group's formulas read the tallies of the spare items
}

// peaks has room for the two maxima of a spread: max(total) − min(total) is max(total) + max(−total).
type peaks [2]float64

// A bond is what two items add to the broken rules by sharing a group.
type bond int8

const (
	apart    bond = 1
	together bond = -1
)

// A tallying says how the members' whole numbers make a group's tally.
type tallying int

const (
	bySum tallying = iota
	byGreatest
	byPairs // the sum of a number for each two members
)

// A measure is something that each group has a tally of.
type measure struct {
	tallying
	values  []float64 // for each item, or for each two
	items   int
	total   float64 // over all items
	scatter float64 // the mean distance of a value from the mean
	// own stands in formulas for the tally of the group at hand, and spare for that of the spare items.
	own, spare *graph.Node
}

// tally returns that of some items.
func (m *measure) tally(items []int) float64 {
	tally := m.empty()
	for at, item := range items {
		tally = m.with(tally, item, items[:at])
	}
	return tally
}

// ascending returns the items by their values.
func (m *measure) ascending() []int {
	items := model.CountUp[int](len(m.values))
	slices.SortStableFunc(items, func(a, b int) int { return cmp.Compare(m.values[a], m.values[b]) })
	return items
}

func (m *measure) empty() float64 {
	if m.tallying == byGreatest {
		return math.Inf(-1)
	}
	return 0
}

// with returns the tally of some items and one more, given theirs.
func (m *measure) with(tally float64, item int, others []int) float64 {
	switch m.tallying {
	case byGreatest:
		return max(tally, m.values[item])
	case byPairs:
		for _, other := range others {
			tally += m.values[item*m.items+other]
		}
		return tally
	}
	return tally + m.values[item]
}

// span returns limits on the tally of each of some groups, by its size.
func (m *measure) span(groups []*group) []graph.Range {
	ranges := make([]graph.Range, len(groups))
	if m.tallying == byPairs {
		one := graph.Range{Low: slices.Min(m.values), High: slices.Max(m.values)}
		for i, g := range groups {
			ranges[i] = one.Scaled(float64(len(g.seats) * (len(g.seats) - 1) / 2))
		}
		return ranges
	}
	ascending := m.ascending()
	for i, g := range groups {
		size := len(g.seats)
		ranges[i] = graph.Range{Low: m.tally(ascending[:size]), High: m.tally(ascending[m.items-size:])}
	}
	return ranges
}

// A group is a block of places.
type group struct {
	seats []int // a place for each member
	seating
	cost   *graph.Node    // may be nil
	peaks  [2]*graph.Node // likewise
	limits []limit
	rules  []rule
	tape   []*graph.Node // what the formulas depend on, each after its arguments and without the tallies
	// loose says that no cost or rule depends on who else is in the group.
	loose bool
}

// A limit holds a tally within whole numbers.
type limit struct {
	measure int
	graph.Range
}

// A rule holds a formula within a range.
type rule struct {
	node *graph.Node
	graph.Range
}

// alike reports whether two groups could trade all their members.
func (g *group) alike(h *group) bool {
	return len(g.seats) == len(h.seats) && g.loose == h.loose && g.cost == h.cost && g.peaks == h.peaks &&
		slices.Equal(g.limits, h.limits) && slices.Equal(g.rules, h.rules) &&
		slices.Equal(g.least, h.least) && slices.EqualFunc(g.bySeat, h.bySeat, slices.Equal)
}

// A score is what a group adds to the value of a grouping, and how badly it breaks its rules.
type score struct {
	cost, breach float64
	peaks        peaks
}

// A scorer evaluates groups for one thread.
type scorer struct {
	*problem
	values []float64 // of the formulas' nodes, by ID
	seater
}

func (p *problem) newScorer() *scorer {
	return &scorer{problem: p, values: make([]float64, p.formulas.Size())}
}

// Any breach counts this much, and more by its size, so that a search does not settle for a small one.
const leastBreach = 0.2

// score returns all of a group's score but what comes from pairs, and from seating each member by itself.
func (s *scorer) score(g *group, members []int, tallies []float64) (result score) {
	for _, l := range g.limits {
		if miss := distance(tallies[l.measure], l.Range); miss > 0 {
			result.breach += leastBreach + miss/s.measures[l.measure].scatter
		}
	}
	if g.bySeat != nil {
		if extra := s.extra(g, members); math.IsInf(extra, 1) {
			result.breach++
		} else {
			result.cost = extra
		}
	}
	s.evaluate(g.tape, tallies)
	if g.cost != nil {
		result.cost += s.values[g.cost.ID]
	}
	for k, n := range g.peaks {
		result.peaks[k] = s.floors[k]
		if n != nil {
			result.peaks[k] = s.values[n.ID]
		}
	}
	for _, r := range g.rules {
		if miss := distance(s.values[r.node.ID], r.Range); miss > 0 {
			result.breach += leastBreach + math.Sqrt(miss/(r.node.High-r.node.Low+miss))
		}
	}
	return result
}

func (s *scorer) evaluate(tape []*graph.Node, tallies []float64) {
	for i, m := range s.measures {
		s.values[m.own.ID] = tallies[i]
	}
	for _, n := range tape {
		s.values[n.ID] = n.Apply(s.values)
	}
}

func distance(x float64, r graph.Range) float64 {
	switch {
	case x < r.Low:
		return r.Low - x
	case x > r.High:
		return x - r.High
	}
	return 0
}

// tapeOf returns the nodes to compute for some formulas, of which any may be nil.
func (p *problem) tapeOf(roots ...*graph.Node) []*graph.Node {
	roots = slices.DeleteFunc(roots, func(n *graph.Node) bool { return n == nil })
	return slices.DeleteFunc(graph.Reachable(roots...), func(n *graph.Node) bool {
		return n.Op == graph.Rank || slices.ContainsFunc(p.measures, func(m *measure) bool { return n == m.own || n == m.spare })
	})
}
