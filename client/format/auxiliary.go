package format

import (
	"math"
	"slices"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

// Modelling tools add continuous variables to a pure 0/1 model when they write it: Pyomo one that a
// row fixes at 1, to carry the objective's constant, and GLPK and Gurobi a slack for each range.
// This file takes them out again.

// A usage says where a column appears.
type usage struct {
	rows      []*row // once for each term
	nonlinear bool
}

// removeAuxiliaries takes out the continuous columns that are constants or slacks.
func (p *program) removeAuxiliaries() {
	usages := p.continuousUsages()
	removed := make([]bool, len(p.columns))
	for j, c := range p.columns {
		if u := usages[int32(j)]; u != nil && !u.nonlinear {
			removed[j] = p.removeConstant(int32(j), u) || p.removeSlack(int32(j), u)
		}
		if removed[j] {
			p.src.warnAt(c.name.at, "", "variable %.40q only stands for a constant or a range, and is taken out", c.name.text)
		}
	}
	if slices.Contains(removed, true) {
		p.renumber(removed)
	}
}

func (p *program) allRows() []*row {
	if p.objective == nil {
		return p.rows
	}
	return append(slices.Clip(p.rows), p.objective)
}

func (p *program) continuousUsages() map[int32]*usage {
	usages := map[int32]*usage{}
	for _, r := range p.allRows() {
		for _, t := range r.sum.Terms {
			for _, j := range t.Variables {
				if c := p.columns[j]; c.integer || c.low == c.high {
					continue
				}
				if usages[j] == nil {
					usages[j] = &usage{}
				}
				usages[j].rows = append(usages[j].rows, r)
				usages[j].nonlinear = usages[j].nonlinear || len(t.Variables) > 1
			}
		}
	}
	return usages
}

// termOf returns the index of column j's first term in a row.
func termOf(r *row, j int32) int {
	return slices.IndexFunc(r.sum.Terms, func(t *permoptv1.Term) bool { return slices.Contains(t.Variables, j) })
}

// removeConstant takes out a column that one row sets to 1.
func (p *program) removeConstant(j int32, u *usage) bool {
	at := slices.IndexFunc(u.rows, func(r *row) bool {
		return len(r.sum.Terms) == 1 && r.sum.Constant == 0 && r.low == r.high && r.low == r.sum.Terms[0].Coefficient
	})
	if c := p.columns[j]; at < 0 || c.low > 1 || c.high < 1 {
		return false
	}
	for _, r := range u.rows {
		r.sum.Terms[termOf(r, j)].Variables = nil
	}
	u.rows[at].low, u.rows[at].high = math.Inf(-1), math.Inf(1) // a row without limits is dropped
	return true
}

// removeSlack takes out a column that only widens the limits of one row.
func (p *program) removeSlack(j int32, u *usage) bool {
	r, c := u.rows[0], p.columns[j]
	if len(u.rows) > 1 || r == p.objective || r.low != r.high || c.low > c.high {
		return false
	}
	at := termOf(r, j)
	least, most := c.low, c.high
	switch r.sum.Terms[at].Coefficient {
	case 1:
	case -1:
		least, most = -c.high, -c.low
	default:
		return false
	}
	low, lowExact := addDecimals(r.low, -most)
	high, highExact := addDecimals(r.high, -least)
	if !lowExact && !math.IsInf(low, 0) || !highExact && !math.IsInf(high, 0) {
		return false
	}
	r.low, r.high = low, high
	r.sum.Terms = slices.Delete(r.sum.Terms, at, at+1)
	return true
}

func (p *program) renumber(removed []bool) {
	numbers := make([]int32, len(p.columns))
	var kept []column
	for j, c := range p.columns {
		numbers[j] = int32(len(kept))
		if !removed[j] {
			kept = append(kept, c)
		}
	}
	p.columns = kept
	for _, r := range p.allRows() {
		for _, t := range r.sum.Terms {
			renumbered := make([]int32, len(t.Variables))
			for i, j := range t.Variables {
				renumbered[i] = numbers[j]
			}
			t.Variables = renumbered
		}
	}
}
