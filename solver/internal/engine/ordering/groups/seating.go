package groups

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
)

// A seating is what it costs to put each item into a group. A forbidden seat costs +Inf.
type seating struct {
	least []float64 // for each item, in its cheapest seat
	// bySeat has for each seat what each item costs there beyond its least. It is nil if the seats are alike.
	bySeat [][]float64
	// sorted says that bySeat is a Monge matrix, so that the items are best seated in ascending order.
	sorted bool
}

// Up to this many seats of any costs are assigned by dynamic programming over their subsets.
const mostUnevenSeats = 10

// seat sets up a group's seating from the costs of each item in each place, and may reorder its seats.
// It reports false if it had to take each item's least cost for all of them.
func (g *group) seat(costs [][]float64) bool {
	g.least = slices.Clone(costs[g.seats[0]])
	even := true
	for _, place := range slices.Compact(slices.Clone(g.seats)) {
		even = even && slices.Equal(costs[place], g.least)
		for item, cost := range costs[place] {
			g.least[item] = min(g.least[item], cost)
		}
	}
	if even {
		return true
	}
	rise := func(place int) float64 { return costs[place][len(g.least)-1] - costs[place][0] }
	slices.SortStableFunc(g.seats, func(p, q int) int { return cmp.Compare(rise(q), rise(p)) })
	g.sorted = true
	for seat := 1; seat < len(g.seats); seat++ {
		g.sorted = g.sorted && risesLess(costs[g.seats[seat]], costs[g.seats[seat-1]])
	}
	if !g.sorted && len(g.seats) > mostUnevenSeats {
		return false
	}
	for _, place := range g.seats {
		extras := make([]float64, len(g.least))
		for item, least := range g.least {
			if !math.IsInf(least, 1) {
				extras[item] = costs[place][item] - least
			}
		}
		g.bySeat = append(g.bySeat, extras)
	}
	return true
}

// risesLess reports whether two rows are finite, and the first never rises by more than the second.
func risesLess(a, b []float64) bool {
	for i := 1; i < len(a); i++ {
		if excess := (a[i] - a[i-1]) - (b[i] - b[i-1]); !(excess <= 0) || math.IsInf(excess, 0) {
			return false
		}
	}
	return true
}

// A seater finds the best seats for the members of a group, on one thread.
type seater struct {
	order []int
	table [1 << mostUnevenSeats]float64 // for each set of members, their least cost in the first seats
}

// extra returns the least cost of seating the members, beyond each one's own least.
func (s *seater) extra(g *group, members []int) (sum float64) {
	if g.sorted {
		s.order = append(s.order[:0], members...)
		slices.Sort(s.order)
		for seat, item := range s.order {
			sum += g.bySeat[seat][item]
		}
		return sum
	}
	all := uint(1)<<len(members) - 1
	for set := uint(1); set <= all; set++ {
		s.table[set], _ = s.lastOf(g, members, set)
	}
	return s.table[all]
}

// lastOf returns the least cost of a set of members in the first seats, and who then has the last of those.
func (s *seater) lastOf(g *group, members []int, set uint) (least float64, last int) {
	extras := g.bySeat[bits.OnesCount(set)-1]
	least, last = math.Inf(1), bits.TrailingZeros(set)
	for rest := set; rest != 0; rest &= rest - 1 {
		member := bits.TrailingZeros(rest)
		if cost := s.table[set&^(1<<member)] + extras[members[member]]; cost < least {
			least, last = cost, member
		}
	}
	return least, last
}

// arrange returns the members in the order of their best seats. The next call overwrites that.
func (s *seater) arrange(g *group, members []int) []int {
	if g.bySeat == nil {
		return members
	}
	s.extra(g, members)
	if g.sorted {
		return s.order
	}
	s.order = append(s.order[:0], members...)
	for seat, set := len(members)-1, uint(1)<<len(members)-1; seat >= 0; seat-- {
		_, last := s.lastOf(g, members, set)
		s.order[seat], set = members[last], set&^(1<<last)
	}
	return s.order
}

// point returns the model's point for the members of each group.
func (s *scorer) point(grouping [][]int, positions int) model.Point {
	p := make(model.Point, positions)
	for i, g := range s.groups {
		for seat, item := range s.arrange(g, grouping[i]) {
			s.put(p, item, g.seats[seat])
		}
	}
	return p
}
