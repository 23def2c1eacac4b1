package simplex

import (
	"math"
	"slices"
)

// An elimination is the part of the basis that has no pivots yet. Its columns are numbered as in the
// list of basic variables.
type elimination struct {
	rows    [][]Entry
	columns [][]int // the rows in which each column has an entry
	rowOf   []int   // for each column, the row of its pivot, or unpivoted
	open    []int   // columns that may still lack a pivot
	// Lines that had a single entry when last changed. Their pivots cause no fill.
	singleColumns, singleRows []int

	where []int // for each column, 1 + its index in the row that is being changed
	order []eta // all pivots, with their rows of U
	above [][]Entry
}

const (
	unpivoted = -1
	// A pivot is at least this share of the largest entry of its column (threshold pivoting).
	pivotShare = 0.1
	// A column whose entries are all below this depends on the others.
	leastPivot = 1e-9
)

// factorize computes L and U for the basic columns by sparse Gaussian elimination: singletons first,
// and then the shortest row of a shortest column (Markowitz, "The elimination form of the inverse and
// its application to linear programming"). It returns the pivot row of each, or unpivoted.
func (f *factors) factorize(columns [][]Entry, basic []int, rows int) (rowOf []int) {
	for _, file := range []*etaFile{&f.lower, &f.upperRows, &f.upperColumns, &f.updates} {
		file.truncate(0)
	}
	e := &f.elimination
	e.load(columns, basic, rows)
	for row, column := e.choose(); column >= 0; row, column = e.choose() {
		f.pivot(row, column)
	}
	// U was written with the columns' numbers, and the solves want their rows.
	e.above = emptied(e.above, rows)
	for _, pivot := range e.order {
		for i := pivot.start; i < pivot.end; i++ {
			entry := &f.upperRows.entries[i]
			entry.Index = e.rowOf[entry.Index]
			if entry.Index == unpivoted {
				return e.rowOf
			}
			e.above[entry.Index] = append(e.above[entry.Index], Entry{pivot.row, entry.Value})
		}
	}
	for _, pivot := range slices.Backward(e.order) {
		f.upperColumns.entries = append(f.upperColumns.entries, e.above[pivot.row]...)
		f.upperColumns.close(pivot.row, 1/pivot.inverse)
	}
	return e.rowOf
}

// emptied returns so many empty lists, which keep the room that they had.
func emptied[T any](lists [][]T, count int) [][]T {
	const room = 6 // most lines of a basis have fewer entries
	lists = lists[:cap(lists)]
	if missing := count - len(lists); missing > 0 {
		missing += count / 4
		for block := range slices.Chunk(make([]T, room*missing), room) {
			lists = append(lists, block)
		}
	}
	for i := range count {
		lists[i] = lists[i][:0]
	}
	return lists[:count]
}

func (e *elimination) load(columns [][]Entry, basic []int, rows int) {
	e.rows, e.columns = emptied(e.rows, rows), emptied(e.columns, len(basic))
	e.where = zeroed(e.where, len(basic))
	e.rowOf, e.open, e.order = e.rowOf[:0], e.open[:0], e.order[:0]
	e.singleColumns, e.singleRows = e.singleColumns[:0], e.singleRows[:0]
	for column, j := range basic {
		for _, entry := range columns[j] {
			e.rows[entry.Index] = append(e.rows[entry.Index], Entry{column, entry.Value})
			e.columns[column] = append(e.columns[column], entry.Index)
		}
		e.rowOf, e.open = append(e.rowOf, unpivoted), append(e.open, column)
		if len(columns[j]) == 1 {
			e.singleColumns = append(e.singleColumns, column)
		}
	}
	for row, entries := range e.rows {
		if len(entries) == 1 {
			e.singleRows = append(e.singleRows, row)
		}
	}
}

// choose returns the next pivot, or a column of −1 if there is none.
func (e *elimination) choose() (row, column int) {
	for len(e.singleColumns) > 0 {
		column = pop(&e.singleColumns)
		if rows := e.columns[column]; len(rows) == 1 && math.Abs(e.at(rows[0], column)) > leastPivot {
			return rows[0], column
		}
	}
	for len(e.singleRows) > 0 {
		row = pop(&e.singleRows)
		if entries := e.rows[row]; len(entries) == 1 && math.Abs(entries[0].Value) > pivotShare {
			return row, entries[0].Index
		}
	}
	for column = e.takeShortestColumn(); column >= 0; column = e.takeShortestColumn() {
		row = e.shortestRow(column)
		if row >= 0 {
			return row, column
		}
	}
	return -1, -1
}

