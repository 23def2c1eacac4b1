package propagate

import "github.com/permopt/permopt/solver/internal/model/band"

func (p *Propagator) bandOf(row *band.Row) band.Span {
	if row == p.system.Objective {
		return band.Span{Low: row.Band.Low, High: p.cutoff}
	}
	return row.Band
}

// reaches reports whether sums within the span can meet the row. The objective's also bound the node.
func (p *Propagator) reaches(row *band.Row, sums band.Span) bool {
	if row == p.system.Objective {
		p.node.Raise(row.Floor(sums.Low))
	}
	return sums.Meets(p.bandOf(row))
}

// revise narrows each position of a row to what the intervals of the others leave room for, and
// reports whether the row can still be met. That is bounds propagation (Harvey and Schimpf, "Bounds
// consistency techniques for long linear constraints").
func (p *Propagator) revise(r int32) bool {
	row := p.rows[r]
	if len(row.Table) != 0 {
		return p.reviseTable(row, p.coefs[r])
	}
	p.work += len(row.Entries)
	var sums band.Span
	var widest int64
	for _, e := range row.Entries {
		v := p.intervals[e.Pos]
		a, b := e.Coef*row.Values[v.low], e.Coef*row.Values[v.high]
		sums.Low, sums.High, widest = sums.Low+min(a, b), sums.High+max(a, b), max(widest, a-b, b-a)
	}
	if !p.reaches(row, sums) {
		return false
	}
	target := p.bandOf(row)
	rise, fall := target.High-sums.Low, sums.High-target.Low // how far one term can leave its extreme
	if widest <= min(rise, fall) {
		return true
	}
	for _, e := range row.Entries {
		was := p.intervals[e.Pos]
		v := was.within(row.Values, e.Coef, rise, fall)
		if e.Coef < 0 {
			v = was.within(row.Values, -e.Coef, fall, rise)
		}
		if v != was && !p.narrow(e.Pos, v) {
			return false
		}
	}
	return true
}

// within returns the ranks at which size·value is at most rise above its least in the interval,
// and at most fall below its greatest. For a negative size it returns the interval.
func (v interval) within(values []int64, size, rise, fall int64) interval {
	least, most := size*values[v.low], size*values[v.high]
	kept := v
	if most-least > rise {
		kept.high = v.firstAbove(values, size, least+rise) - 1
	}
	if most-least > fall {
		kept.low = v.firstAbove(values, size, most-fall-1)
	}
	return kept
}

// firstAbove returns the first rank at which size·value passes the limit, as it does at the last.
func (v interval) firstAbove(values []int64, size, limit int64) int32 {
	for v.low < v.high {
		if middle := (v.low + v.high) / 2; size*values[middle] > limit {
			v.high = middle
		} else {
			v.low = middle + 1
		}
	}
	return v.low
}

// reviseTable is revise for a row whose terms do not move one way with the rank.
func (p *Propagator) reviseTable(row *band.Row, coefs []int64) bool {
	p.work += len(row.Table)
	var sums band.Span
	p.terms = p.terms[:0]
	for i, v := range p.intervals {
		first := row.Term(coefs[i], i, int(v.low))
		term := band.Span{Low: first, High: first}
		for rank := v.low + 1; rank <= v.high; rank++ {
			if p.inStock(rank) {
				x := row.Term(coefs[i], i, int(rank))
				term.Low, term.High = min(term.Low, x), max(term.High, x)
			}
		}
		sums.Low, sums.High, p.terms = sums.Low+term.Low, sums.High+term.High, append(p.terms, term)
	}
	if !p.reaches(row, sums) {
		return false
	}
	target := p.bandOf(row)
	for i, term := range p.terms {
		room := target.Minus(band.Span{Low: sums.Low - term.Low, High: sums.High - term.High})
		if term.Within(room) {
			continue
		}
		fits := func(rank int32) bool {
			x := row.Term(coefs[i], i, int(rank))
			return room.Low <= x && x <= room.High && p.inStock(rank)
		}
		v := p.intervals[i]
		for v.low <= v.high && !fits(v.low) {
			v.low++
		}
		for v.low < v.high && !fits(v.high) {
			v.high--
		}
		if v != p.intervals[i] && !p.narrow(i, v) {
			return false
		}
	}
	return true
}

// Intervals forget that positions compete for values, which matters little in rows up to this long.
const shortRow = 5

// rearrange holds the long rows against the rearrangement inequality.
func (p *Propagator) rearrange() bool {
	node := p.node
	p.pool = band.Pool(p.pool[:0], node.Domain, node.Left)
	if node.Boolean {
		return true
	}
	for r, row := range p.rows {
		if len(row.Entries) > shortRow && len(row.Table) == 0 && !p.reaches(row, row.Extent(node.Domain, node.Point, p.pool)) {
			p.failures[r]++
			return false
		}
	}
	return true
}

// entailed reports whether every completion of the node is feasible.
func (p *Propagator) entailed() bool {
	if !p.system.Whole {
		return false
	}
	// The row that was in doubt last time most likely still is.
	for range p.rows {
		row := p.rows[p.doubted]
		if !row.Extent(p.node.Domain, p.node.Point, p.pool).Within(row.Sure) {
			return false
		}
		p.doubted = (p.doubted + 1) % len(p.rows)
	}
	return true
}
