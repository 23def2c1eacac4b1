package squares

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
)

// An order says in which sequence to fill the positions, and breaks the symmetries of groups and
// rotors: it asks that no position has a higher rank than its leader, which comes earlier in the sequence.
type order struct {
	sequence  []int
	leader    []int // of each position, or −1
	followers []int // how many positions each one leads, directly or not
	twins     bool  // whether the leaders come from positions or groups that are alike
}

// No tree over more positions than this ends, with symmetry or without.
const mostOrdered = 10_000

func (s *Shape) newOrder() *order {
	m := s.model
	o := &order{leader: slices.Repeat([]int{-1}, m.N), followers: make([]int, m.N)}
	weight := make([]float64, m.N)
	for i, column := range s.columns {
		o.sequence = append(o.sequence, i)
		for _, c := range column {
			weight[i] += s.squares[c.Pos].Weight * c.Coef * c.Coef
		}
		weight[i] = float64(float32(weight[i])) // the slots of a rotor tie, and so stay in their order
	}
	// A square that has its positions to itself is best finished before the next is begun.
	home := func(i int) int {
		if len(s.columns[i]) == 0 {
			return len(s.squares)
		} else if len(s.columns[i]) > 1 {
			return -1
		}
		return s.columns[i][0].Pos
	}
	slices.SortFunc(o.sequence, func(i, j int) int {
		return cmp.Or(cmp.Compare(home(i), home(j)), cmp.Compare(weight[j], weight[i]), i-j)
	})
	switch {
	case len(m.Constraints) > 0 || m.Subset != model.All || m.N > mostOrdered:
	case s.isRotor():
		o.turnAndMirror()
	default:
		s.findLeaders(o)
		o.twins = slices.Max(o.leader) >= 0
	}
	for _, i := range slices.Backward(o.sequence) {
		if leader := o.leader[i]; leader >= 0 {
			o.followers[leader] += 1 + o.followers[i]
		}
	}
	return o
}

// isRotor reports whether the objective is the squared length of Σ xᵢ·z·ωⁱ, for ω one n-th of a turn,
// so nearly that turning or mirroring a point changes it by no more than rounding does.
func (s *Shape) isRotor() bool {
	m, e := s.model, s.model.Objective()
	if e.Exact() || m.N < 3 || len(s.squares) != 2 || s.squares[0].Constant != 0 || s.squares[1].Constant != 0 {
		return false
	}
	slot := func(i int) complex128 {
		v, _ := s.column(i, s.whole())
		return complex(v.x, v.y)
	}
	turn, miss := math.Copysign(2*math.Pi, imag(slot(1)/slot(0))), 0.0
	for i := range m.N {
		miss += cmplx.Abs(slot(i) - slot(0)*cmplx.Rect(1, turn*float64(i)/float64(m.N)))
	}
	return 2*miss*m.Largest() <= e.Noise/math.Sqrt(e.Magnitude)
}

// turnAndMirror puts the greatest value first, and the greater of its neighbours after it.
func (o *order) turnAndMirror() {
	n := len(o.leader)
	for i := range n {
		o.sequence[i], o.leader[i] = i-1, 0
	}
	copy(o.sequence, []int{0, 1, n - 1})
	o.leader[0], o.leader[n-1] = -1, 1
}

// findLeaders chains the positions that have equal columns, and the first positions of groups that
// are alike. Any point can be sorted into that order without a change of value.
func (s *Shape) findLeaders(o *order) {
	columns := s.columns
	byColumn := slices.Clone(o.sequence)
	slices.SortFunc(byColumn, func(i, j int) int {
		return cmp.Or(slices.CompareFunc(columns[i], columns[j], func(a, b model.Entry[float64]) int {
			return cmp.Or(cmp.Compare(a.Pos, b.Pos), cmp.Compare(a.Coef, b.Coef))
		}), i-j)
	})
	for a, i := range byColumn[1:] {
		if slices.Equal(columns[i], columns[byColumn[a]]) {
			o.leader[i] = byColumn[a]
		}
	}
	type kind struct {
		size                           int
		weight, constant, common, coef float64
	}
	last := map[kind]int{}
	for j, q := range s.squares {
		own := s.own[j]
		if len(own) == 0 || slices.ContainsFunc(own, func(e model.Entry[float64]) bool {
			return len(columns[e.Pos]) > 1 || e.Coef != own[0].Coef
		}) {
			continue
		}
		k := kind{len(own), q.Weight, q.Constant, s.common[j], own[0].Coef}
		first := slices.MinFunc(own, func(a, b model.Entry[float64]) int { return cmp.Compare(a.Pos, b.Pos) }).Pos
		if leader, seen := last[k]; seen {
			o.leader[first] = leader
		}
		last[k] = first
	}
}
