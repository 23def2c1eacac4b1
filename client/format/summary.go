package format

import (
	"slices"
	"strings"
)

// This file tells the rows that sum a table up from its items.

// caption returns the text that would name a summary: the first cell that holds any.
func (r record) caption() string { return r.withoutGaps()[0].text }

// isSummary reports whether a row is named like "Total", "Pack total" or "Std. dev.".
func (r record) isSummary() bool {
	second := strings.Trim(strings.ToLower(r.cell(1).text), ":. ")
	return mentions(summaryWords, r.caption()) || isQuantity(r[0].text) && among(summaryWords, second)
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
