package band

import (
	"cmp"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
)

// A System is the linear part of a model. It never changes, so threads share it.
type System struct {
	*model.Domain
	Rows      []*Row // the linear constraints that some point may break, the most selective first
	Objective *Row   // nil if the model has none, or a constant or nonlinear one
	Whole     bool   // every point that the rows are sure of is feasible
	Empty     bool   // some row rules out every point
}

// Of returns the system of a model. If stopped says so on the way, it holds only some of the rows.
func Of(m *model.Model, stopped func() bool) *System {
	s, convert := &System{Domain: m.Domain, Whole: true}, newConverter(m.Domain)
	for _, c := range m.Constraints {
		s.Empty = s.Empty || c.Lo > c.Hi
		if !c.IsLinear() || stopped() {
			s.Whole = false
		} else if r := convert.row(c); !r.Range.Within(r.Sure) {
			s.Rows = append(s.Rows, r)
			s.Empty = s.Empty || r.Reachable().Empty()
		}
	}
	slices.SortFunc(s.Rows, func(a, b *Row) int { return cmp.Compare(a.Share, b.Share) })
	if e := m.Objective(); len(m.Objectives) > 0 && e.IsLinear() {
		if r := Objective(m.Domain, e); r.Range.Low < r.Range.High || !e.Exact() {
			s.Objective = r
		}
	}
	return s
}

// Affine reports whether no row has a table.
func (s *System) Affine() bool {
	return !slices.ContainsFunc(s.Rows, func(r *Row) bool { return len(r.Table) != 0 })
}

// A Counter takes subtrees whose every point is feasible, in place of their points.
// It serves one thread.
type Counter interface {
	// AddCompletions counts the completions of p.
	AddCompletions(p *model.Partial)
}
