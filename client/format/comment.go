package format

import (
	"regexp"
	"slices"
	"strings"
)

// errorCell matches what a spreadsheet shows in place of a number: #N/A, #DIV/0!, #WERT!, ####.
var errorCell = regexp.MustCompile(`^(#[¡¿]?[\p{Lu}/0_.]+[!?]|#(?i:N/A|NV|N/D|N/B|Н/Д|GETTING_DATA)|#{3,})$`)

// isComment reports whether a row begins with a # that is no part of a spreadsheet's error.
func (r record) isComment() bool {
	text := r[0].text
	rule := len(r) == 1 && strings.Trim(text, "#") == "" && len(text) > 12 // wider than a column of numbers
	return strings.HasPrefix(text, "#") && (rule || !errorCell.MatchString(text))
}

// isFence reports whether a row is a Markdown fence, as around a table that was pasted.
func (r record) isFence() bool { return len(r) == 1 && strings.HasPrefix(r[0].text, "```") }

// withoutRemarks cuts the comments off the rows. Where most rows go on to a number after their #, it is
// part of a label, as in "12#A,2410".
func withoutRemarks(records []record, separator rune) []record {
	losesNumber := func(r record) bool { return len(r.withoutRemark()) < len(r) && isQuantity(r[len(r)-1].text) }
	if separator != anySpaces && most(records, losesNumber) {
		return records
	}
	return mapRecords(records, record.withoutRemark)
}

// withoutRemark cuts off a comment that follows a number, as in "2410 # retest".
func (r record) withoutRemark() record {
	for j, cell := range r {
		before, _, found := strings.Cut(cell.text, "#")
		switch {
		case !found:
		case isQuantity(strings.TrimSpace(before)):
			return append(r[:j:j], word{before, cell.at}.trimmed())
		case j > 0 && isQuantity(r[j-1].text) && (cell.text == "#" || strings.HasPrefix(cell.text, "# ")):
			return r[:j]
		}
	}
	return r
}

// withoutComments drops the comments among the rows of data. Where most rows begin with #, as in
// "#1, #2, #3", that is part of their labels.
func (s *sheet) withoutComments(rows []record, isItem func(record) bool) []record {
	marked, items := 0, 0
	for _, r := range rows {
		if isItem(r) {
			items++
			if r.isComment() && !strings.HasPrefix(r[0].text, "# ") && r[0].text != "#" {
				marked++
			}
		}
	}
	return slices.DeleteFunc(rows, func(r record) bool {
		switch {
		case !r.isComment():
			return false
		case 2*marked > items:
			return !isItem(r) && r.filled() == 1 || r[0].text == "#" || strings.HasPrefix(r[0].text, "# ")
		case isItem(r), slices.ContainsFunc(r, func(cell word) bool { return isQuantity(strings.TrimLeft(cell.text, "# ")) }):
			s.src.warnAt(r[0].at, "", "this row is behind #, and left out")
		}
		return true
	})
}
