package format

import (
	"bufio"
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
	maxColumns  = 2000    // a square of maxCells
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

func (r record) hasNumber() bool {
	return slices.ContainsFunc(r, func(cell word) bool { return isQuantity(cell.text) })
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

// readRecords returns the rows of a text or a workbook that are not empty, and what separates their cells.
func readRecords(r io.Reader, options ItemOptions, find func(src *source, decimal rune) (rune, error)) (src *source, records []record, separator rune, err error) {
	if options.Decimal != 0 && options.Decimal != '.' && options.Decimal != ',' {
		return nil, nil, 0, errorf(0, 0, "the decimal mark is a point or a comma, not %q", options.Decimal)
	}
	if options.Warn == nil {
		options.Warn = func(*Error) {}
	}
	buffered := bufio.NewReader(r)
	if head, _ := buffered.Peek(len(zipSignature)); string(head) == zipSignature {
		src, records, err = readWorkbook(buffered, options.Sheet, options.Warn)
		return src, records, cellBreak, err
	}
	src, err = readSource(buffered, maxTableBytes, options.Encoding, options.Warn)
	if err != nil {
		return nil, nil, 0, err
	}
	if options.Sheet != "" {
		return nil, nil, 0, errorf(0, 0, "this is text, and only an .xlsx workbook has sheets").settledBy("sheet")
	}
	body := word{src.text, 0}
	if note := separatorNote.FindStringSubmatch(src.text); note != nil {
		separator, body = rune(note[1][0]), body.from(len(note[0]))
	} else {
		separator, err = find(src, options.Decimal)
	}
	if err == nil {
		records, err = splitTable(src, body, separator)
	}
	if separator == '|' {
		records = withoutFrame(records)
	}
	return src, records, separator, err
}

// separatorNote is the first line by which Excel names the separator.
var separatorNote = regexp.MustCompile(`^(?i:sep)=([,;\t|]).*`)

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
