package simplify

import (
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
)

// A substitution writes forms and points without the positions that leave.
type substitution struct {
	fates  []fate
	stay   []int   // the old position of each new one
	slot   []int   // the new position of each that stays
	ranks  []int   // the old rank of each new one
	values []int64 // by old rank
}

func (s *substitution) back(q model.Point) model.Point {
	p := make(model.Point, len(s.fates))
	for i, f := range s.fates {
		switch {
		case f.rank != model.Free:
			p[i] = f.rank
		case f.opposite:
			p[i] = 1 - q[s.slot[f.leader]]
		default:
			p[i] = s.ranks[q[s.slot[f.leader]]]
		}
	}
	return p
}

func (s *substitution) forward(p model.Point) model.Point {
	q := make(model.Point, len(s.stay))
	for j, i := range s.stay {
		var kept bool
		q[j], kept = slices.BinarySearch(s.ranks, p[i])
		if !kept {
			return nil
		}
	}
	if !slices.Equal(s.back(q), p) {
		return nil
	}
	return q
}

func (s *substitution) apply(f *form) (g form) {
	g.Constant, g.Linear = s.affine(f.Constant, f.Linear)
	for _, t := range f.Terms {
		switch t = s.term(t); {
		case t.Coef == 0:
		case len(t.Vars) == 0:
			g.Constant += t.Coef
		case len(t.Vars) == 1:
			g.Linear = append(g.Linear, entry{Pos: t.Vars[0], Coef: t.Coef})
		default:
			g.Terms = append(g.Terms, t)
		}
	}
	g.Linear = merged(g.Linear)
	for _, square := range f.Squares {
		square.Constant, square.Linear = s.affine(square.Constant, square.Linear)
		square.Linear = merged(square.Linear)
		if len(square.Linear) == 0 {
			g.Constant += square.Weight * square.Constant * square.Constant
		} else {
			g.Squares = append(g.Squares, square)
		}
	}
	for i := range len(f.Assignment) / len(s.values) {
		line := f.Assignment[i*len(s.values):]
		if rank := s.fates[i].rank; rank != model.Free {
			g.Constant += line[rank]
			continue
		}
		for _, rank := range s.ranks {
			g.Assignment = append(g.Assignment, line[rank])
		}
	}
	return g
}

// affine returns the new constant and entries, which may repeat a position.
func (s *substitution) affine(constant int64, entries []entry) (int64, []entry) {
	moved := make([]entry, 0, len(entries))
	for _, e := range entries {
		f := s.fates[e.Pos]
		switch {
		case f.rank != model.Free:
			constant += e.Coef * s.values[f.rank]
		case f.opposite:
			constant += e.Coef * (s.values[0] + s.values[1])
			moved = append(moved, entry{Pos: s.slot[f.leader], Coef: -e.Coef})
		default:
			moved = append(moved, entry{Pos: s.slot[f.leader], Coef: e.Coef})
		}
	}
	return constant, moved
}

// term returns the new term. Only spins can be opposite to their leader in one.
func (s *substitution) term(t model.Term[int64]) model.Term[int64] {
	moved := model.Term[int64]{Coef: t.Coef}
	for _, i := range t.Vars {
		f := s.fates[i]
		if f.rank != model.Free {
			moved.Coef *= s.values[f.rank]
			continue
		}
		if f.opposite {
			moved.Coef = -moved.Coef
		}
		moved.Vars = append(moved.Vars, s.slot[f.leader])
	}
	return moved
}
