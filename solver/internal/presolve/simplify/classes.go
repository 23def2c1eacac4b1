package simplify

import (
	"slices"

	"github.com/permopt/permopt/solver/internal/model/band"
)

const (
	// A row may have this many different coefficients, and their positions this many choices of totals.
	mostClasses, mostChoices = 3, 1 << 16
	// With fewer positions for each coefficient, engines have little to go astray in.
	leastClassSize = 2
)

// A class is the positions that have the same coefficient in a row. There they are interchangeable, and
// only their total matters.
type class struct {
	coef   int64
	ones   []entry
	totals band.Span
}

// splitClasses replaces a row by an equality for each class, if just one choice of their totals meets it:
// 59a + 146b = 2345 has one solution up to 20, which no bound sees. It reports whether a row changed.
func (p *program) splitClasses() (changed bool) {
	for i := range len(p.rows) {
		r := p.rows[i]
		if !isAffine(&r.form) || r.Low <= -unlimited || r.High >= unlimited || !p.goesOn() {
			continue
		}
		classes := p.classesOf(r.Linear)
		if classes == nil {
			continue
		}
		choices := p.choices(classes, r.Span)
		p.infeasible = len(choices) == 0
		if len(choices) != 1 {
			continue
		}
		for j, c := range classes {
			p.rows = append(p.rows, newRow(form{Linear: c.ones}, band.Span{Low: choices[0][j], High: choices[0][j]}))
		}
		p.rows[i], changed = newRow(form{}, band.Span{}), true
	}
	return changed
}

// classesOf returns nil unless the entries fall into a few classes with few choices.
func (p *program) classesOf(entries []entry) (classes []class) {
	for _, e := range entries {
		at := slices.IndexFunc(classes, func(c class) bool { return c.coef == e.Coef })
		if at < 0 {
			at, classes = len(classes), append(classes, class{coef: e.Coef})
		}
		if at == mostClasses {
			return nil
		}
		classes[at].ones = append(classes[at].ones, entry{Pos: e.Pos, Coef: 1})
	}
	if len(classes) < 2 || len(entries) < leastClassSize*len(classes) {
		return nil
	}
	choices := 1.0
	for j := range classes {
		c := &classes[j]
		c.totals = (&band.Row{Entries: slices.Clone(c.ones), Values: p.values}).Finish(p.domain).Range
		if j > 0 {
			choices *= float64((c.totals.High-c.totals.Low)/max(p.valueStep(), 1) + 1)
		}
	}
	if choices > mostChoices {
		return nil
	}
	return classes
}

// choices returns up to two lists of totals with which the row lies within its limits.
func (p *program) choices(classes []class, limits band.Span) (found [][]int64) {
	step, totals := max(p.valueStep(), 1), make([]int64, len(classes))
	whole, fixed := p.fixedTotal()
	covered := 0
	for _, c := range classes {
		covered += len(c.ones)
	}
	var choose func(j int, rest band.Span, sum int64)
	choose = func(j int, rest band.Span, sum int64) {
		c := classes[j]
		options := c.totals
		if j == 0 { // the last to be chosen follows from the others
			wanted := divided(rest, c.coef)
			if fixed && covered == p.domain.N {
				wanted = wanted.Clip(band.Span{Low: whole - sum, High: whole - sum})
			}
			options = options.ClipBy(wanted, step)
		}
		for total := options.Low; total <= options.High && len(found) < 2; total += step {
			totals[j] = total
			if j == 0 {
				found = append(found, slices.Clone(totals))
			} else {
				choose(j-1, rest.Shift(-c.coef*total), sum+total)
			}
		}
	}
	choose(len(classes)-1, limits, 0)
	return found
}
