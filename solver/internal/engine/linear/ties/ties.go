package ties

import (
	"cmp"
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/short"
)

// A Programme is min c·x with Min ≤ A·x ≤ Max over a domain's polytope. Rows should have like scales.
type Programme struct {
	Domain   *model.Domain
	Cost     []float64
	Coefs    []float64 // position by position, one for each row
	Min, Max []float64
}

// A Simplex solves the programme at the nodes of one thread's tree.
type Simplex struct {
	Programme
	*basis
	path []*basis // for each depth

	m        int
	columns  []float64 // for each item
	unit     float64   // the size of the largest coefficient
	pool     []float64 // the value of each slot
	residual []float64 // each row's sum with every item at its slot's value, less its priced limit
	value    float64   // the Lagrangian
	looks    int       // at slots, in this solve: the measure of work

	slopes    []float64 // of the Lagrangian along each direction
	direction []float64 // of λ in the current pivot; scratch between pivots
	normal    []float64 // of the condition that enters
	members   []slot    // a copy of a block, to sort
}

// A basis holds m conditions that fix the multipliers.
type basis struct {
	slots      []slot    // by descending weight
	lambda     []float64 // for each row
	side       []float64 // for each row: 1 if Max is priced, −1 if Min is, 0 if it has slack
	kinds      []int     // for each condition: the row that has slack, or tie, or pin
	directions []float64 // for each condition, the change of λ that raises it by 1 and keeps the others
}

const (
	tie = -1 // an item weighs as much as the leader of its block
	pin = -2 // holds λ for no reason: what remains of a tie whose item is gone
)

// A slot holds an item. Items are the free positions; for a signed domain also their negatives, with
// the values mirrored and halved; and for each value that stays unused, one of weight 0.
type slot struct {
	item      int32 // 2·position, plus 1 if negated; 2n if unused
	condition int32 // its tie, or none if it leads its block
	size      int32 // of the block, in its first slot; 0 in the others
	weight    float64
	rate      float64 // of the weight along the current direction
	share     float64 // its value in the primal solution
	meets     float64 // in a block's first slot, the step at which it meets the block before
}

const none = -1

// New returns a simplex for a programme over permutations.
func New(p Programme) *Simplex {
	m, n := len(p.Min), p.Domain.N
	s := &Simplex{
		Programme: p, m: m, columns: make([]float64, (2*n+1)*m), residual: make([]float64, m),
		slopes: make([]float64, m), direction: make([]float64, m), normal: make([]float64, m),
	}
	for at, coef := range p.Coefs {
		position, row := at/m, at%m
		s.column(int32(2 * position))[row] = coef
		s.column(int32(2*position + 1))[row] = -coef
		s.unit = max(s.unit, math.Abs(coef))
	}
	return s
}

func (s *Simplex) column(item int32) []float64 { return s.columns[int(item)*s.m:][:s.m] }

func (s *Simplex) directionOf(condition int32) []float64 {
	return s.directions[int(condition)*s.m:][:s.m]
}

// Multipliers returns the current λ: above 0 prices Max, below 0 prices Min.
func (s *Simplex) Multipliers() []float64 { return s.lambda }

func (s *Simplex) enter(depth int) {
	for len(s.path) <= depth {
		m := s.m
		numbers := make([]float64, m*(m+2))
		s.path = append(s.path, &basis{lambda: numbers[:m], side: numbers[m : 2*m], directions: numbers[2*m:], kinds: make([]int, m)})
	}
	s.basis = s.path[depth]
	s.slots = s.slots[:0]
}

