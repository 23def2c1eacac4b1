// Package horizontal is the method of Koliechkina and Pichugina, "A horizontal method of localizing
// values of a linear function in permutation-based optimization".
//
// It fills the positions in one fixed order. The least and the greatest sum of a subtree are known
// from the rearrangement inequality, and follow from those of a neighbour by one swap: see [grid].
// Beyond the paper, it serves every domain and several rows at once, hands over subtrees that lie
// wholly inside the bands to be counted, and drops those whose sums all miss a band by a remainder.
// A row with an assignment table is bounded by assignment problems: see [table].
package horizontal

import (
	"cmp"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/band"
	"github.com/permopt/permopt/solver/internal/model/ratio"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// Rows are dense here. Those that pass this many cells in all are left to the model, at the leaves.
const maxCells = 1 << 18

// A Method is the plan that the threads of one search share.
type Method struct {
	domain    *model.Domain
	lines     []*line
	tables    []*table
	objective bool  // the last line is the objective
	whole     bool  // a point that the lines and tables are sure of is feasible
	order     []int // the positions, from the last to be filled to the first
}

// A line is a row without a table, by position.
type line struct {
	*band.Row
	coefs    []int64
	steps    []int64 // divides the difference of two sums that agree up to the position; may be nil
	distinct bool    // no two coefficients tie
}

// Plan prepares the search of a system.
func Plan(s *band.System) *Method {
	m := &Method{domain: s.Domain, whole: s.Whole}
	for _, r := range s.Rows {
		tabled := len(r.Table) != 0
		switch {
		case tabled && len(m.tables)*len(r.Table) <= maxCells:
			m.tables = append(m.tables, newTable(r, s.N, false))
		case !tabled && (len(m.lines) <= 1 || len(m.lines)*s.Total <= maxCells):
			m.lines = append(m.lines, newLine(r, s.N))
		default:
			m.whole = false
		}
	}
	switch {
	case s.Objective == nil:
	case len(s.Objective.Table) != 0:
		m.tables = slices.Insert(m.tables, 0, newTable(s.Objective, s.N, true)) // it closes the most
	default:
		m.lines = append(m.lines, newLine(s.Objective, s.N))
		m.objective = true
	}
	lead := make([]int64, s.N)
	if len(m.lines) > 0 {
		lead = m.lines[0].coefs
	}
	m.order = centreOut(s.Domain, lead)
	for _, l := range m.lines {
		l.findSteps(s.Domain, m.order)
	}
	return m
}

// New returns the method for one thread. It searches small subtrees by itself, and splits larger
// ones so that threads can share them. The counter may be nil.
func (m *Method) New(counter band.Counter) branch.Relaxation {
	if !m.whole {
		counter = nil
	}
	return newSearcher(m, counter)
}

func newLine(r *band.Row, n int) *line {
	l := &line{Row: r, coefs: model.Dense(r.Entries, n), distinct: len(r.Entries) >= n-1}
	for j := 1; j < len(r.Entries); j++ {
		a, b := r.Entries[j-1].Coef, r.Entries[j].Coef
		l.distinct = l.distinct && a != b && a != -b
	}
	return l
}

// centreOut orders the positions so that the coefficients filled last lie close together, which
// makes the sums of a subtree lie close together too. From the sorted list it keeps taking the end
// that is further from the centre of the rest.
func centreOut(d *model.Domain, coefs []int64) []int {
	rest, order := make([]int, d.N), make([]int, d.N)
	sum := 0.0
	for i, c := range coefs {
		rest[i] = i
		sum += float64(c)
	}
	slices.SortFunc(rest, func(i, j int) int { return cmp.Or(cmp.Compare(coefs[i], coefs[j]), cmp.Compare(i, j)) })
	for last := d.N - 1; last >= 0; last-- {
		centre := 0.0
		if !d.Signed && !d.Boolean {
			centre = sum / float64(last+1+d.Total-d.N)
		}
		if float64(coefs[rest[last]])-centre >= centre-float64(coefs[rest[0]]) {
			order[last], rest = rest[last], rest[:last]
		} else {
			order[last], rest = rest[0], rest[1:]
		}
		sum -= float64(coefs[order[last]])
	}
	return order
}

// findSteps notes the positions after which sums move in steps wider than the band.
func (l *line) findSteps(d *model.Domain, order []int) {
	var common, coefs int64
	if d.Full() && !d.Signed {
		common = l.coefs[order[0]]
	}
	reachable := l.Range.Clip(l.Band)
	for j, i := range order {
		// With so few positions left, looking at the children costs no more than a division.
		if step := coefs * l.ValueStep; j > 2 && step > l.Step && step > reachable.High-reachable.Low+1 {
			if l.steps == nil {
				l.steps = make([]int64, d.N)
			}
			l.steps[i] = step
		}
		coefs = ratio.GCD(coefs, l.coefs[i]-common)
	}
}
