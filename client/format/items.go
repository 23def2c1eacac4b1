package format

import (
	"io"
	"slices"
	"strconv"
)

// Items are labelled numbers, such as blades and their masses.
type Items struct {
	Labels []string // 1, 2, 3, … if the file has none
	Values []float64
	Name   string // of the values, such as "mass", if the file says
	Unit   string // such as "g", if the file or the options say

	Column  int    // of the values, from 1
	Heading string // of that column, if it has one
}

// ItemOptions settle what a table leaves open. The zero value suits most files.
type ItemOptions struct {
	// Column and Label pick the columns of the values and the labels, by heading or by number from 1.
	Column, Label string
	// Decimal is the decimal mark, '.' or ','. If 0, it is found from the numbers.
	Decimal rune
	// Unit is that of the values. A file that states another is refused.
	Unit string
	// Sheet picks a worksheet of an .xlsx file, by name or by number from 1.
	Sheet string
	// Encoding and Warn are as in [Options].
	Encoding string
	Warn     func(*Error)
}

// ReadItems reads a table with one item a row: an .xlsx workbook, or text whose cells commas,
// semicolons, tabs, bars or spaces separate.
// It may have a title, a header, units, empty rows and a row of totals.
// Where two readings are likely, it fails with an [*Error] that names the option to set.
func ReadItems(r io.Reader, options ItemOptions) (*Items, error) {
	columns, err := ReadColumns(r, options)
	if err != nil {
		return nil, err
	}
	return columns[0], nil
}

// ReadColumns is [ReadItems] for several measurements of the same items: first the column that the
// options pick, then the further ones. Options.Unit is that of the first.
func ReadColumns(r io.Reader, options ItemOptions, further ...string) ([]*Items, error) {
	s, err := readSheet(r, options)
	if err != nil {
		return nil, err
	}
	var columns []int
	for _, wanted := range append([]string{options.Column}, further...) {
		column, err := s.valueColumn(wanted)
		if err != nil {
			return nil, err
		}
		if slices.Contains(columns, column) {
			return nil, errorf(0, 0, "column %s is asked for twice", s.describe(column)).settledBy("column")
		}
		columns = append(columns, column)
	}
	label, err := s.labelColumn(options.Label, columns)
	if err != nil {
		return nil, err
	}
	read := make([]*Items, len(columns))
	for k, column := range columns {
		read[k], err = s.measurements(column, label, options)
		if err != nil {
			return nil, err
		}
		options.Unit = ""
	}
	s.warnOfIgnored(columns)
	return read, nil
}

func (s *sheet) measurements(column, label int, options ItemOptions) (*Items, error) {
	cells, labels, err := s.items(column, label)
	if err != nil {
		return nil, err
	}
	items := &Items{Labels: labels, Column: column + 1, Heading: s.heading(column)}
	items.Name, _ = splitHeading(s.heading(column))
	if items.Unit, err = s.unit(column, options.Unit); err != nil {
		return nil, err
	}
	if items.Values, err = readQuantities(s.src, cells, options.Decimal, s.separator); err != nil {
		return nil, err
	}
	if !s.warnOfTotal(cells, items.Values) {
		s.warnOfLastRow(cells, items.Values)
		s.warnOfOutliers(cells, items.Values)
	}
	s.warnOfRepeats(cells, labels)
	return items, nil
}

// items returns the cells of the values, and their labels. It skips no row that may be an item.
func (s *sheet) items(column, label int) (cells []word, labels []string, err error) {
	for i, r := range s.rows {
		cell, name := r.cell(column), strconv.Itoa(i+1)
		if label >= 0 {
			name = r.cell(label).text
		}
		switch {
		case s.splitAtComma(r, column):
			return nil, nil, s.src.errorAt(r[len(r)-1].at, "this row has more cells than the table has columns: put a number with a comma in quotes")
		case s.hasNumberTooMany(r):
			return nil, nil, s.src.errorAt(r[len(r)-1].at, "this row has more cells than the table has columns, so it is not clear which column its numbers are in")
		case s.lacksCell(r, column):
			return nil, nil, s.src.errorAt(r[0].at, "this row lacks a cell, so it is not clear which column its numbers are in")
		case cell.text == "":
			return nil, nil, s.src.errorAt(cell.at, "the number is missing in column %s", s.describe(column))
		case !isQuantity(cell.text):
			return nil, nil, s.src.errorAt(cell.at, "%.40q is not a number", cell.text)
		case name == "":
			return nil, nil, s.src.errorAt(r.cell(label).at, "the label is missing: is this row an item?").settledBy("label")
		}
		cells, labels = append(cells, cell), append(labels, name)
	}
	return cells, labels, nil
}
