package layout

import (
	"bufio"
	"encoding/csv"
	"io"
	"math"
	"strconv"
	"strings"
	"unicode"
)

// A CSVWriter writes a table in which no text can become a spreadsheet's formula.
// It keeps its first error for flush.
type CSVWriter struct {
	buffer  *bufio.Writer
	records *csv.Writer
	line    []byte
}

// NewCSVWriter returns a writer of comma-separated UTF-8, which the caller flushes.
func NewCSVWriter(w io.Writer) *CSVWriter {
	buffer := bufio.NewWriterSize(w, 64<<10)
	return &CSVWriter{buffer: buffer, records: csv.NewWriter(buffer)} // which then shares the buffer
}

// Row writes one row. Text that a spreadsheet would run gets an apostrophe before it.
func (w *CSVWriter) Row(cells ...string) {
	record := make([]string, len(cells))
	for i, cell := range cells {
		record[i] = inert(cell)
	}
	_ = w.records.Write(record) // the buffer keeps the error
}

// Numbers writes one row with the numbers of all the lists. It is much faster than row.
func (w *CSVWriter) Numbers(lists ...[]float64) {
	w.line = w.line[:0]
	for _, numbers := range lists {
		for _, x := range numbers {
			if len(w.line) > 0 {
				w.line = append(w.line, ',')
			}
			w.line = AppendNumber(w.line, x)
		}
	}
	w.line = append(w.line, '\n')
	_, _ = w.buffer.Write(w.line) // the buffer keeps the error
}

// Flush writes what is buffered, and returns the first error of any write.
func (w *CSVWriter) Flush() error { return w.buffer.Flush() }

// inert defuses a formula at the start of a cell, and after a semicolon, a tab or a line break,
// where a spreadsheet that expects other separators would start one.
func inert(cell string) string {
	if x, err := strconv.ParseFloat(cell, 64); err == nil && !math.IsInf(x, 0) && !math.IsNaN(x) {
		return cell
	}
	var safe strings.Builder
	atStart := true
	for _, c := range cell {
		if atStart && strings.ContainsRune("=+-@＝＋－＠", c) {
			safe.WriteByte('\'')
		}
		safe.WriteRune(c)
		atStart = strings.ContainsRune(";\t\r\n", c) || atStart && (c == '"' || unicode.IsSpace(c) || !unicode.IsGraphic(c))
	}
	return safe.String()
}
