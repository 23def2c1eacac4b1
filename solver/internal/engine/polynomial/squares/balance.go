package squares

import (
	"math"
	"math/bits"
	"slices"

	"github.com/permopt/permopt/solver/internal/heuristic/swap"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

// A Balancer improves points by matching swaps: in all squares at once if they are few, and else in
// two or three at a time, among the positions that touch no others. It serves one thread.
type Balancer struct {
	*Shape
	matcher
	search *swap.Search
	rounds int

	focus     []int
	slots     []int // that the focus may change, positions first
	positions int   // how many of those are positions
	vectors   []vector
	listed    []bool
	move      [2]swap.Change
}

const (
	// Lists start at the first length and double each round up to the second.
	shortestList, longestList = 256, 1 << 14
	// A descent by pairs ends after this many steps at the latest.
	mostPairSteps = 16
)

// Balancer returns a balancer that works on the given search's state, or nil if swaps leave the
// domain or no few squares have positions of their own.
func (s *Shape) Balancer(search *swap.Search, effort *search.Effort) *Balancer {
	crowded := func(column []model.Entry[float64]) bool { return len(column) > 2 }
	if s.model.Subset != model.All || s.whole() == nil && slices.ContainsFunc(s.columns, crowded) {
		return nil
	}
	return &Balancer{Shape: s, matcher: matcher{state: search.State, effort: effort}, search: search, listed: make([]bool, s.model.N)}
}

// Round shakes the best point and balances it again, more finely at each call.
func (b *Balancer) Round() {
	s := b.search
	length := min(shortestList<<min(b.rounds, 16), longestList, 8*s.Neighbours(), max(shortestList, int(b.effort.Run.Memory>>16)))
	if p := s.Best.Point(); p != nil {
		s.Load(p)
	}
	s.Kick(min(b.rounds, 2+s.Rand.IntN(2+s.N/8)))
	b.rounds++
	if !s.Polish(min(4*s.Neighbours(), 16*length+4*s.N)) {
		return
	}
	if whole := b.whole(); whole != nil {
		b.focus = whole
		b.balance(length)
	} else {
		b.balanceInTurn(length)
	}
	s.Offer()
}

// balance descends by pairs of moves, and then tries the finer levels once.
func (b *Balancer) balance(length int) (improved bool) {
	b.gather()
	for step := 0; step < mostPairSteps && b.improve(1, length); step++ {
		improved = true
	}
	levels := min(mostLevels, bits.Len(uint(len(b.slots)/3))-1)
	return levels > 1 && b.improve(levels, length) || improved
}

// balanceInTurn pairs squares that are far above with squares that are far below, until that has
// long been in vain.
func (b *Balancer) balanceInTurn(length int) {
	patience := min(b.rounds, 8) * len(b.squares)
	for idle := 0; idle < patience && b.effort.Spend(16*len(b.squares)); idle++ {
		b.pickFocus()
		if b.balance(min(length, 4*shortestList)) {
			idle /= 2
			b.search.OfferSparingly()
			if b.effort.Run.Stopped() {
				return
			}
		}
	}
}

// pickFocus takes a square from each end, now and then a third, or one alone to trade with spares.
func (b *Balancer) pickFocus() {
	random := b.search.Rand
	direction := float64(2*random.IntN(2) - 1)
	candidates := []int{b.extreme(direction), b.extreme(-direction), random.IntN(len(b.squares))}
	draw := random.IntN(4)
	switch {
	case draw == 0 && !b.model.Full():
		candidates = candidates[:1]
	case draw != 1:
		candidates = candidates[:2]
	}
	b.focus = b.focus[:0]
	for _, j := range candidates {
		if !slices.Contains(b.focus, j) {
			b.focus = append(b.focus, j)
		}
	}
}

// extreme returns the furthest in a direction of a sample of squares, which is often small.
func (b *Balancer) extreme(direction float64) (square int) {
	random, furthest := b.search.Rand, math.Inf(-1)
	for range 1 + random.IntN(1+random.IntN(2*len(b.squares))) {
		j := random.IntN(len(b.squares))
		if distance := direction * b.roots[j] * b.state.Inner(j); distance > furthest {
			square, furthest = j, distance
		}
	}
	return square
}

// gather lists the slots that touch no square outside the focus, with their coefficients.
func (b *Balancer) gather() {
	b.slots, b.vectors = b.slots[:0], b.vectors[:0]
	take := func(i int) {
		if v, within := b.column(i, b.focus); within && !b.listed[i] {
			b.slots, b.vectors, b.listed[i] = append(b.slots, i), append(b.vectors, v), true
		}
	}
	for _, j := range b.focus {
		for _, e := range b.own[j] {
			take(e.Pos)
		}
	}
	for _, i := range b.idle {
		take(i)
	}
	for _, i := range b.slots {
		b.listed[i] = false
	}
	b.positions = len(b.slots)
	// A spare value changes every square that has a common coefficient, which suits only the search
	// for one square's own best: when groups are compared with their mean, that is best for all.
	for slot := b.state.N; slot < len(b.state.Ranks) && (len(b.focus) == 1 || b.whole() != nil || b.common[b.focus[0]] == 0); slot++ {
		b.slots, b.vectors = append(b.slots, slot), append(b.vectors, vector{})
	}
	b.effort.Spend(16 * len(b.slots))
}

// improve matches the moves among the gathered slots, or a sample of them.
func (b *Balancer) improve(levels, length int) bool {
	s, slots, positions := b.search, len(b.slots), b.positions
	b.reset()
	if positions*(2*slots-positions)/2*s.Variants() <= length {
		for first := range positions {
			for second := first; second < slots; second++ {
				for variant := range s.Variants() {
					b.consider(first, second, variant)
				}
			}
		}
	} else {
		for range length {
			b.consider(s.Rand.IntN(positions), s.Rand.IntN(slots), s.Rand.IntN(s.Variants()))
		}
	}
	var residual vector
	for d, j := range b.focus {
		residual = residual.plus(axis(d, b.roots[j]*s.Inner(j)))
	}
	return b.match(residual, levels, length)
}

// consider lists a move that changes the residual and, by itself, breaks no constraint.
func (b *Balancer) consider(first, second, variant int) {
	s := b.state
	if !b.effort.Spend(30) {
		return
	}
	move := s.Move(b.move[:0], b.slots[first], b.slots[second], variant)
	var v vector
	for a, c := range move {
		v = v.plus(b.vectors[[2]int{first, second}[a]].times(s.Values[c.Rank] - s.Values[s.Ranks[c.Slot]]))
	}
	if v.square() > 0 && (len(s.Constraints) == 0 || s.Try(move).Broken <= 0) {
		b.add(move, v)
	}
}
