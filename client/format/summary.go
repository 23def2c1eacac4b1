package format

import (
	"math"
	"slices"
	"strings"
)

// This file tells the rows that sum a table up from its items.

// caption returns the text that would name a summary: the first cell that holds any.
func (r record) caption() string { return r.withoutGaps()[0].text }

// isSummary reports whether a row is named like "Total", "Pack total" or "Std. dev.".
func (r record) isSummary() bool {
	second := strings.Trim(strings.ToLower(r.cell(1).text), ":. ")
	return mentions(summaryWords, r.caption()) || among(summaryWords, second)
}

// summaries reports for each row whether it sums the others up. Min and Max may be somebody's name,
// so they count only in a closing block of two or more such rows.
func summaries(rows []record) []bool {
	found, count := make([]bool, len(rows)), 0
	for i, r := range rows {
		found[i] = r.isSummary()
		if found[i] {
			count++
		}
	}
	if count == len(rows) { // the word is part of every label
		return make([]bool, len(rows))
	}
	start := len(rows)
	for start > 0 && (found[start-1] || mentions(statisticWords, rows[start-1].caption())) {
		start--
	}
	for i := start; i < len(rows) && start > 0 && len(rows)-start > 1; i++ {
		found[i] = true
	}
	return found
}

// dropClosingSummaries leaves out the last rows if they are called Total, Average time or the like,
// and nothing more: Total Eclipse may be a song, and Max a guest.
func (s *sheet) dropClosingSummaries() {
	known := summaryWords + statisticWords + companionWords
	for _, heading := range s.header {
		known += strings.Join(wordsOf(heading.text), " ") + " "
	}
	start := len(s.rows)
	for start > 1 && onlyWords(known, s.rows[start-1].caption()) && mentions(summaryWords+statisticWords, s.rows[start-1].caption()) {
		start--
	}
	first := slices.IndexFunc(s.rows[start:], func(r record) bool { return mentions(summaryWords, r.caption()) })
	if first < 0 {
		return
	}
	for _, r := range s.rows[start+first:] {
		s.src.warnAt(r[0].at, "", "this row is taken for a summary, and left out")
	}
	s.rows = s.rows[:start+first]
}

// warnOfTotal tells of a value that is the sum of the others, whatever its row is called.
func (s *sheet) warnOfTotal(cells []word, values []float64) {
	const fewestItems = 4 // among fewer, that is too often chance
	total := 0.0
	for _, value := range values {
		total += value
	}
	at := slices.IndexFunc(values, func(value float64) bool { return math.Abs(total-2*value) < 1e-4*math.Abs(value) })
	if at >= 0 && len(values) >= fewestItems {
		s.src.warnAt(cells[at].at, "", "%.40q is the sum of the other values, and is read as an item: if it is a total, remove its row", cells[at].text)
	}
}

// warnOfIgnored tells of columns that the user may expect to have an effect.
func (s *sheet) warnOfIgnored(values []int) {
	for j, numeric := range s.numeric {
		if !numeric || slices.Contains(values, j) {
			continue
		}
		at, texts := s.rows[0].cell(j).at, s.texts(j)
		switch {
		case mentions(placeWords, s.heading(j)) && !countsUp(texts):
			s.src.warnAt(at, "", "column %s does not place the items: their order is that of the rows", s.describe(j))
		case mentions(countWords, s.heading(j)) && slices.ContainsFunc(texts, func(text string) bool { return text != "1" }):
			s.src.warnAt(at, "", "column %s is ignored: each row is one item", s.describe(j))
		}
	}
}
