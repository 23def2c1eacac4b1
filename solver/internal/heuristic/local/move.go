package local

import (
	"math/bits"

	"github.com/permopt/permopt/solver/internal/model"
)

// A change gives a position another rank. A move is up to three of them.
type change struct{ position, rank int }

// draw picks a move that stays in the domain. It may be empty.
func (s *Search) draw() {
	s.move = s.move[:0]
	i := s.random.IntN(s.N)
	if len(s.broken) > 0 && s.random.IntN(2) == 0 {
		if linear := s.rows[s.broken[s.random.IntN(len(s.broken))]].Float.Linear; len(linear) > 0 {
			i = linear[s.random.IntN(len(linear))].Pos
		}
	}
	j := s.order[s.near(s.place[i], s.N)]
	switch {
	case s.Subset != model.All:
		s.rotate(i, j, s.order[s.near(s.place[j], s.N)])
	case (s.Signed || !s.Full()) && s.random.IntN(3) == 0:
		s.replace(i)
	case s.point[i] == s.point[j]:
	case s.Signed && s.Values[s.point[i]]*s.Values[s.point[j]] < 0 && s.random.IntN(4) != 0:
		s.move = append(s.move, change{i, s.Opposite(s.point[j])}, change{j, s.Opposite(s.point[i])})
	default:
		s.move = append(s.move, change{i, s.point[j]}, change{j, s.point[i]})
	}
}

// near returns an index below count, at a distance from at whose logarithm is spread evenly.
func (s *Search) near(at, count int) int {
	reach := 1 << s.random.IntN(bits.Len(uint(count)))
	distance := 1 + s.random.IntN(reach)
	if s.random.IntN(2) == 0 {
		return (at + distance) % count
	}
	return (at - distance + 2*count) % count
}

// replace gives a position an unused value, or the other sign.
func (s *Search) replace(i int) {
	rank := s.near(s.point[i], len(s.Values))
	if s.left[s.Stock[rank]] == 0 && s.Signed {
		rank = s.Opposite(s.point[i])
	} else if s.left[s.Stock[rank]] == 0 {
		return
	}
	s.move = append(s.move, change{i, rank})
}

// rotate passes the values of three positions round, which keeps the parity. Of its two directions,
// the one that follows the tour keeps a single cycle.
func (s *Search) rotate(i, j, k int) {
	if i == j || j == k || k == i {
		return
	}
	if s.tour != nil && (s.tour[j]-s.tour[i]+s.N)%s.N > (s.tour[k]-s.tour[i]+s.N)%s.N {
		j, k = k, j
	}
	s.move = append(s.move, change{i, s.point[j]}, change{j, s.point[k]}, change{k, s.point[i]})
}

// enterSubset brings the point into the domain's subset by swaps of neighbours in the order.
func (s *Search) enterSubset() {
	swap := func(i, j int) { s.point[i], s.point[j] = s.point[j], s.point[i] }
	if s.Subset != model.Cyclic {
		if !s.InSubset(s.point) && s.N > 1 {
			swap(s.order[0], s.order[1])
		}
		return
	}
	// A swap between two cycles joins them.
	joined := make([]bool, s.N)
	for at, i := range s.order {
		if joined[i] {
			continue
		}
		for next := i; !joined[next]; next = s.point[next] {
			joined[next] = true
		}
		if at > 0 {
			swap(i, s.order[at-1])
		}
	}
	s.tour = make([]int, s.N)
	s.traceTour()
}

func (s *Search) traceTour() (work int) {
	for place, i := 0, 0; place < s.N; place, i = place+1, s.point[i] {
		s.tour[i] = place
	}
	return s.N
}
