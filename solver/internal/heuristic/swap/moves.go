package swap

import (
	"github.com/permopt/permopt/solver/internal/model"
)

// Variants returns the number of moves that Move has for one pair of slots.
func (s *State) Variants() int {
	if s.Signed {
		return 4
	}
	return 1
}

// Move appends the simplest move on position i and slot j ≥ i, or nothing if it would change no
// position. Different slots exchange their values, and the bits of the variant change their signs.
// A slot with itself changes sign. Booleans flip, alone or in pairs. The move keeps the stocks, but
// not a subset.
func (s *State) Move(move []Change, i, j, variant int) []Change {
	a, b := s.Ranks[j], s.Ranks[i]
	switch {
	case s.Boolean:
		a, b = 1-b, 1-a
	case variant != 0 && (i == j || j >= s.N) && variant != 1:
		return move
	case s.Signed:
		if variant&1 != 0 {
			a = s.Opposite(a)
		}
		if variant&2 != 0 {
			b = s.Opposite(b)
		}
	}
	if a == s.Ranks[i] {
		return move
	}
	move = append(move, Change{i, a})
	if i != j {
		move = append(move, Change{j, b})
	}
	return move
}

// moveAt returns a random move that changes position i and stays in the domain; it may be empty.
func (s *Search) moveAt(i int) []Change {
	j := s.Rand.IntN(len(s.Ranks))
	switch {
	case s.Subset != model.All:
		return s.rotation(i, j, s.Rand.IntN(s.N))
	case s.Boolean && s.Rand.IntN(2) == 0, s.Signed && s.Rand.IntN(8) == 0:
		j = i
	case len(s.Ranks) > s.N && s.Rand.IntN(4) == 0: // a few spares would seldom be drawn
		j = s.N + s.Rand.IntN(len(s.Ranks)-s.N)
	}
	return s.Move(s.move[:0], i, j, s.Rand.IntN(s.Variants()))
}

// rotation passes the values of three positions round. That keeps the parity, and one of its two
// directions keeps a single cycle.
func (s *Search) rotation(i, j, k int) []Change {
	if i == j || j == k || k == i {
		return nil
	}
	if s.Subset == model.Cyclic {
		next := s.Ranks[i]
		for ; next != j && next != k; next = s.Ranks[next] {
			s.effort.Steps += 2
		}
		if next == k {
			j, k = k, j
		}
	}
	return append(s.move[:0], Change{i, s.Ranks[j]}, Change{j, s.Ranks[k]}, Change{k, s.Ranks[i]})
}
