package groups

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
)

// A mover draws moves for a state. Each exchanges some items of one group for as many of another.
type mover struct {
	on            *state
	random        *rand.Rand
	summed        []int // the measures that are added up
	ascending     []int // the items by the one of those that scatters most
	rank          []int // of each item there
	worst         []int // groups
	sides         [2][]int
	stepsPerGroup int // about what scoring one takes
}

func newMover(s *state, random *rand.Rand) mover {
	m, last := mover{on: s, random: random}, s.groups[len(s.groups)-1]
	m.stepsPerGroup = 40 + 4*len(last.seats) + 6*len(last.tape) + 4*len(s.measures)
	for at, measure := range s.measures {
		if measure.tallying == bySum {
			m.summed = append(m.summed, at)
		}
	}
	if len(m.summed) == 0 {
		return m
	}
	widest := slices.MaxFunc(m.summed, func(a, b int) int { return cmp.Compare(s.measures[a].scatter, s.measures[b].scatter) })
	m.ascending, m.rank = s.measures[widest].ascending(), make([]int, s.n)
	for rank, item := range m.ascending {
		m.rank[item] = rank
	}
	return m
}

// move makes one. With sums, most swaps upset those by far too much, so most moves are aimed.
func (m *mover) move() {
	switch choice := m.random.IntN(4); {
	case len(m.summed) == 0 || choice == 0:
		m.swapAtRandom()
	case choice == 1:
		m.swapAlike()
	default:
		m.swapAtRandom()
		m.compensate(choice == 2)
	}
}

// pick returns an item, half of the time from one of the worst groups. Near the end few groups can gain.
func (m *mover) pick() int {
	if len(m.worst) == 0 || m.random.IntN(2) == 0 {
		return m.random.IntN(m.on.n)
	}
	members := m.on.members[m.worst[m.random.IntN(len(m.worst))]]
	return members[m.random.IntN(len(members))]
}

// findWorst takes the groups that score above the mean, or if there are breaches those that have them.
func (m *mover) findWorst() {
	s := m.on
	badness := func(of score) float64 {
		if s.totals.breach >= leastBreach/2 {
			return of.breach
		}
		return of.cost + max(0, of.peaks[0]-s.floors[0]) + max(0, of.peaks[1]-s.floors[1])
	}
	mean := 0.0
	for _, of := range s.scores {
		mean += badness(of) / float64(len(s.scores))
	}
	m.worst = m.worst[:0]
	for g, of := range s.scores {
		if badness(of) > mean {
			m.worst = append(m.worst, g)
		}
	}
}

// swapAtRandom exchanges two items, as a rule with their mates.
func (m *mover) swapAtRandom() {
	s := m.on
	a, b := m.pick(), m.pick()
	for s.group[a] == s.group[b] {
		a, b = m.random.IntN(s.n), m.random.IntN(s.n)
	}
	s.begin()
	if s.mates == nil || !m.gather(a, b) {
		s.swap(a, b)
		return
	}
	for i, a := range m.sides[0] {
		s.swap(a, m.sides[1][i])
	}
}

// gather puts two items on their sides with those mates that are beside them, and fills up the shorter
// side from its group. It reports whether the sides came out equal.
func (m *mover) gather(a, b int) bool {
	const tries = 4
	s := m.on
	m.sides[0], m.sides[1] = m.withMates(m.sides[0][:0], a), m.withMates(m.sides[1][:0], b)
	for try := 0; try < tries && len(m.sides[0]) != len(m.sides[1]); try++ {
		shorter := &m.sides[0]
		if len(m.sides[1]) < len(m.sides[0]) {
			shorter = &m.sides[1]
		}
		members := s.members[s.group[(*shorter)[0]]]
		if item := members[m.random.IntN(len(members))]; !slices.Contains(*shorter, item) {
			*shorter = m.withMates(*shorter, item)
		}
	}
	return len(m.sides[0]) == len(m.sides[1])
}

// withMates appends an item, and all in its group that a chain of mates ties to it.
func (m *mover) withMates(side []int, item int) []int {
	s, next := m.on, len(side)
	for side = append(side, item); next < len(side); next++ {
		for _, mate := range s.mates[side[next]] {
			if s.group[mate] == s.group[item] && !slices.Contains(side, mate) {
				side = append(side, mate)
			}
		}
	}
	return side
}

// swapAlike exchanges two items of nearly the same value.
func (m *mover) swapAlike() {
	s, a := m.on, m.pick()
	reach := 1 + m.random.IntN(2+s.n/32)
	if m.random.IntN(2) == 0 {
		reach = -reach
	}
	b := m.ascending[max(0, min(m.rank[a]+reach, s.n-1))]
	if s.group[a] == s.group[b] {
		m.swapAtRandom()
		return
	}
	s.begin()
	s.swap(a, b)
}

// A second swap is chosen among this many members of each group.
const mostCandidates = 8

// compensate adds the swap that best takes the two groups' sums back to what they were, or makes them equal.
func (m *mover) compensate(toEqual bool) {
	s := m.on
	a, b := s.swaps[0][0], s.swaps[0][1]
	g, h := s.group[b], s.group[a]
	var wanted [mostMeasures]float64 // what g should gain
	for i, at := range m.summed {
		wanted[i] = s.measures[at].values[a] - s.measures[at].values[b]
		if toEqual {
			wanted[i] = (s.tallies[h][at] - s.tallies[g][at]) / 2
		}
	}
	out, in, least := none, none, math.Inf(1)
	theirs := m.someOf(s.members[h])
	for _, c := range m.someOf(s.members[g]) {
		for _, d := range theirs {
			if c == b || d == a {
				continue
			}
			miss := 0.0
			for i, at := range m.summed {
				measure := s.measures[at]
				miss += math.Abs(measure.values[d]-measure.values[c]-wanted[i]) / measure.scatter
			}
			if miss < least {
				out, in, least = c, d, miss
			}
		}
	}
	if out != none {
		s.swap(out, in)
	}
}

func (m *mover) someOf(members []int) []int {
	if len(members) <= mostCandidates {
		return members
	}
	return members[m.random.IntN(len(members)-mostCandidates+1):][:mostCandidates]
}
