package format

import (
	"bytes"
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
	for line, cells := 1, 0; stored.Next() && shown.Next(); line++ {
		r, err := worksheetRow(stored, shown, &text)
		cells += len(r)
		switch {
		case err != nil:
			return nil, errorf(line, 1, "damaged workbook: %v", err)
		case len(r) > maxColumns || len(records) == maxRows || cells > maxCells || text.Len() > maxTableBytes:
			return nil, errorf(line, 1, "the sheet passes the limit of %d rows, %d columns, %d cells or %d MiB", maxRows, maxColumns, maxCells, maxTableBytes>>20)
		case len(r) > 0:
			records = append(records, r)
		}
	}
	src.text = text.String()
	if err := stored.Error(); err != nil {
		return nil, errorf(0, 0, "damaged workbook: %v", err)
	}
	return records, nil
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
	return r.withoutEmptyEnd(), nil
}

// cellText takes a number as it is stored, to the 15 digits that a spreadsheet keeps, since its format
// may hide decimals. A date is stored as a number too, and is taken as it looks, like a padded serial.
func cellText(stored, look string) string {
	x, err := strconv.ParseFloat(stored, 64)
	switch {
	case err != nil:
		return strings.Join(strings.FieldsFunc(stored, func(c rune) bool { return c <= ' ' }), " ")
	case look == stored && !strings.ContainsAny(stored, "eE") && len(stored) <= safeDigits, allDigits(stored) && allDigits(look) && look != "":
		return look
	case look != "" && !isQuantity(look) && strings.ContainsAny(look[1:], "/-:"):
		return look
	}
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', safeDigits-1, 64), 64)
	return strconv.FormatFloat(x, 'f', -1, 64)
}
