package format

import (
	"slices"
	"strings"
)

// This file finds the header, and sees to it that every cell stands under its heading.

// mayHead reports whether a row has words, and no stand-in for a number, over the numeric columns.
func (s *sheet) mayHead(r record) bool {
	words := 0
	for j, cell := range r[:min(len(r), len(s.numeric))] {
		if text := strings.ToLower(cell.text); s.numeric[j] && text != "" {
			if isDigit(text[0]) || isQuantity(text) || errorCell.MatchString(cell.text) || among(" - ? n/a #n/a na nan null none inf ", text) {
				return false
			}
			words++
		}
	}
	return words > 0 && (r.filled() > 1 || len(r) == len(s.numeric))
}

// findHeader sets the header, and returns the index of the first row of data. Whatever stands
// above a header is a title. With no header, only rows of one cell are.
func (s *sheet) findHeader(records []record) int {
	top := records[:min(len(records), maxPreamble)]
	data := max(slices.IndexFunc(top, func(r record) bool { return s.numbersIn(r) > 0 }), 0)
	for data > 0 && len(s.numeric) > 1 && labelledAlike(top[data-1], top[data]) {
		data-- // an item whose number is unreadable
	}
	sure := func(r record) bool {
		return s.mayHead(r) && slices.ContainsFunc(r, func(cell word) bool { return namesQuantity(cell.text) })
	}
	at := -1
	for _, isHeader := range []func(record) bool{sure, func(r record) bool { return s.mayHead(r) && !s.isUnits(r) }, s.mayHead} {
		if at < 0 {
			at = lastIndex(top[:data], isHeader)
		}
	}
	if at < 0 { // a title may hold a number too, as in "Rotor;4711"
		at = slices.IndexFunc(top, sure)
		if at > 0 {
			s.src.warnAt(top[at][0].at, "", "this row is taken for the header, and those above it are left out")
		}
	}
	if at < 0 {
		return s.skipTitles(top[:data])
	}
	s.header = records[at]
	if at > 0 && !sure(s.header) && s.mayHead(top[at-1]) && top[at-1].filled() == s.header.filled() {
		s.src.warnAt(s.header[0].at, "", "this row is taken for the header, and the one above for a title: if it is an item, it needs a number")
	}
	if at+1 < len(records) && s.isUnits(records[at+1]) {
		s.units = records[at+1]
		return at + 2
	}
	return at + 1
}

// skipTitles returns how many of the rows are titles.
func (s *sheet) skipTitles(rows []record) int {
	for i, r := range rows {
		if r.filled() > 1 || isDigit(r[len(r)-1].text[0]) || strings.HasPrefix(r[0].text, "#") {
			return i
		}
		s.src.warnAt(r[0].at, "", "this row is taken for a title, and left out")
	}
	return len(rows)
}

func lastIndex(records []record, holds func(record) bool) int {
	for i, r := range slices.Backward(records) {
		if holds(r) {
			return i
		}
	}
	return -1
}

// labelledAlike reports whether two rows begin alike but for a number, as B1 and B2 do.
func labelledAlike(a, b record) bool {
	stem := strings.TrimRight(a[0].text, "0123456789")
	return stem != a[0].text && stem == strings.TrimRight(b[0].text, "0123456789")
}

func (s *sheet) isUnits(r record) bool {
	return !slices.ContainsFunc(r, func(cell word) bool {
		text := strings.Trim(cell.text, "()[]-")
		return text != "" && !isUnit(text)
	})
}

// isHeader recognises the header again, as in files that were joined or printed in pages.
func (s *sheet) isHeader(r record) bool {
	return slices.EqualFunc(r, s.header, func(a, b word) bool { return strings.TrimPrefix(a.text, "\ufeff") == b.text })
}

// fitHeader sees to it that each heading stands over its own column.
func (s *sheet) fitHeader() error {
	width := len(s.numeric)
	switch {
	case s.header == nil:
	case len(s.header) == width+1 && s.loose && s.header[0].text == "#": // as NumPy and gnuplot write it
		s.header = s.header.withoutHash()
	case len(s.header) == width-1 && s.separator == anySpaces && s.numeric[0] && s.src.indent(s.header[0]) > s.src.indent(s.rows[0][0])+len(s.rows[0][0].text):
		// Nothing stands over the rows' numbers, as pandas and R print them.
		s.header = slices.Insert(s.header, 0, word{at: s.header[0].at})
	case len(s.header) > width && s.loose && s.numericColumns() > 1 && !s.someRowFills(len(s.header)):
		s.src.warnAt(s.header[0].at, "", "the header has %d words for %d columns, and is not used: part its headings by two spaces", len(s.header), width)
		s.header, s.units = nil, nil
	case len(s.header) == width-1 && !mentions(labelWords, s.heading(0)):
		return s.allowForRowNames()
	case len(s.header) < width && s.separator == anySpaces && s.numeric[width-1]:
		return s.src.errorAt(s.header[0].at, "%d headings stand over %d columns: give each column one, and part the columns by two spaces if a label holds one", len(s.header), width)
	}
	return nil
}

func (s *sheet) someRowFills(width int) bool {
	return slices.ContainsFunc(s.rows, func(r record) bool { return len(r) >= width })
}

func (s *sheet) numericColumns() (count int) {
	for _, numeric := range s.numeric {
		if numeric {
			count++
		}
	}
	return count
}

// allowForRowNames handles a header that is one cell short. R writes none over the rows' names.
func (s *sheet) allowForRowNames() error {
	quoted := func(cell word) bool { return s.src.text[cell.at] == '"' }
	last := s.header[len(s.header)-1]
	rest := strings.TrimLeft(s.src.text[min(last.at+len(last.text), len(s.src.text)):], `" `)
	labels := !s.numeric[0] || countsUp(s.texts(0))
	switch {
	case strings.HasPrefix(rest, string(s.separator)): // the last heading is there, and empty
	case quoted(s.header[0]) && quoted(s.rows[0][0]), labels && measures(s.heading(0)):
		s.header = slices.Insert(s.header, 0, word{at: s.header[0].at})
	case labels && s.numeric[len(s.header)] && s.separator != ',':
		return s.src.errorAt(s.header[0].at, "%d headings stand over %d columns: give each column one", len(s.header), len(s.numeric))
	}
	return nil
}
