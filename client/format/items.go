package format

import (
	"io"
	"slices"
	"strconv"
	"strings"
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
	if options.Decimal != 0 && options.Decimal != '.' && options.Decimal != ',' {
		return nil, errorf(0, 0, "the decimal mark is a point or a comma, not %q", options.Decimal)
	}
	s, err := readSheet(r, options)
	if err != nil {
		return nil, err
	}
	column, err := s.valueColumn(options.Column)
	if err != nil {
		return nil, err
	}
	label, err := s.labelColumn(options.Label, column)
	if err != nil {
		return nil, err
	}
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
	s.warnOfTotal(cells, items.Values)
	s.warnOfIgnored(column)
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
		case s.loose && len(r) < len(s.numeric) && s.numbersIn(r) < s.numericColumns() && s.numericColumns() > 1 && column > 0:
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

// valueColumn takes the one column of numbers that are neither labels nor all the same, or else the
// one of those whose heading or unit says that it measures the items.
func (s *sheet) valueColumn(wanted string) (int, error) {
	if wanted != "" {
		return s.columnNamed(wanted, "column")
	}
	var candidates []int
	for j, numeric := range s.numeric {
		if numeric {
			candidates = append(candidates, j)
		}
	}
	narrow := func(keep func(j int) bool) {
		if kept := slices.DeleteFunc(slices.Clone(candidates), func(j int) bool { return !keep(j) }); len(kept) > 0 {
			candidates = kept
		}
	}
	varies := func(j int) bool { return len(slices.Compact(s.texts(j))) > 1 }
	narrow(func(j int) bool { return s.measures(j) || !s.numbersRows(j) })
	// Equal values are more likely a rating than what was measured, but that is not sure.
	narrow(func(j int) bool { return s.measures(j) && varies(j) })
	narrow(func(j int) bool { return s.measures(j) || varies(j) })
	if len(candidates) == 1 {
		return candidates[0], s.checkNotLabels(candidates[0])
	}
	var names []string
	for _, j := range candidates[:min(len(candidates), 8)] {
		names = append(names, s.describe(j))
	}
	return 0, s.src.errorAt(s.rows[0].cell(candidates[1]).at, "several columns could hold the values: choose among %s", strings.Join(names, ", ")).settledBy("column")
}

// measures reports whether a column's heading or cells speak of a mass, a moment or a capacity.
func (s *sheet) measures(j int) bool {
	return measures(s.heading(j)) || among(measureUnits, unitKey(splitQuantity(s.rows[0].cell(j)).unit))
}

// checkNotLabels refuses to take the rows' numbers for values because the real ones are unreadable.
func (s *sheet) checkNotLabels(column int) error {
	const doubt = "only column %s holds numbers, and they look like labels"
	switch at := s.rows[0].cell(column).at; {
	case namesQuantity(s.heading(column)) || !s.numbersRows(column):
	case len(s.numeric) > 1 || len(s.header) > 1:
		return s.src.errorAt(at, doubt, s.describe(column)).settledBy("column")
	default:
		s.src.warnAt(at, "column", doubt, s.describe(column))
	}
	return nil
}

// numbersRows reports whether a column only numbers the rows.
func (s *sheet) numbersRows(j int) bool {
	texts := s.texts(j)
	_, unit := splitHeading(s.heading(j))
	return countsUp(texts) || unit == "" && mentions(labelWords, s.heading(j)) && allDigits(strings.Join(texts, ""))
}

// labelColumn takes the first column whose cells all differ, and one of text or with a fitting
// heading before one that merely counts. It returns −1 if there is none.
func (s *sheet) labelColumn(wanted string, values int) (int, error) {
	if wanted != "" {
		return s.columnNamed(wanted, "label")
	}
	best, bestRank := -1, 0
	for j, numeric := range s.numeric {
		texts := slices.DeleteFunc(s.texts(j), func(text string) bool { return text == "" })
		if j == values || 2*len(texts) <= len(s.rows) {
			continue
		}
		rank := 0
		switch named := mentions(labelWords, s.heading(j)) && !namesQuantity(s.heading(j)); {
		case !distinct(texts) && (named || j == 0 && !numeric):
			rank = 1
		case !distinct(texts):
		case !numeric && named:
			rank = 5
		case named && !countsUp(texts), !numeric && j < values:
			rank = 4
		case named, countsUp(texts):
			rank = 3
		case !numeric, j == 0 && allDigits(strings.Join(texts, "")):
			rank = 2
		}
		if rank > bestRank {
			best, bestRank = j, rank
		}
	}
	return best, nil
}

func (s *sheet) columnNamed(wanted, option string) (int, error) {
	var whole, byName []int
	var names []string
	for j := range s.numeric {
		heading := s.heading(j)
		if name, _ := splitHeading(heading); strings.EqualFold(heading, wanted) {
			whole = append(whole, j)
		} else if strings.EqualFold(name, wanted) {
			byName = append(byName, j)
		}
		if j < 12 {
			names = append(names, s.describe(j))
		}
	}
	if len(whole) == 0 {
		whole = byName
	}
	switch number, err := strconv.Atoi(wanted); {
	case len(whole) == 1:
		return whole[0], nil
	case err == nil && number >= 1 && number <= len(s.numeric):
		return number - 1, nil
	case len(whole) > 1:
		return 0, errorf(0, 0, "columns %d and %d are both named %.40q: give the number", whole[0]+1, whole[1]+1, wanted).settledBy(option)
	}
	return 0, errorf(0, 0, "there is no column %.40q: choose among %s", wanted, strings.Join(names, ", ")).settledBy(option)
}
