package format

import (
	"slices"
	"strings"
)

// This file puts each cell under its heading, in tables that were laid out for the eye.

// realign returns the records as their writer saw them, and whether an empty cell leaves no trace.
func realign(src *source, records []record, separator rune) (aligned []record, loose bool) {
	switch separator {
	case anySpaces:
		return withWordsJoined(src, records), true
	case '\t':
		if tabsAlign(records) {
			return mapRecords(records, record.withoutGaps), true
		}
	}
	return records, false
}

// withoutFrame takes the outer bars and the rules off a table in Markdown, or as a database prints it.
func withoutFrame(records []record) []record {
	records = slices.DeleteFunc(records, func(r record) bool {
		return !slices.ContainsFunc(r, func(cell word) bool { return strings.Trim(cell.text, "-=+: ") != "" }) && strings.Contains(r[len(r)-1].text, "--")
	})
	if !most(records, func(r record) bool { return r[0].text == "" }) {
		return records
	}
	return mapRecords(records, func(r record) record {
		if r[0].text == "" {
			return r[1:]
		}
		return r
	})
}

func mapRecords(records []record, change func(record) record) []record {
	changed := make([]record, len(records))
	for i, r := range records {
		changed[i] = change(r)
	}
	return changed
}

func (r record) withoutGaps() record {
	return slices.DeleteFunc(slices.Clone(r), func(cell word) bool { return cell.text == "" })
}

// pattern spells what each cell holds: 9 for a number, a for text and a space for nothing.
func (r record) pattern() string {
	marks := make([]byte, len(r))
	for j, cell := range r {
		switch {
		case cell.text == "":
			marks[j] = ' '
		case isQuantity(cell.text):
			marks[j] = '9'
		default:
			marks[j] = 'a'
		}
	}
	return string(marks)
}

// usualPattern returns the pattern that most rows with a number have, and how many have it.
func usualPattern(records []record) (usual string, count int) {
	counts := map[string]int{}
	for _, r := range records {
		pattern := r.pattern()
		if !strings.Contains(pattern, "9") {
			continue
		}
		counts[pattern]++
		if counts[pattern] > count {
			usual, count = pattern, counts[pattern]
		}
	}
	return usual, count
}

// tabsAlign reports whether runs of tabs only push cells to a tab stop: the rows then agree with each
// other, or with their header, better once the empty cells are gone.
func tabsAlign(records []record) bool {
	spaced, before := usualPattern(records)
	packed, after := usualPattern(mapRecords(records, record.withoutGaps))
	if !slices.ContainsFunc(records, func(r record) bool { return r.filled() < len(r) }) {
		return false
	}
	data := max(0, slices.IndexFunc(records, func(r record) bool { return strings.Contains(r.pattern(), "9") }))
	for _, header := range slices.Backward(records[:data]) {
		if header.filled() == len(packed) {
			return header.pattern() != strings.ReplaceAll(spaced, "9", "a") && header[0].text != "" || after > before
		}
		if header.filled() > len(packed) {
			return false // the rows leave some of its columns empty
		}
	}
	return after > before
}

// withWordsJoined keeps "Cell ID" in one cell, where wider gaps part the columns.
func withWordsJoined(src *source, records []record) []record {
	joined := mapRecords(records, func(r record) record { return r.joined(src, func(_, _ word) bool { return true }) })
	single, before := usualPattern(records)
	wide, after := usualPattern(joined)
	headed := slices.ContainsFunc(joined, func(r record) bool { return r.pattern() == strings.Repeat("a", len(wide)) })
	narrowlyHeaded := slices.ContainsFunc(records, func(r record) bool { return r.headsAbout(len(single)) })
	if len(wide) > 1 && after >= before && (headed || !narrowlyHeaded) && (strings.Count(wide, "9") == strings.Count(single, "9") || headed) {
		return joined
	}
	// A unit belongs to the heading or the number before it, however narrow the gaps.
	return mapRecords(records, func(r record) record {
		return r.joined(src, func(_, next word) bool { return strings.ContainsAny(next.text[:1], "([") })
	})
}

// headsAbout reports whether a row could be the header of so many columns: words, one of them that of
// a quantity, with perhaps none over the rows' names or a # before them.
func (r record) headsAbout(width int) bool {
	words := r.withoutHash()
	fits := len(words) == width || len(words) == width-1 && width > 2
	return fits && !r.hasNumber() && slices.ContainsFunc(r, func(cell word) bool { return namesQuantity(cell.text) })
}

func (r record) withoutHash() record {
	if r[0].text == "#" && len(r) > 1 {
		return r[1:]
	}
	return r
}

// joined merges the cells that one space parts, if they belong together and are not two numbers.
func (r record) joined(src *source, together func(cell, next word) bool) record {
	cells := record{r[0]}
	for _, next := range r[1:] {
		last := &cells[len(cells)-1]
		end := last.at + len(last.text)
		adjacent := next.at == end+1 && src.text[last.at:end] == last.text && src.text[next.at] != '"'
		if adjacent && together(*last, next) && (!isQuantity(last.text) || isUnit(next.text)) {
			last.text += " " + next.text
		} else {
			cells = append(cells, next)
		}
	}
	return cells
}

// hasNumberTooMany reports whether a row of text ends in a number that has no column. A separator within
// a label or a number has then pushed the cells along.
func (s *sheet) hasNumberTooMany(r record) bool {
	return !s.src.worksheet && len(r) > max(len(s.numeric), len(s.header)) && isQuantity(r[len(r)-1].text) && s.numeric[len(s.numeric)-1] &&
		(s.header != nil || s.loose)
}

// lacksCell reports whether an empty cell, which leaves no trace, may have moved a number into a column.
func (s *sheet) lacksCell(r record, column int) bool {
	short := s.loose && len(r) < len(s.numeric) && s.numericColumns() > 1 && s.numbersIn(r) < s.numericColumns()
	return short && (column > 0 || s.src.indent(r[0]) > 0)
}

// splitAtComma reports whether a row is too long because a comma within its value has split it.
func (s *sheet) splitAtComma(r record, column int) bool {
	width, next := len(s.numeric), r.cell(column+1).text
	if s.header != nil {
		width = len(s.header)
	}
	return s.separator == ',' && len(r) > width && next != "" && isDigit(next[0]) && !strings.Contains(r.cell(column).text, ".")
}
