package diagram

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/band"
)

// An outlook judges the states of one layer by what the open positions can add to each sum.
type outlook struct {
	*cursor
	futures []future
	steps   int // of one judgement
	free    model.Point
	pool    []int
}

// A future is what the open positions can add to the objective or to a constraint.
type future struct {
	sum   int
	reach band.Span // whatever is left in stock
	terms float64
	// With the stocks known, a linear sum has closer limits: by the rearrangement inequality if it has no
	// table, and else by the least and the most that each rank adds anywhere.
	row     *band.Row
	columns []band.Span
}

// lookAhead returns the outlook for the layer in which so many positions are filled.
func (c *cursor) lookAhead(filled int) *outlook {
	o := &outlook{cursor: c, free: slices.Repeat(model.Point{model.Free}, c.domain.N), steps: fieldSteps * len(c.stocks)}
	futures, open := make([]future, len(c.sums)), make([]bool, c.domain.N)
	for _, s := range c.steps[filled:] {
		open[s.position] = true
		for _, u := range s.updates {
			f := &futures[u.sum]
			f.reach = band.Span{Low: f.reach.Low + u.adds.Low, High: f.reach.High + u.adds.High}
			f.terms++
		}
		c.effort.Spend(fieldSteps * len(s.updates))
	}
	begun := make([]bool, len(c.sums))
	for _, f := range c.steps[filled-1].totals {
		begun[f.index] = true
	}
	for index, f := range futures {
		s := c.sums[index]
		byStocks := c.stocks != nil && s.isLinear() && f.terms > 0
		if s.owner != noSum || index != objective && !begun[index] && !byStocks {
			continue
		}
		f.sum = index
		if byStocks {
			o.steps += fieldSteps * f.heedStocks(c.domain, &s.row, open)
			c.effort.Spend(fieldSteps*len(s.row.Entries) + 2*len(s.row.Table))
		}
		o.futures, o.steps = append(o.futures, f), o.steps+3*fieldSteps
	}
	return o
}

// heedStocks prepares the closer limits, and returns how many numbers they read.
func (f *future) heedStocks(d *model.Domain, row *band.Row, open []bool) int {
	entries := slices.DeleteFunc(slices.Clone(row.Terms(d.N)), func(e model.Entry[int64]) bool { return !open[e.Pos] })
	if len(row.Table) == 0 {
		f.row = &band.Row{Entries: entries, Values: row.Values}
		return len(entries)
	}
	f.columns = make([]band.Span, len(d.Values))
	for rank := range f.columns {
		column := &f.columns[rank]
		for j, e := range entries {
			x := row.Term(e.Coef, e.Pos, rank)
			if j == 0 && d.Full() { // else some of the stock may stay unused, and add 0
				column.Low, column.High = x, x
			}
			column.Low, column.High = min(column.Low, x), max(column.High, x)
		}
	}
	if row.Range.High-row.Range.Low > band.MaxSum/int64(d.Total) || max(row.Range.High, -row.Range.Low) > band.MaxSum/int64(d.Total) {
		f.columns = nil // their sum could overflow
	}
	return len(f.columns)
}

func (o *outlook) reach(f *future) band.Span {
	if f.row != nil {
		return f.reach.Clip(f.row.Extent(o.domain, o.free, o.pool))
	}
	if f.columns == nil {
		return f.reach
	}
	var byValue band.Span
	for rank, column := range f.columns {
		byValue.Low += int64(o.left[rank]) * column.Low
		byValue.High += int64(o.left[rank]) * column.High
	}
	return f.reach.Clip(byValue)
}

// judge returns the least total of the objective at a completion of the loaded state, and how unlikely it
// is that one is wanted: +Inf if none is. For that it takes each sum to be normal about the middle of its
// reach, and adds up the squared distances to their bands, in standard deviations.
func (o *outlook) judge() (least int64, doubt float64) {
	if o.stocks != nil {
		o.pool = band.Pool(o.pool[:0], o.domain, o.left)
	}
	for j := range o.futures {
		f := &o.futures[j]
		reach, target := o.reach(f).Shift(o.totals[f.sum]), o.sums[f.sum].row.Band
		if f.sum == objective {
			least, target.High = reach.Low, o.wanted
		}
		if reach.Empty() || !reach.Meets(target) {
			return least, math.Inf(1)
		}
		middle := reach.Low + (reach.High-reach.Low)/2
		if distance := max(target.Low-middle, middle-target.High); distance > 0 {
			share := float64(distance) / float64(reach.High-reach.Low)
			doubt += 4 * f.terms * share * share
		}
	}
	return least, doubt
}
