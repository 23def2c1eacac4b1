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
	if len(wide) > 1 && after >= before && (strings.Count(wide, "9") == strings.Count(single, "9") || headed) {
		return joined
	}
	// A unit belongs to the heading or the number before it, however narrow the gaps.
	return mapRecords(records, func(r record) record {
		return r.joined(src, func(_, next word) bool { return strings.ContainsAny(next.text[:1], "([") })
	})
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

// fitHeader sees to it that each heading stands over its own column.
func (s *sheet) fitHeader() error {
	width := len(s.numeric)
	switch {
	case s.header == nil:
	case len(s.header) > width && s.loose && s.numericColumns() > 1 && !s.someRowFills(len(s.header)):
		s.src.warnAt(s.header[0].at, "", "the header has %d words for %d columns, and is not used: part its headings by two spaces", len(s.header), width)
		s.header, s.units = nil, nil
	case len(s.header) == width-1 && !mentions(labelWords, s.heading(0)):
		return s.allowForRowNames()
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
