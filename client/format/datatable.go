package format

import (
	"io"
	"slices"

	"google.golang.org/protobuf/types/known/structpb"
)

// ReadData gives the problem one list of data from a table, whose shape says what it is:
//
//   - A name and a value in each row make a list.
//   - Names down the side and along the top make a matrix.
//   - Rows that begin with two items, such as "frame,paint", stay as they are: pairs, or longer tuples.
//   - One column, or numbers alone, are taken in their order.
//
// Names are matched with the problem's items, or else its variables, in whatever order they stand.
// So [File.ReadItems] must come first. Of the options, Column, Label and Unit are not used.
func (f *File) ReadData(name string, r io.Reader, options ItemOptions) error {
	s, err := readGrid(r, options)
	if err != nil {
		return err
	}
	t := dataTable{sheet: s, decimal: options.Decimal, items: NewNameIndex(rowNames(f.Problem)), variables: NewNameIndex(f.Problem.GetVariables())}
	t.dropTitles(t.firstWideRow())
	value, err := t.read()
	if err == nil {
		f.setData(name, value)
	}
	return err
}

type dataTable struct {
	*sheet
	items, variables NameIndex
	decimal          rune
}

func (t *dataTable) isItem(cell word) bool {
	_, found := t.items.Find(cell.text)
	return found
}

// isName reports whether a cell is an item's name, and could not be a mere number.
func (t *dataTable) isName(cell word) bool { return t.isItem(cell) && !isQuantity(cell.text) }

func (t *dataTable) beginsWithTwoNames(r record) bool { return t.isName(r[0]) && t.isName(r.cell(1)) }

func (t *dataTable) read() (*structpb.Value, error) {
	width := t.width()
	switch {
	case width == 1:
		return t.bareList()
	case slices.ContainsFunc(t.rows, t.beginsWithTwoNames) && !holdsNumbers(t.column(1)), t.hasNumberedPairs():
		return t.tuples()
	case t.laterNames() > 0:
		return nil, t.src.errorAt(t.rows[len(t.rows)-1].cell(t.laterNames()).at, "the items' names must stand in the first column")
	case len(t.rows) == 2 && width > 2 && most(t.rows[0], t.isName) && len(t.rows[0]) == len(t.rows[1]):
		t.transpose()
		return t.labelledList()
	case width == 2 && (t.isLabelled() || t.listsEachItem()):
		t.dropHeading(1)
		return t.labelledList()
	case t.isLabelled():
		return t.labelledMatrix()
	}
	return t.bareMatrix()
}

// laterNames returns a column of items' names that stands after a first column of numbers, or 0.
func (t *dataTable) laterNames() int {
	if !holdsNumbers(t.column(0)) {
		return 0
	}
	for j := range t.width() {
		if most(t.column(j), t.isName) {
			return j
		}
	}
	return 0
}

// isLabelled reports whether the first column holds names. Where the names are numbers, only a header
// can tell them from values.
func (t *dataTable) isLabelled() bool {
	top := t.rows[0]
	return !holdsNumbers(t.column(0)) || !isQuantity(top[0].text) && t.axisOf(t.column(0)[1:]) != nil
}

func (t *dataTable) listsEachItem() bool {
	order, _ := t.match(t.column(0), "row") // nil if an item is missing or repeated
	return order != nil
}

// hasNumberedPairs recognises pairs of items whose names are numbers. Unlike a list, they do not have
// each item once in their first column.
func (t *dataTable) hasNumberedPairs() bool {
	isNoPair := func(r record) bool { return len(r) != 2 || !t.isItem(r[0]) || !t.isItem(r[1]) }
	return len(t.rows) > 1 && !slices.ContainsFunc(t.rows[1:], isNoPair) && !t.listsEachItem()
}

