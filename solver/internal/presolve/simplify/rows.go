package simplify

import (
	"cmp"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/band"
	"github.com/permopt/permopt/solver/internal/model/ratio"
)

// tidyRows gives every affine row its normal form, drops those that always hold, and joins those that
// have the same sum.
func (p *program) tidyRows() {
	kept, byHash := p.rows[:0], map[uint64]int{}
	for _, r := range p.rows {
		r.Span, r.Constant = shifted(r.Span, -r.Constant), 0
		p.infeasible = p.infeasible || r.Empty()
		if !isAffine(&r.form) {
			kept = append(kept, r)
			continue
		}
		if !p.normalise(&r) {
			continue
		}
		key := hashOf(r.Linear)
		if at, seen := byHash[key]; seen && slices.Equal(kept[at].Linear, r.Linear) {
			kept[at].Span, p.changed = kept[at].Clip(r.Span), true
			p.infeasible = p.infeasible || kept[at].Empty()
			continue
		}
		byHash[key], kept = len(kept), append(kept, r)
	}
	p.rows = kept
}

func hashOf(entries []entry) (hash uint64) {
	const prime = 0x100000001b3
	for _, e := range entries {
		hash = ((hash^uint64(e.Pos))*prime ^ uint64(e.Coef)) * prime
	}
	return hash
}

// normalise divides a row by its common divisor, so that its first coefficient is positive, and opens
// the sides that no point passes. It reports whether a side is left.
func (p *program) normalise(r *row) bool {
	var divisor int64
	r.Linear, divisor = primitive(r.Linear)
	r.Span, r.divisor = divided(r.Span, divisor), r.divisor*abs(divisor)
	sums := p.reach(r.Linear)
	p.infeasible = p.infeasible || r.Empty() || !sums.Meets(r.Span)
	if r.Low <= sums.Low && r.Low < r.High {
		r.Low = -unlimited
	}
	if r.High >= sums.High && r.Low < r.High {
		r.High = unlimited
	}
	return !sums.Within(r.Span)
}

// primitive writes entries as a multiple of some that are not 0, have no common divisor, and begin with a
// positive one.
func primitive(entries []entry) (reduced []entry, multiple int64) {
	isZero := func(e entry) bool { return e.Coef == 0 }
	if slices.ContainsFunc(entries, isZero) {
		entries = slices.DeleteFunc(slices.Clone(entries), isZero)
	}
	if len(entries) == 0 {
		return nil, 1
	}
	for _, e := range entries {
		multiple = ratio.GCD(multiple, e.Coef)
	}
	multiple *= int64(cmp.Compare(entries[0].Coef, 0))
	if multiple == 1 {
		return entries, 1
	}
	return mapped(entries, func(coef int64) int64 { return coef / multiple }), multiple
}

// mapped returns the entries with other coefficients, without those that become 0.
func mapped(entries []entry, change func(int64) int64) []entry {
	changed := make([]entry, 0, len(entries))
	for _, e := range entries {
		if coef := change(e.Coef); coef != 0 {
			changed = append(changed, entry{Pos: e.Pos, Coef: coef})
		}
	}
	return changed
}

// withLimits changes the sides of a span that are not open.
func withLimits(s band.Span, low, high func(int64) int64) band.Span {
	if s.Low > -unlimited {
		s.Low = low(s.Low)
	}
	if s.High < unlimited {
		s.High = high(s.High)
	}
	return s
}

func shifted(s band.Span, by int64) band.Span {
	shift := func(x int64) int64 { return min(max(x+by, -unlimited), unlimited) }
	return withLimits(s, shift, shift)
}

// divided returns the integers whose multiple lies in a span.
func divided(s band.Span, by int64) band.Span {
	if by < 0 {
		s, by = band.Span{Low: -s.High, High: -s.Low}, -by
	}
	return withLimits(s, func(x int64) int64 { return -floorDiv(-x, by) }, func(x int64) int64 { return floorDiv(x, by) })
}

func floorDiv(x, by int64) int64 {
	if x%by < 0 {
		return x/by - 1
	}
	return x / by
}

// A common part is worth removing if it is this many times the differences between the coefficients.
const largeOffset = 64

// removeOffsets takes a large common part out of the coefficients, where all positions have a fixed total.
func (p *program) removeOffsets() {
	total, fixed := p.fixedTotal()
	if !fixed {
		return
	}
	removed := false
	for _, f := range p.forms() {
		if len(f.Linear) < p.domain.N {
			continue
		}
		least := slices.MinFunc(f.Linear, byCoef).Coef
		spread := slices.MaxFunc(f.Linear, byCoef).Coef - least
		if least != 0 && abs(least)/largeOffset >= spread {
			f.Linear = mapped(f.Linear, func(coef int64) int64 { return coef - least })
			f.Constant, removed = f.Constant+least*total, true
		}
	}
	if removed {
		p.changed = true
		p.tidyRows()
	}
}

func byCoef(a, b entry) int { return cmp.Compare(a.Coef, b.Coef) }

// matchObjectives gives a row that is a multiple of an objective the objective's own coefficients, by which
// the engines know it.
func (p *program) matchObjectives() {
	for i := range p.objectives {
		f := &p.objectives[i]
		if !isAffine(f) || len(f.Linear) == 0 {
			continue
		}
		entries, multiple := primitive(f.Linear)
		at := slices.IndexFunc(p.rows, func(r row) bool { return isAffine(&r.form) && slices.Equal(r.Linear, entries) })
		if at < 0 {
			continue
		}
		r, size := &p.rows[at], abs(multiple)
		scale := func(x int64) int64 { return x * size }
		r.Linear, r.Span = mapped(r.Linear, scale), withLimits(r.Span, scale, scale)
		p.changed = p.changed || r.divisor != size
	}
}

// asBand returns a linear row as package band reads it.
func (p *program) asBand(r *row, valueStep int64) *band.Row {
	return &band.Row{Entries: r.Linear, Table: r.Assignment, Values: p.values, ValueStep: valueStep, Band: r.Span}
}

// merged returns entries in the order of their positions, each position once and none with 0.
func merged(entries []entry) []entry {
	slices.SortFunc(entries, func(a, b model.Entry[int64]) int { return cmp.Compare(a.Pos, b.Pos) })
	sums := entries[:0]
	for _, e := range entries {
		if last := len(sums) - 1; last >= 0 && sums[last].Pos == e.Pos {
			sums[last].Coef += e.Coef
		} else {
			sums = append(sums, e)
		}
	}
	return slices.DeleteFunc(sums, func(e entry) bool { return e.Coef == 0 })
}
