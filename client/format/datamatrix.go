package format

import (
	"slices"
	"strings"

	"google.golang.org/protobuf/types/known/structpb"
)

// axisOf returns the names that some labels stand for: the items or the variables, whichever has more
// of them. It returns nil if neither has any.
func (t *dataTable) axisOf(labels []word) *NameIndex {
	var axis *NameIndex
	mostFound := 0
	for _, index := range []*NameIndex{&t.items, &t.variables} {
		found := 0
		for _, label := range labels {
			if _, ok := index.Find(label.text); ok {
				found++
			}
		}
		if found > mostFound {
			axis, mostFound = index, found
		}
	}
	return axis
}

// match returns for each name of the labels' axis the index of its label, or nil if there is no such
// axis. Every name needs one label. Further labels are passed over: the table may cover other weeks' items.
func (t *dataTable) match(labels []word, kind string) ([]int, error) {
	axis := t.axisOf(labels)
	if axis == nil {
		return nil, nil
	}
	order := slices.Repeat([]int{-1}, len(axis.names))
	var unknown []string
	for k, label := range labels {
		switch i, found := axis.Find(label.text); {
		case !found:
			unknown = append(unknown, label.text)
		case order[i] >= 0:
			return nil, t.src.errorAt(label.at, "%.40q has a second %s here", label.text, kind)
		default:
			order[i] = k
		}
	}
	if missing := slices.Index(order, -1); missing >= 0 {
		return nil, errorf(0, 0, "there is no %s for %.40q%s", kind, axis.names[missing], NewNameIndex(unknown).Suggest(axis.names[missing]))
	}
	return order, nil
}

// pick returns the entries in the given order, or as they are for a nil order.
func pick[T any](entries []T, order []int) []T {
	if order == nil {
		return entries
	}
	picked := make([]T, len(order))
	for i, k := range order {
		picked[i] = entries[k]
	}
	return picked
}

// labelledMatrix reads rows that begin with a label, under a header if there is one.
func (t *dataTable) labelledMatrix() (*structpb.Value, error) {
	top := t.rows[0]
	_, isVariable := t.variables.Find(top[0].text)
	cornerless := len(t.rows) > 1 && !slices.ContainsFunc(top, func(cell word) bool { return !t.isName(cell) })
	if cornerless {
		t.rows[0] = slices.Insert(top, 0, word{at: top[0].at})
	}
	if cornerless || !t.isItem(top[0]) && !isVariable && (top[0].text == "" || !holdsNumbers(top[1:]) || t.axisOf(t.column(0)) != nil) {
		t.takeHeader()
		if err := t.checkWidths(); err != nil {
			return nil, err
		}
	}
	t.dropClosingSummaries()
	if len(t.rows) == 0 {
		return nil, t.src.errorAt(t.src.end(), "no rows follow the headings")
	}
	var headings []word
	if t.header != nil {
		headings = t.header[1:]
	}
	rows, err := t.match(t.column(0), "row")
	if err != nil {
		return nil, err
	}
	columns, err := t.match(headings, "column")
	if err != nil {
		return nil, err
	}
	width := max(len(headings), t.width()-1)
	switch {
	case rows == nil && columns == nil:
		t.warnOfOrder(len(t.rows))
	case columns == nil && width == len(t.rows) && t.header == nil:
		columns = rows // a square without a header has its columns in the order of its rows
	case (rows == nil || columns == nil) && width == len(t.rows) && width > 2:
		t.src.warnAt(t.header[0].at, "", "only one side of this square names items or variables, so the other is taken in its order")
	}
	cells := t.cells(1, width, rows, columns)
	if rows != nil && columns != nil && t.axisOf(headings) == t.axisOf(t.column(0)) {
		t.completeTriangle(cells)
	}
	return t.matrix(cells)
}

func (t *dataTable) bareMatrix() (*structpb.Value, error) {
	var order []int
	if !holdsNumbers(t.rows[0]) && len(t.rows) > 1 {
		var err error
		t.takeHeader()
		order, err = t.match(t.header, "column")
		if err != nil {
			return nil, err
		}
	}
	switch {
	case len(t.rows) == 0:
		return nil, t.src.errorAt(t.src.end(), "no rows follow the headings")
	case order != nil && len(t.rows) == len(t.header): // a square has its rows in the order of its columns
		return t.matrix(t.cells(0, max(t.width(), len(t.header)), order, order))
	case order == nil:
		t.warnOfOrder(len(t.rows))
	}
	matrix, err := t.matrix(t.cells(0, max(t.width(), len(t.header)), nil, order))
	if err == nil && len(t.rows) == 1 {
		return matrix.GetListValue().GetValues()[0], nil
	}
	return matrix, err
}

// cells returns so many columns from the first on, with the rows and the columns in the given orders.
func (t *dataTable) cells(first, width int, rows, columns []int) [][]word {
	var cells [][]word
	for _, r := range pick(t.rows, rows) {
		row := make([]word, width)
		for j := range row {
			row[j] = r.cell(first + j)
		}
		cells = append(cells, pick(row, columns))
	}
	return cells
}

// completeTriangle fills what people leave out of a table of distances: the diagonal is 0, and if each
// pair is given only once, it counts both ways.
func (t *dataTable) completeTriangle(cells [][]word) {
	blank := func(cell word) bool { return strings.Trim(cell.text, "-–—xX") == "" }
	triangle := true
	for i, row := range cells {
		if blank(row[i]) {
			row[i].text = "0"
		}
		for j := range i {
			triangle = triangle && blank(row[j]) != blank(cells[j][i])
		}
	}
	for i, row := range cells {
		for j := range row {
			if triangle && blank(row[j]) {
				row[j] = cells[j][i]
			}
		}
	}
}

func (t *dataTable) matrix(cells [][]word) (*structpb.Value, error) {
	values, err := t.values(slices.Concat(cells...))
	if err != nil {
		return nil, err
	}
	if len(values) == 0 {
		return nil, t.src.errorAt(t.src.end(), "the table holds no values")
	}
	return listOf(slices.Collect(slices.Chunk(values, len(cells[0]))), asList), nil
}