// Start takes up a node at the depth, from multipliers alone.
func (s *Simplex) Start(depth int, p *model.Partial, lambda []float64) {
	s.enter(depth)
	copy(s.lambda, lambda)
	clear(s.directions)
	for r, multiplier := range lambda {
		s.directions[r*s.m+r], s.kinds[r], s.side[r] = 1, pin, math.Copysign(1, multiplier)
		if multiplier == 0 {
			s.kinds[r], s.side[r] = r, 0
		}
	}
	add := func(item int, weight float64) {
		s.slots = append(s.slots, slot{item: int32(item), condition: none, size: 1, weight: weight})
	}
	for i, rank := range p.Point {
		if rank == model.Free {
			weight := s.Cost[i] + short.Dot(s.column(int32(2*i)), lambda)
			add(2*i, weight)
			if p.Signed {
				add(2*i+1, -weight)
			}
		}
	}
	for range p.Total - p.N {
		add(2*p.N, 0)
		if p.Signed {
			add(2*p.N, 0)
		}
	}
	slices.SortFunc(s.slots, func(a, b slot) int { return cmp.Compare(b.weight, a.weight) })
}

// Inherit takes up a node from the basis of its parent, the last node solved at the depth before.
// It fails if that lacks some free position, and so was no parent.
func (s *Simplex) Inherit(depth int, p *model.Partial) bool {
	parent := s.path[depth-1]
	s.enter(depth)
	copy(s.lambda, parent.lambda)
	copy(s.side, parent.side)
	copy(s.kinds, parent.kinds)
	copy(s.directions, parent.directions)
	gone := func(sl *slot) bool { return int(sl.item) < 2*p.N && p.Point[sl.item/2] != model.Free }
	for from := range parent.slots {
		first := &parent.slots[from]
		if first.size <= 1 {
			if first.size == 1 && !gone(first) {
				s.slots = append(s.slots, *first)
			}
			continue
		}
		start := len(s.slots)
		s.slots = append(s.slots, parent.slots[from:][:first.size]...)
		for at := len(s.slots) - 1; at >= start; at-- {
			if gone(&s.slots[at]) {
				s.untie(s.slots[start:], at-start)
				s.slots = slices.Delete(s.slots, at, at+1)
			}
		}
		if len(s.slots) > start {
			s.slots[start].size = int32(len(s.slots) - start)
		}
	}
	items := p.Total - len(p.Trail)
	return len(s.slots) == items && !p.Signed || len(s.slots) == 2*items && p.Signed
}

// untie turns the tie of a member that is about to leave its block into a pin.
func (s *Simplex) untie(block []slot, leaving int) {
	if block[leaving].condition != none {
		s.kinds[block[leaving].condition] = pin
	} else if len(block) > 1 { // another member takes the lead
		s.kinds[s.detach(block, (leaving+1)%len(block))] = pin
	}
}

// detach makes a member the leader of some others. It returns that member's condition, whose
// direction now raises the weights of them all, relative to the old leader.
func (s *Simplex) detach(group []slot, leader int) int32 {
	condition := group[leader].condition
	group[leader].condition = none
	for _, member := range group {
		if member.condition != none {
			short.AddScaled(s.directionOf(condition), 1, s.directionOf(member.condition))
		}
	}
	return condition
}

// load computes the slots' values, the residual and the Lagrangian.
func (s *Simplex) load(pool []int, cost float64, sums []float64) {
	values, half := s.Domain.Values, len(pool)
	s.pool = slices.Grow(s.pool[:0], len(s.slots))[:len(s.slots)]
	for at, rank := range pool {
		if s.Domain.Signed {
			s.pool[half+at], s.pool[half-1-at] = values[rank]/2, -values[rank]/2
		} else {
			s.pool[at] = values[rank]
		}
	}
	for r, sum := range sums {
		s.residual[r] = sum - s.target(r)
	}
	residual, columns, slots := s.residual, s.columns, s.slots
	value := cost + short.Dot(s.lambda, residual)
	for at, x := range s.pool[:len(slots)] {
		short.AddScaled(residual, x, columns[int(slots[at].item)*len(residual):])
		value += slots[at].weight * x
	}
	s.value = value
}

// target returns the limit that the row's multiplier prices, or 0 if the row has slack.
func (s *Simplex) target(r int) float64 {
	switch s.side[r] {
	case 1:
		return s.Max[r]
	case -1:
		return s.Min[r]
	}
	return 0
}
