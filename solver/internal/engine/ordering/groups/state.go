package groups

import (
	"math"
	"slices"
)

// A state is a grouping that knows its scores, and can take a move back. It serves one thread.
type state struct {
	*scorer
	members     [][]int
	group, seat []int // for each item, its group and its index among the members
	tallies     [][]float64
	scores      []score
	// sums has what comes from single items and from pairs, and totals adds the groups' scores to that.
	sums, totals sums

	swaps [][2]int // those of the move in hand, all between two groups
	saved struct {
		sums, totals sums
		groups       []int
		scores       []score
	}
}

type sums struct {
	cost, breach   float64
	peaks, squares peaks // the sums of the peaks above their floors, and of the squares of that
}

func (t *sums) add(s score, floors peaks, sign float64) {
	t.cost += sign * s.cost
	t.breach += sign * s.breach
	for k, floor := range floors {
		above := s.peaks[k] - floor
		t.peaks[k] += sign * above
		t.squares[k] += sign * above * above
	}
}

// newState takes the place of each item.
func newState(p *problem, places []int) *state {
	count := len(p.groups)
	s := &state{scorer: p.newScorer(), members: make([][]int, count), tallies: make([][]float64, count), scores: make([]score, count)}
	for item, place := range places {
		g := p.groupOf[place]
		s.group, s.seat = append(s.group, g), append(s.seat, len(s.members[g]))
		s.members[g] = append(s.members[g], item)
	}
	for g, members := range s.members {
		for _, m := range p.measures {
			s.tallies[g] = append(s.tallies[g], m.tally(members))
		}
	}
	s.refresh()
	return s
}

// refresh adds everything up afresh, which ends any drift from rounding.
func (s *state) refresh() {
	s.sums, s.totals = sums{}, sums{}
	for item, g := range s.group {
		s.count(item, g, s.members[g][:s.seat[item]], 1)
		if s.mates != nil {
			s.sums.breach += float64(len(s.mates[item])) / 2
		}
	}
	s.readSpares()
	for g := range s.groups {
		s.scores[g] = s.score(s.groups[g], s.members[g], s.tallies[g])
		s.totals.add(s.scores[g], s.floors, 1)
	}
}

func (s *state) readSpares() {
	for i := 0; i < len(s.measures) && s.shared; i++ {
		s.values[s.measures[i].spare.ID] = s.tallies[s.spare][i]
	}
}

// count adds or subtracts what an item costs and breaks in a group, by itself and with some others.
func (s *state) count(item, g int, others []int, sign float64) {
	cost, broken := s.groups[g].least[item], 0
	if math.IsInf(cost, 1) {
		cost, broken = 0, 1
	}
	if s.affinity != nil && g != s.spare {
		row := s.affinity[item*s.n:][:s.n]
		for _, other := range others {
			cost += row[other]
		}
	}
	if s.bonds != nil && g != s.spare {
		row := s.bonds[item*s.n:][:s.n]
		for _, other := range others {
			broken += int(row[other])
		}
	}
	s.sums.cost += sign * cost
	s.sums.breach += sign * float64(broken)
}

// begin starts a move.
func (s *state) begin() {
	s.swaps, s.saved.sums, s.saved.totals = s.swaps[:0], s.sums, s.totals
	s.saved.groups, s.saved.scores = s.saved.groups[:0], s.saved.scores[:0]
}

// swap exchanges two items of different groups, as a part of the move.
func (s *state) swap(a, b int) {
	g, h := s.group[a], s.group[b]
	s.count(a, g, s.members[g], -1)
	s.count(b, h, s.members[h], -1)
	s.exchange(a, b)
	s.count(a, h, s.members[h], 1)
	s.count(b, g, s.members[g], 1)
	s.swaps = append(s.swaps, [2]int{a, b})
}

func (s *state) exchange(a, b int) {
	g, h := s.group[a], s.group[b]
	s.members[g][s.seat[a]], s.members[h][s.seat[b]] = b, a
	s.group[a], s.group[b], s.seat[a], s.seat[b] = h, g, s.seat[b], s.seat[a]
	for i, m := range s.measures {
		if m.tallying != bySum {
			s.tallies[g][i], s.tallies[h][i] = m.tally(s.members[g]), m.tally(s.members[h])
		} else {
			s.tallies[g][i] += m.values[b] - m.values[a]
			s.tallies[h][i] += m.values[a] - m.values[b]
		}
	}
}

// end scores the groups that the move has touched, and returns how many those are.
func (s *state) end() int {
	g, h := s.group[s.swaps[0][0]], s.group[s.swaps[0][1]]
	if !s.shared || g != s.spare && h != s.spare {
		s.rescore(g)
		s.rescore(h)
		return 2
	}
	s.readSpares()
	for g := range s.groups {
		s.rescore(g)
	}
	return len(s.groups)
}

func (s *state) rescore(g int) {
	s.saved.groups, s.saved.scores = append(s.saved.groups, g), append(s.saved.scores, s.scores[g])
	s.totals.add(s.scores[g], s.floors, -1)
	s.scores[g] = s.score(s.groups[g], s.members[g], s.tallies[g])
	s.totals.add(s.scores[g], s.floors, 1)
}

// undo takes the move back.
func (s *state) undo() {
	for _, pair := range slices.Backward(s.swaps) {
		s.exchange(pair[0], pair[1])
	}
	for i, g := range s.saved.groups {
		s.scores[g] = s.saved.scores[i]
	}
	s.sums, s.totals = s.saved.sums, s.saved.totals
	s.readSpares()
}

func (s *state) breach() float64 { return s.sums.breach + s.totals.breach }

func (s *state) feasible() bool { return s.breach() < leastBreach/2 }

// value returns what the grouping is worth.
func (s *state) value() float64 {
	highest := s.floors
	for k := range s.peakCount {
		for g := range s.scores {
			if peak := s.scores[g].peaks[k]; peak > highest[k] {
				highest[k] = peak
			}
		}
	}
	return s.constant + s.sums.cost + s.totals.cost + highest[0] + highest[1]
}

// guide is the value with a smooth stand-in for each maximum: the mean of the peaks, plus a multiple of
// their standard deviation. Few moves change a maximum, and all of them change that.
func (s *state) guide() float64 {
	const deviations = 2
	guide, share := s.sums.cost+s.totals.cost, 1/float64(len(s.groups))
	for k := range s.peakCount {
		mean := s.totals.peaks[k] * share
		guide += mean + deviations*math.Sqrt(max(0, s.totals.squares[k]*share-mean*mean))
	}
	return guide
}
