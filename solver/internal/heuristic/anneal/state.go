package anneal

import (
	"math/bits"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/graph"
	"github.com/permopt/permopt/solver/internal/model/shape"
)

// A state is a point and the value of every node there. A change can be taken back.
type state struct {
	*Program
	point  model.Point
	left   []int     // in each stock
	values []float64 // by ID

	excess  []float64 // by how much each rule is broken
	prices  []float64 // of a unit of that
	penalty float64   // the sum of their products
	broken  int

	// A change marks the nodes that it reaches. They are recomputed in the order of their IDs.
	marked      []uint64
	first, last int       // words that may hold marks
	shifts      []float64 // by ID: how far the arguments of a marked sum have moved it
	work        int       // nodes recomputed

	before      totals
	oldRanks    []change
	oldValues   []saved
	oldExcesses []saved
}

type totals struct {
	penalty float64
	broken  int
}

// A change gives a position a rank.
type change struct{ position, rank int }

type saved struct {
	at    int32
	value float64
}

func newState(p *Program) state {
	ids := len(p.nodes)
	return state{
		Program: p, point: make(model.Point, p.model.N), left: make([]int, len(p.model.Supply)),
		values: make([]float64, ids), shifts: make([]float64, ids), marked: make([]uint64, ids/64+1),
		excess: make([]float64, len(p.rules)), prices: make([]float64, len(p.rules)),
	}
}

func (s *state) value() float64 { return s.values[s.objective.ID] }

// load computes everything afresh, which also clears the rounding that sums of changes gather.
func (s *state) load(point model.Point) {
	copy(s.point, point)
	copy(s.left, s.model.Supply)
	for _, atom := range s.places {
		if atom != nil {
			s.values[atom.ID] = float64(len(point))
		}
	}
	for position, rank := range s.point {
		s.left[s.model.Stock[rank]]--
		if atom := s.ranks[position]; atom != nil {
			s.values[atom.ID] = float64(rank)
		}
		if atom := s.places[rank]; atom != nil {
			s.values[atom.ID] = float64(position)
		}
	}
	for _, n := range s.order {
		if n.Op != graph.Rank && n.Op != graph.Place {
			s.values[n.ID] = n.Apply(s.values)
		}
	}
	for i := range s.rules {
		s.excess[i] = excessOf(&s.rules[i], s.values[s.rules[i].ID])
	}
	s.work += s.size
	s.total()
}

// total adds up the penalty, as after a change of prices.
func (s *state) total() {
	s.penalty, s.broken = 0, 0
	for i, excess := range s.excess {
		if excess > 0 {
			s.penalty += s.prices[i] * excess
			s.broken++
		}
	}
}

func excessOf(rule *shape.Rule, value float64) float64 {
	return max(0, rule.Within.Low-value, value-rule.Within.High)
}

// apply makes a move that respects the stocks.
func (s *state) apply(move []change) {
	s.before = totals{s.penalty, s.broken}
	s.oldRanks, s.oldValues, s.oldExcesses = s.oldRanks[:0], s.oldValues[:0], s.oldExcesses[:0]
	s.first, s.last = len(s.marked), -1
	for _, c := range move {
		s.oldRanks = append(s.oldRanks, change{c.position, s.point[c.position]})
	}
	s.place(move)
	for _, old := range s.oldRanks {
		if s.left[s.model.Stock[old.rank]] > 0 || s.model.Signed {
			s.setAtom(s.places[old.rank], len(s.point)) // left out, unless the move puts it back below
		}
	}
	for _, c := range move {
		s.setAtom(s.ranks[c.position], c.rank)
		s.setAtom(s.places[c.rank], c.position)
	}
	s.recompute()
}

func (s *state) place(changes []change) {
	for _, c := range changes {
		s.left[s.model.Stock[s.point[c.position]]]++
		s.left[s.model.Stock[c.rank]]--
		s.point[c.position] = c.rank
	}
}

func (s *state) setAtom(atom *graph.Node, value int) {
	if atom != nil && s.values[atom.ID] != float64(value) {
		s.set(atom.ID, float64(value))
	}
}

func (s *state) set(id int, value float64) {
	old := s.values[id]
	s.oldValues, s.values[id] = append(s.oldValues, saved{int32(id), old}), value
	s.markUsers(id, value-old)
	for _, i := range s.rulesAt[id] {
		before, after := s.excess[i], excessOf(&s.rules[i], value)
		if before == after {
			continue
		}
		s.oldExcesses, s.excess[i] = append(s.oldExcesses, saved{i, before}), after
		s.penalty += s.prices[i] * (after - before)
		if before == 0 {
			s.broken++
		} else if after == 0 {
			s.broken--
		}
	}
}

func (s *state) markUsers(id int, shift float64) {
	users := s.users[id]
	for _, u := range users {
		s.shifts[u.user] += u.weight * shift
		s.marked[u.user/64] |= 1 << (u.user % 64)
	}
	if len(users) > 0 { // they ascend
		s.first, s.last = min(s.first, int(users[0].user/64)), max(s.last, int(users[len(users)-1].user/64))
	}
}

func (s *state) recompute() {
	for word := s.first; word <= s.last; word++ {
		for s.marked[word] != 0 {
			id := 64*word + bits.TrailingZeros64(s.marked[word])
			s.marked[word] &= s.marked[word] - 1
			s.update(s.nodes[id])
		}
	}
	s.work += max(0, s.last-s.first) / 16
}

func (s *state) update(n *graph.Node) {
	const shortSum = 4 // adding it up costs no more, and gathers no rounding
	value := s.values[n.ID] + s.shifts[n.ID]
	s.shifts[n.ID] = 0
	s.work++
	switch {
	case n.Op == graph.List:
		s.markUsers(n.ID, 0)
		return
	case n.Op != graph.Sum || len(n.Args) <= shortSum:
		value = n.Apply(s.values)
		s.work += len(n.Args) / 8
	}
	if value != s.values[n.ID] {
		s.set(n.ID, value)
	}
}

// undo takes the last move back.
func (s *state) undo() {
	s.place(s.oldRanks)
	for _, old := range slices.Backward(s.oldValues) {
		s.values[old.at] = old.value
	}
	for _, old := range slices.Backward(s.oldExcesses) {
		s.excess[old.at] = old.value
	}
	s.penalty, s.broken = s.before.penalty, s.before.broken
}