func pop(stack *[]int) int {
	last := (*stack)[len(*stack)-1]
	*stack = (*stack)[:len(*stack)-1]
	return last
}

func (e *elimination) takeShortestColumn() int {
	shortest, fewest := -1, math.MaxInt
	for i := 0; i < len(e.open) && fewest > 2; {
		count := len(e.columns[e.open[i]])
		if count == 0 {
			e.open[i] = e.open[len(e.open)-1]
			pop(&e.open)
			continue
		}
		if count < fewest {
			shortest, fewest = i, count
		}
		i++
	}
	if shortest < 0 {
		return -1
	}
	last := len(e.open) - 1
	e.open[shortest], e.open[last] = e.open[last], e.open[shortest]
	return pop(&e.open)
}

// shortestRow returns the shortest row whose entry in a column is large enough for a pivot, or −1.
func (e *elimination) shortestRow(column int) int {
	largest, shortest := 0.0, -1
	for _, row := range e.columns[column] {
		largest = max(largest, math.Abs(e.at(row, column)))
	}
	for _, row := range e.columns[column] {
		shorter := shortest < 0 || len(e.rows[row]) < len(e.rows[shortest])
		if shorter && math.Abs(e.at(row, column)) >= max(pivotShare*largest, leastPivot) {
			shortest = row
		}
	}
	return shortest
}

func (e *elimination) at(row, column int) float64 {
	for _, entry := range e.rows[row] {
		if entry.Index == column {
			return entry.Value
		}
	}
	return 0
}

// take removes an entry from its row, and returns it.
func (e *elimination) take(row, column int) float64 {
	entries := e.rows[row]
	at := slices.IndexFunc(entries, func(entry Entry) bool { return entry.Index == column })
	value := entries[at].Value
	entries[at] = entries[len(entries)-1]
	e.rows[row] = entries[:len(entries)-1]
	return value
}

// unlist removes a row from the list of a column.
func (e *elimination) unlist(row, column int) {
	rows := e.columns[column]
	rows[slices.Index(rows, row)] = rows[len(rows)-1]
	e.columns[column] = rows[:len(rows)-1]
	if len(rows) == 2 {
		e.singleColumns = append(e.singleColumns, column)
	}
}

// pivot moves a row to U, and clears a column with it.
func (f *factors) pivot(row, column int) {
	e := &f.elimination
	pivot := e.take(row, column)
	source, start := e.rows[row], len(f.upperRows.entries)
	for _, entry := range source {
		e.unlist(row, entry.Index)
	}
	f.upperRows.entries = append(f.upperRows.entries, source...)
	f.upperRows.close(row, pivot)
	e.order = append(e.order, eta{row, 1 / pivot, start, start + len(source)})
	for _, other := range e.columns[column] {
		if other == row {
			continue
		}
		factor := e.take(other, column) / pivot
		f.lower.entries = append(f.lower.entries, Entry{other, factor})
		if len(source) > 0 {
			e.subtract(other, factor, source)
		}
		if len(e.rows[other]) == 1 {
			e.singleRows = append(e.singleRows, other)
		}
	}
	f.lower.close(row, 1)
	e.rowOf[column], e.rows[row], e.columns[column] = row, source[:0], e.columns[column][:0]
}

// subtract takes a multiple of the source from a row.
func (e *elimination) subtract(row int, factor float64, source []Entry) {
	entries := e.rows[row]
	for i, entry := range entries {
		e.where[entry.Index] = i + 1
	}
	for _, entry := range source {
		if at := e.where[entry.Index]; at > 0 {
			entries[at-1].Value -= factor * entry.Value
			continue
		}
		entries = append(entries, Entry{entry.Index, -factor * entry.Value})
		e.columns[entry.Index] = append(e.columns[entry.Index], row)
	}
	kept := entries[:0]
	for _, entry := range entries {
		e.where[entry.Index] = 0
		if math.Abs(entry.Value) > negligible {
			kept = append(kept, entry)
		} else {
			e.unlist(row, entry.Index)
		}
	}
	e.rows[row] = kept
}
