package graph

import (
	"math"
	"sync/atomic"

	"github.com/permopt/permopt/solver/internal/model/ratio"
)

// A Table is a list or a matrix of constants, row by row. Any number of look-ups share it.
type Table struct {
	Values        []float64
	Rows, Columns int // a list has one column

	exact     []ratio.Ratio // nil if each of Values means its shortest spelling
	low, high float64
	per       int64
	serial    uint64 // tells it from other tables in a hash
}

var tables atomic.Uint64

// NewTable returns a table of numbers that each mean their shortest spelling. It keeps the slice.
func NewTable(values []float64, columns int) *Table {
	return (&Table{Values: values, Rows: len(values) / columns, Columns: columns}).measure()
}

// NewExactTable returns a table of any rationals. It keeps the slice.
func NewExactTable(entries []ratio.Ratio, columns int) *Table {
	values := make([]float64, len(entries))
	for i, entry := range entries {
		values[i] = entry.Float()
	}
	return (&Table{Values: values, Rows: len(values) / columns, Columns: columns, exact: entries}).measure()
}

// Exact returns Values[i] without rounding.
func (t *Table) Exact(i int) ratio.Ratio {
	if t.exact != nil {
		return t.exact[i]
	}
	return ratio.Spelled(t.Values[i])
}

func (t *Table) measure() *Table {
	t.serial = tables.Add(1)
	t.low, t.high, t.per = math.Inf(1), math.Inf(-1), 1
	for i, x := range t.Values {
		t.low, t.high = min(t.low, x), max(t.high, x)
		if t.per != 0 && (t.exact != nil || x != math.Trunc(x)) {
			t.per = ratio.CommonMultiple(t.per, t.Exact(i).Denominator())
		}
	}
	return t
}