// dropHeading sets the first row aside, if it is neither an item's nor has a number in column j.
func (t *dataTable) dropHeading(j int) {
	top := t.rows[0]
	_, isVariable := t.variables.Find(top[0].text)
	textual := !holdsNumbers(t.column(j)) && t.axisOf(t.column(0)) == nil // where a heading looks like any row
	if len(t.rows) == 1 || t.isItem(top[0]) || isVariable || isQuantity(top.cell(j).text) || textual && !mentions(nameWords+labelWords, top[0].text) {
		return
	}
	if near := t.items.Suggest(top[0].text); near != "" || errorCell.MatchString(top[0].text) {
		t.src.warnAt(top[0].at, "", "%.40q is taken for a heading%s", top[0].text, near)
	}
	t.takeHeader()
}

func (t *dataTable) transpose() {
	rows := make([]record, len(t.rows[0]))
	for j := range rows {
		rows[j] = t.column(j)
	}
	t.rows = rows
	t.dropHeading(1)
}

// values reads numbers, or else names and categories.
func (t *dataTable) values(cells []word) ([]*structpb.Value, error) {
	if !holdsNumbers(cells) {
		return listOf(cells, func(cell word) *structpb.Value { return textValue(cell.text, t.items) }).GetListValue().GetValues(), nil
	}
	numbers, err := t.numbers(cells, t.decimal)
	if err == nil {
		err = t.checkOneUnit(cells)
	}
	return listOf(numbers, new(numberValues).next).GetListValue().GetValues(), err
}

func (t *dataTable) checkOneUnit(cells []word) error {
	first := ""
	for _, cell := range cells {
		switch unit := splitQuantity(cell).unit; {
		case first == "":
			first = unit
		case unit != "" && unitKey(unit) != unitKey(first):
			return t.src.errorAt(cell.at, "this is in %.40s, not in %.40s as above, and units are not converted", unit, first)
		}
	}
	return nil
}

func (t *dataTable) bareList() (*structpb.Value, error) {
	t.dropHeading(0)
	if most(t.column(0), t.isName) {
		names, err := t.itemsIn(t.column(0))
		return asList(names), err
	}
	t.warnOfOrder(len(t.rows))
	values, err := t.values(t.column(0))
	return asList(values), err
}

func (t *dataTable) labelledList() (*structpb.Value, error) {
	t.dropClosingSummaries()
	order, err := t.match(t.column(0), "row")
	if err != nil {
		return nil, err
	}
	if order == nil {
		t.warnOfOrder(len(t.rows))
	}
	values, err := t.values(pick(t.column(1), order))
	return asList(values), err
}

// warnOfOrder tells that a table without names is taken by position, if it may be meant for the items.
func (t *dataTable) warnOfOrder(size int) {
	if size == len(t.items.names) {
		t.src.warnAt(t.rows[0][0].at, "", "no row begins with an item's name, so the rows are taken in their order")
	}
}

// itemsIn reads cells that must all name items.
func (t *dataTable) itemsIn(cells []word) ([]*structpb.Value, error) {
	names := make([]*structpb.Value, len(cells))
	for i, cell := range cells {
		if !t.isItem(cell) {
			return nil, t.src.errorAt(cell.at, "there is no item %.40q%s", cell.text, t.items.Suggest(cell.text))
		}
		names[i] = textValue(cell.text, t.items)
	}
	return names, nil
}

// tuples reads rows of items, of any lengths. Further columns may hold numbers or categories.
func (t *dataTable) tuples() (*structpb.Value, error) {
	if !slices.ContainsFunc(t.rows[0], t.isItem) {
		t.takeHeader()
	}
	tuples := make([][]*structpb.Value, len(t.rows))
	for j := range t.width() {
		var cells []word
		var owners []int
		for i, r := range t.rows {
			if j < len(r) {
				cells, owners = append(cells, r[j]), append(owners, i)
			}
		}
		read := t.values
		if j < 2 || most(cells, t.isName) {
			read = t.itemsIn
		}
		values, err := read(cells)
		if err != nil {
			return nil, err
		}
		for k, value := range values {
			tuples[owners[k]] = append(tuples[owners[k]], value)
		}
	}
	return listOf(tuples, asList), nil
}
