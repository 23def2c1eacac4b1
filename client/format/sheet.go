package format

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
)

// maxPreamble is the most rows of titles and notes that may come before a header.
const maxPreamble = 30

// A sheet is a table taken apart into its header and its rows of data.
type sheet struct {
	src       *source
	header    record // nil if there is none
	units     record // a row under the header, or nil
	rows      []record
	separator rune
	loose     bool   // whether a missing cell shifts those after it
	numeric   []bool // for each column, whether it holds mostly numbers
}

// readSheet reads a table that has a column of numbers.
func readSheet(r io.Reader, options ItemOptions) (*sheet, error) {
	src, records, separator, err := readRecords(r, options, findSeparator)
	if err != nil {
		return nil, err
	}
	return newSheet(src, records, separator)
}

func newSheet(src *source, records []record, separator rune) (*sheet, error) {
	s := &sheet{src: src, separator: separator}
	records, s.loose = realign(src, withoutRemarks(records, separator), separator)
	if !s.findNumeric(records) {
		return nil, noNumbers(src, records)
	}
	records = s.withoutComments(records[s.findHeader(records):], func(r record) bool { return s.numbersIn(r) > 0 })
	for i, isSummary := range summaries(records) {
		switch r := records[i]; {
		case s.isHeader(r), r.isFence():
		case isSummary:
			src.warnAt(r[0].at, "", "this row is taken for a summary, and left out")
		case len(r) == 1 && len(s.numeric) > 1 && strings.Count(r[0].text, " ") >= 2:
			src.warnAt(r[0].at, "", "this row is taken for a note, and left out")
		default:
			s.rows = append(s.rows, r)
		}
	}
	if len(s.rows) < 2 {
		return nil, src.errorAt(src.end(), "fewer than two rows hold numbers: want one item a row")
	}
	return s, s.fitHeader()
}

// noNumbers points at a cell that may have been meant as a number, such as "$3".
func noNumbers(src *source, records []record) error {
	const want = `want one item a row, such as "B1,100.25"`
	if len(records) > 1 {
		last := records[len(records)-1]
		if cell := last[len(last)-1]; strings.ContainsAny(cell.text, "0123456789") {
			return src.errorAt(cell.at, "no column holds numbers, and %.40q is not one: %s", cell.text, want)
		}
	}
	return src.errorAt(0, "no column holds numbers: %s", want)
}

// findNumeric judges each column by the rows that hold any number, and reports whether one is numeric.
func (s *sheet) findNumeric(records []record) bool {
	var numbers, widths []int
	for _, r := range records {
		found := false
		for j, cell := range r {
			if isQuantity(cell.text) {
				numbers = append(numbers, make([]int, max(j+1-len(numbers), 0))...)
				numbers[j]++
				found = true
			}
		}
		if found {
			widths = append(widths, len(r))
		}
	}
	if len(widths) == 0 {
		return false
	}
	slices.Sort(widths)
	s.numeric = make([]bool, widths[len(widths)/2])
	for j := range min(len(numbers), len(s.numeric)) {
		s.numeric[j] = 2*numbers[j] > len(widths)
	}
	return slices.Contains(s.numeric, true)
}

// numbersIn counts the numbers that a row has in the numeric columns.
func (s *sheet) numbersIn(r record) (count int) {
	for j, cell := range r[:min(len(r), len(s.numeric))] {
		if s.numeric[j] && isQuantity(cell.text) {
			count++
		}
	}
	return count
}

func (s *sheet) heading(j int) string {
	if s.header == nil {
		return ""
	}
	heading := strings.TrimPrefix(s.header.cell(j).text, "# ")
	if j < len(s.units) && strings.Trim(s.units[j].text, "()[]-") != "" {
		heading, _ = splitHeading(heading)
		heading += " (" + strings.Trim(s.units[j].text, "()[]") + ")"
	}
	return heading
}

// describe names a column as an option may: 2 "mass".
func (s *sheet) describe(j int) string {
	if s.heading(j) == "" {
		return strconv.Itoa(j + 1)
	}
	return fmt.Sprintf("%d %.40q", j+1, s.heading(j))
}

func (s *sheet) texts(j int) []string {
	texts := make([]string, len(s.rows))
	for i, r := range s.rows {
		texts[i] = r.cell(j).text
	}
	return texts
}
