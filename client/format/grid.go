package format

import (
	"io"
	"slices"
	"strings"
)

// readGrid reads a table whose columns may hold anything, unlike those that [ReadItems] looks for.
// All its rows are still in sheet.rows, but for the comments.
func readGrid(r io.Reader, options ItemOptions) (*sheet, error) {
	src, records, separator, err := readRecords(r, options, findGridSeparator)
	if err != nil {
		return nil, err
	}
	s := &sheet{src: src, separator: separator}
	records, s.loose = realign(src, records, separator)
	records = slices.DeleteFunc(records, record.isFence)
	headed := len(records) > 0 && len(records[0]) > 1 && records[0][0].text == "#" && separator != anySpaces
	top := 0
	if headed { // as in "#,name,time"
		top = 1
	}
	s.rows = append(records[:top], s.withoutComments(records[top:], func(r record) bool { return !strings.HasPrefix(r[0].text, "# ") })...)
	switch {
	case len(s.rows) == 0:
		return nil, src.errorAt(src.end(), "the table has no rows")
	case len(s.rows)*s.width() > maxCells:
		return nil, errorf(0, 0, "%d rows of up to %d columns pass the limit of %d cells", len(s.rows), s.width(), maxCells)
	}
	return s, nil
}

// dropTitles leaves out the rows before the given one, with a warning, and then any empty margin.
func (s *sheet) dropTitles(first int) {
	for _, r := range s.rows[:first] {
		s.src.warnAt(r[0].at, "", "this row is taken for a title, and left out")
	}
	s.rows = s.rows[first:]
	margin := maxColumns
	for _, r := range s.rows {
		margin = min(margin, slices.IndexFunc(r, func(cell word) bool { return cell.text != "" }))
	}
	s.rows = mapRecords(s.rows, func(r record) record { return r[margin:] })
}

// firstWideRow is the index of the first row that is no title: a title is one cell, above wider rows.
func (s *sheet) firstWideRow() int {
	wide := func(r record) bool { return r.filled() > 1 }
	if !most(s.rows, wide) {
		return 0
	}
	return slices.IndexFunc(s.rows, wide)
}

// takeHeader makes the first row the header, and sets aside a row of units and the header's repeats.
func (s *sheet) takeHeader() {
	s.header, s.rows = s.rows[0], s.rows[1:]
	if len(s.rows) > 0 && len(s.rows[0]) > 1 && s.isUnits(s.rows[0]) && s.rows[0][0].text == "" {
		s.units, s.rows = s.rows[0], s.rows[1:]
	}
	s.rows = slices.DeleteFunc(s.rows, s.isHeader)
}

// checkWidths refuses a row that is wider than the header: a separator within a cell has shifted it.
// R writes no heading over its rows' names, so there every row is wider by one.
func (s *sheet) checkWidths() error {
	named := !slices.ContainsFunc(s.rows, func(r record) bool { return len(r) != len(s.header)+1 })
	quoted := func(cell word) bool { return s.src.text[cell.at] == '"' }
	if named && len(s.rows) > 0 && (s.separator == anySpaces || quoted(s.header[0]) && quoted(s.rows[0][0])) {
		s.header = slices.Insert(s.header, 0, word{at: s.header[0].at})
	}
	for _, r := range s.rows {
		switch {
		case len(r) > len(s.header) && !s.src.worksheet:
			return s.src.errorAt(r[len(s.header)].at, "this row has more cells than there are headings: give each column one, and put a cell that holds the separator in quotes")
		case len(r) < len(s.header) && s.loose:
			return s.src.errorAt(r[0].at, "this row lacks a cell, so it is not clear which columns the others are in")
		}
	}
	return nil
}

// width is that of the widest row.
func (s *sheet) width() (width int) {
	for _, r := range s.rows {
		width = max(width, len(r))
	}
	return width
}

func (s *sheet) column(j int) []word {
	cells := make([]word, len(s.rows))
	for i, r := range s.rows {
		cells[i] = r.cell(j)
	}
	return cells
}

// holdsNumbers reports whether at least half of the cells that hold anything are numbers.
func holdsNumbers(cells []word) bool {
	filled := record(cells).withoutGaps()
	return len(filled) > 0 && !most(filled, func(cell word) bool { return !isQuantity(cell.text) })
}

// numbers reads cells that must all be numbers, with one decimal mark.
func (s *sheet) numbers(cells []word, decimal rune) ([]float64, error) {
	for _, cell := range cells {
		switch {
		case cell.text == "":
			return nil, s.src.errorAt(cell.at, "the number is missing")
		case isEndless(cell.text):
			_, err := s.src.number(cell)
			return nil, err
		case !isQuantity(cell.text):
			return nil, s.src.errorAt(cell.at, "%.40q is not a number", cell.text)
		}
	}
	return readQuantities(s.src, cells, decimal, s.separator)
}

// most reports whether something holds for more than half of the entries.
func most[T any](entries []T, holds func(T) bool) bool {
	count := 0
	for _, entry := range entries {
		if holds(entry) {
			count++
		}
	}
	return 2*count > len(entries)
}
