package format

import (
	"bytes"
	"cmp"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
)

const (
	zipSignature = "PK\x03\x04"
	// cellBreak parts the cells in the text of a worksheet, so that an offset names a row and a column.
	cellBreak = '\x1f'
	// The XML of a cell is several times as long as its text.
	maxUnpackedBytes = 8 * maxTableBytes
)

// readWorkbook returns the rows that are not empty in one worksheet of an .xlsx file: the named one,
// or else the first that is visible and holds anything.
func readWorkbook(r io.Reader, name string, warn func(*Error)) (*source, []record, error) {
	data, err := readAtMost(r, maxTableBytes)
	if err != nil {
		return nil, nil, err
	}
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: maxUnpackedBytes, UnzipXMLSizeLimit: maxUnpackedBytes})
	if err != nil {
		return nil, nil, errorf(0, 0, "this is not an .xlsx workbook of at most %d MiB unpacked: %v", maxUnpackedBytes>>20, err)
	}
	defer book.Close()
	sheets, err := candidateSheets(book, name)
	if err != nil {
		return nil, nil, err
	}
	for i, sheet := range sheets {
		src := &source{warn: warn, worksheet: true}
		records, err := readWorksheet(book, sheet, src)
		if err == nil && len(records) == 0 {
			continue
		}
		if others := sheets[i+1:]; err == nil && len(others) > 0 {
			warn(errorf(0, 0, "the sheet %.40q is read, and not %.40q", sheet, others).settledBy("sheet"))
		}
		return src, records, err
	}
	return nil, nil, errorf(0, 0, "no sheet that could be read holds anything: a workbook must be an .xlsx file")
}

func candidateSheets(book *excelize.File, name string) ([]string, error) {
	sheets := book.GetSheetList()
	if name == "" {
		return slices.DeleteFunc(sheets, func(sheet string) bool {
			visible, err := book.GetSheetVisible(sheet)
			return err != nil || !visible
		}), nil
	}
	at := slices.IndexFunc(sheets, func(sheet string) bool { return strings.EqualFold(sheet, name) })
	if number, err := strconv.Atoi(name); at < 0 && err == nil && number <= len(sheets) {
		at = number - 1
	}
	if at < 0 {
		return nil, errorf(0, 0, "there is no sheet %.40q: choose among %.40q", name, sheets).settledBy("sheet")
	}
	return sheets[at : at+1], nil
}

// readWorksheet returns the records of a sheet, and gives src their text.
func readWorksheet(book *excelize.File, sheet string, src *source) (records []record, err error) {
	stored, err := book.Rows(sheet)
	if err != nil {
		return nil, errorf(0, 0, "damaged workbook: %v", err)
	}
	defer stored.Close()
	shown, err := book.Rows(sheet)
	if err != nil {
		return nil, errorf(0, 0, "damaged workbook: %v", err)
	}
	defer shown.Close()
	var text strings.Builder
	var doubts rowDoubts
	for line, cells := 1, 0; stored.Next() && shown.Next(); line++ {
		hidden := stored.GetRowOpts().Hidden
		r, err := worksheetRow(stored, shown, &text)
		if len(r) > 0 && r.filled() == 0 { // only a formula leaves such a cell
			doubts.blank = cmp.Or(doubts.blank, line)
		}
		r = r.withoutEmptyEnd()
		cells += len(r)
		switch {
		case err != nil:
			return nil, errorf(line, 1, "damaged workbook: %v", err)
		case len(r) > maxColumns || len(records) == maxRows || cells > maxCells || text.Len() > maxTableBytes:
			return nil, errorf(line, 1, "the sheet passes the limit of %d rows, %d columns, %d cells or %d MiB", maxRows, maxColumns, maxCells, maxTableBytes>>20)
		case len(r) > 0:
			records = append(records, r)
			doubts.note(line, hidden)
		}
	}
	src.text = text.String()
	if err := stored.Error(); err != nil {
		return nil, errorf(0, 0, "damaged workbook: %v", err)
	}
	doubts.tell(src.warn)
	return records, nil
}

// rowDoubts are the first lines of a worksheet that are not read as they look, or 0.
type rowDoubts struct{ hidden, blank, lastFilled int }

func (d *rowDoubts) note(filled int, hidden bool) {
	d.lastFilled = filled
	if hidden {
		d.hidden = cmp.Or(d.hidden, filled)
	}
}

func (d *rowDoubts) tell(warn func(*Error)) {
	if d.hidden != 0 {
		warn(errorf(d.hidden, 1, "this row is hidden or filtered out, and is read all the same, like any other such row"))
	}
	if d.blank != 0 && d.blank < d.lastFilled {
		warn(errorf(d.blank, 1, "this row has only formulas without a result, and is left out: a spreadsheet computes them when it saves the file"))
	}
}

// worksheetRow appends the next row to the text, and returns it.
func worksheetRow(stored, shown *excelize.Rows, text *strings.Builder) (record, error) {
	values, err := stored.Columns(excelize.Options{RawCellValue: true})
	if err != nil {
		return nil, err
	}
	looks, err := shown.Columns()
	if err != nil {
		return nil, err
	}
	looks = append(looks, make([]string, max(0, len(values)-len(looks)))...)
	var r record
	for j, value := range values {
		cell := word{cellText(value, looks[j]), text.Len()}
		r = append(r, cell)
		text.WriteString(cell.text)
		text.WriteByte(cellBreak)
	}
	text.WriteByte('\n')
	return r, nil
}
