package format

import (
	"encoding/csv"
	"errors"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

const (
	sampleLines = 200     // enough to see the shape of a table
	maxRows     = 200_000 // twice what the service takes
	maxColumns  = 256
	maxCells    = 4_000_000
)

// A record is a row of a table, without its empty cells at the end.
type record []word

func (r record) cell(j int) word {
	if j < len(r) {
		return r[j]
	}
	last := r[len(r)-1]
	return word{at: last.at + len(last.text)}
}

func (r record) withoutEmptyEnd() record {
	for len(r) > 0 && r[len(r)-1].text == "" {
		r = r[:len(r)-1]
	}
	return r
}

func (r record) filled() (count int) {
	for _, cell := range r {
		if cell.text != "" {
			count++
		}
	}
	return count
}

// Separators that stand for more than a character.
const (
	oneColumn = '\x01'
	anySpaces = ' '
)

// readTable returns the rows that are not empty, and what separates their cells.
func readTable(src *source, decimal rune) ([]record, rune, error) {
	body := word{src.text, 0}
	var separator rune
	if first, _, _ := strings.Cut(src.text, "\n"); len(first) >= len("sep=;") && strings.EqualFold(first[:4], "sep=") && strings.Contains(",;\t|", first[4:5]) {
		separator, body = rune(first[4]), body.from(len(first)) // Excel's note
	} else {
		var err error
		if separator, err = findSeparator(src, decimal); err != nil {
			return nil, 0, err
		}
	}
	records, err := splitTable(src, body, separator)
	return records, separator, err
}

func splitTable(src *source, body word, separator rune) (records []record, err error) {
	next, cells := csvRecords(src, body, separator), 0
	for {
		r, err := next()
		if errors.Is(err, io.EOF) {
			return records, nil
		} else if err != nil {
			return records, err
		}
		r = r.withoutEmptyEnd()
		if len(r) == 0 {
			continue
		}
		if len(r) > maxColumns {
			return nil, src.errorAt(r[maxColumns].at, "the table passes the limit of %d columns: want one item a row", maxColumns)
		}
		cells += len(r)
		if len(records) == maxRows || cells > maxCells {
			return nil, src.errorAt(r[0].at, "the table passes the limit of %d rows or %d cells", maxRows, maxCells)
		}
		records = append(records, r)
	}
}

// csvRecords returns a function that gives each row in turn, and then io.EOF.
func csvRecords(src *source, body word, separator rune) func() (record, error) {
	reader := csv.NewReader(strings.NewReader(body.text))
	reader.Comma, reader.FieldsPerRecord, reader.ReuseRecord = separator, -1, true
	reader.LazyQuotes, reader.TrimLeadingSpace = true, separator != '\t' // as in: B1, "100,5", 3" disc
	lineNumber, line := 1, body
	return func() (record, error) {
		fields, err := reader.Read()
		r := make(record, 0, min(len(fields), maxCells+1))
		for j, field := range fields[:cap(r)] {
			number, column := reader.FieldPos(j)
			for ; lineNumber < number; lineNumber++ {
				line = line.from(strings.IndexByte(line.text, '\n') + 1)
			}
			at := line.at + column - 1
			if strings.Contains(field, "\n") && !closesItsQuote(src.text[at:], separator) {
				return nil, src.errorAt(at, "this quote is not closed")
			}
			if cell := (word{field, at}).trimmed(); separator != anySpaces || cell.text != "" {
				r = append(r, cell)
			}
		}
		return r, err
	}
}

// closesItsQuote reports whether a quoted cell ends as it should. A lazy reader lets one that does
// not swallow the rows below.
func closesItsQuote(text string, separator rune) bool {
	for rest, found := text[1:], true; found; rest = rest[1:] {
		_, rest, found = strings.Cut(rest, `"`)
		if !strings.HasPrefix(rest, `"`) {
			return found && (rest == "" || rest[0] == '\n' || rune(rest[0]) == separator)
		}
	}
	return false
}

// findSeparator takes the first candidate that splits most rows. Commas and spaces come last, since
// numbers and labels hold them too.
func findSeparator(src *source, decimal rune) (rune, error) {
	var sample []word // the lines with a digit, as any row of data has
	var headings []string
	for line := range src.lines() {
		if strings.ContainsAny(line.text, "0123456789") {
			sample = append(sample, withoutLineRemark(line))
		} else if len(sample) < 2 && strings.Trim(line.text, ", \t") != "" {
			headings = append(headings[:0], line.text)
		}
		if len(sample) == sampleLines {
			break
		}
	}
	most := func(holds func(word) bool) bool {
		return 2*len(slices.DeleteFunc(slices.Clone(sample), holds)) < len(sample)
	}
	splits := func(separator rune) bool {
		return most(func(line word) bool {
			r, _ := csvRecords(src, line, separator)()
			return len(r) > 1
		})
	}
	for _, separator := range "\t;|" {
		if splits(separator) {
			return separator, nil
		}
	}
	if splits(',') {
		hasHeadings := len(headings) > 0 && strings.Contains(headings[0], ",") && !unitFollowsComma(headings[0])
		if hasHeadings || decimal == '.' {
			return ',', nil
		}
		if separates, err := commaSeparates(src, sample, decimal); separates || err != nil {
			return ',', err
		}
	}
	if splits(anySpaces) && (!most(func(line word) bool { return isQuantity(line.text) }) || countsUp(leadingNumbers(sample, " "))) {
		return anySpaces, nil
	}
	return oneColumn, nil
}

// withoutLineRemark trims a line, and cuts off a comment at its end, whose words are no columns.
func withoutLineRemark(line word) word {
	line = line.trimmed()
	line.text, _, _ = strings.Cut(line.text, " # ")
	return line.trimmed()
}

// unitFollowsComma tells the one heading "Mass, g" from the two headings "cell,mAh".
func unitFollowsComma(heading string) bool {
	name, unit, _ := strings.Cut(heading, ",")
	return namesQuantity(name) && isUnit(strings.TrimSpace(unit))
}

// commaSeparates decides whether rows such as "1,32194" hold one number or two.
func commaSeparates(src *source, sample []word, decimal rune) (bool, error) {
	oneNumber := regexp.MustCompile(`^(?:[^,]*\s)?[-+]?(\d+),\d+\s*[^\d.,]*$`)
	var wholes []string
	var first word
	others := 0
	for _, line := range sample {
		if match := oneNumber.FindStringSubmatch(line.text); match != nil {
			wholes = append(wholes, match[1])
			if first.text == "" {
				first = line
			}
		} else if strings.Contains(line.text, ",") {
			others++
		}
	}
	switch {
	case others >= len(wholes):
		return true, nil
	case decimal == ',':
		return false, nil
	case countsUp(wholes), countsUp(leadingNumbers(sample, ",")):
		return true, nil
	case !distinct(wholes):
		src.warnAt(first.at, "decimal", "the comma in %.40q is read as part of a number", first.text)
		return false, nil
	}
	return false, src.errorAt(first.at, "%.40q may be two columns or have a decimal comma: add a header, or name the decimal mark", first.text).settledBy("decimal")
}

// leadingNumbers returns the whole numbers that begin lines and end at the separator.
func leadingNumbers(lines []word, separator string) (words []string) {
	for _, line := range lines {
		if first, _, _ := strings.Cut(line.text, separator); allDigits(first) {
			words = append(words, first)
		}
	}
	return words
}

// countsUp reports whether the texts are 1, 2, 3, … or 0, 1, 2, ….
func countsUp(texts []string) bool {
	for i, text := range texts {
		first, _ := strconv.ParseFloat(texts[0], 64)
		if n, err := strconv.ParseFloat(text, 64); err != nil || first != 0 && first != 1 || n != first+float64(i) {
			return false
		}
	}
	return len(texts) > 0
}

func distinct(texts []string) bool {
	return len(slices.Compact(slices.Sorted(slices.Values(texts)))) == len(texts)
}
