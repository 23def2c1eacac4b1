package lp

import "math"

// frozen is the place of the variable of a row that has no line.
const frozen = math.MinInt

// Freeze stops updating what cannot matter while bounds only tighten: the columns of fixed nonbasic
// variables, and the lines of rows that the bounds imply. That makes pivots and snapshots cheaper.
// To loosen a bound afterwards, or to change the rows, may cost a refactoring.
func (p *LP) Freeze() {
	p.freezeColumns()
	if 4*len(p.basic) > p.live { // few lines are not worth a look at their rows
		p.freezeLines()
	}
}

func (p *LP) freezeColumns() {
	for k := p.live - 1; k >= 0; k-- {
		v := p.nonbasic[k]
		if v >= p.n || p.lower[v] != p.upper[v] {
			continue
		}
		if p.x[v] != p.lower[v] {
			p.move(k, p.lower[v])
		}
		p.live--
		last := p.live
		for at := 0; at < len(p.basic)*p.n; at += p.n {
			p.table[at+k] = p.table[at+last]
		}
		p.d[k], p.nonbasic[k], p.nonbasic[last] = p.d[last], p.nonbasic[last], v
		p.place[p.nonbasic[k]], p.place[v] = k, last
	}
}

func (p *LP) freezeLines() {
	for r := len(p.basic) - 1; r >= 0; r-- {
		if v := p.basic[r]; v >= p.n && p.implied(&p.rows[v-p.n]) {
			p.removeLine(r)
			p.place[v] = frozen
		}
	}
}

// implied reports whether the bounds of the variables alone meet a row.
func (p *LP) implied(row *Row) bool {
	var least, most float64
	for _, e := range row.Entries {
		lower, upper := p.Bounds(e.Pos)
		if e.Coef < 0 {
			lower, upper = upper, lower
		}
		least, most = least+e.Coef*lower, most+e.Coef*upper
	}
	return row.Lo <= least && most <= row.Hi
}

// thaw brings back the frozen lines, if there are any.
func (p *LP) thaw() {
	if len(p.basic) < len(p.rows) {
		p.refactor(never)
	}
}

// A Snapshot holds a basis with its table and the bounds of the variables. The zero value is ready
// for use, and allocates only when it grows.
type Snapshot struct{ basis }

// Save records the current state, at about the cost of one pivot.
func (p *LP) Save(s *Snapshot) {
	s.copyVectors(&p.basis)
	s.table = s.table[:0]
	if need := len(p.basic) * p.live; cap(s.table) < need {
		s.table = make([]float64, 0, min(need+need/4, len(p.table)))
	}
	for i := range p.basic {
		s.table = append(s.table, p.line(i)...)
	}
}

// Restore returns to a state that was saved under the same costs and rows, limits included.
func (p *LP) Restore(s *Snapshot) {
	p.copyVectors(&s.basis)
	for i := range p.basic {
		copy(p.line(i), s.table[i*p.live:])
	}
}

func (b *basis) copyVectors(from *basis) {
	b.d, b.norm, b.x = append(b.d[:0], from.d...), append(b.norm[:0], from.norm...), append(b.x[:0], from.x...)
	b.lower, b.upper = append(b.lower[:0], from.lower...), append(b.upper[:0], from.upper...)
	b.basic, b.nonbasic = append(b.basic[:0], from.basic...), append(b.nonbasic[:0], from.nonbasic...)
	b.place = append(b.place[:0], from.place...)
	b.live, b.age, b.stale, b.priced = from.live, from.age, from.stale, from.priced
}
