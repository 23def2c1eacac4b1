package format

import (
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"google.golang.org/protobuf/types/known/structpb"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

// An ItemTable tells what [File.ReadItems] took from a table.
type ItemTable struct {
	Items   int
	Column  int      // of their names, from 1; 0 if they are only numbered 1, 2, 3, …
	Heading string   // of that column
	Lists   []string // the names of the data, in the order of the columns
}

// ReadItems gives the problem its items from a table with a header and one item a row, and a list of
// data for each other column. For a Boolean domain the rows are the variables. Options.Label picks the
// column of the names; Column and Unit are not used.
//
// If the problem names the same items already, their order stays. Otherwise the table's replace them.
// A column that cannot be read is an error if a formula uses it, and is left out if none does.
func (f *File) ReadItems(r io.Reader, options ItemOptions) (*ItemTable, error) {
	if len(f.Problem.GetDomain().GetPermutations().GetValues()) > 0 {
		return nil, errorf(0, 0, "the problem has values, and a table gives items: leave out domain.permutations.values")
	}
	s, err := readGrid(r, options)
	if err != nil {
		return nil, err
	}
	t := itemTable{sheet: s, words: vocabularyOf(f.Problem), decimal: options.Decimal}
	if err := t.findRows(); err != nil {
		return nil, err
	}
	nameColumn, names, err := t.names(options.Label)
	if err != nil {
		return nil, err
	}
	old := rowNames(f.Problem)
	same := t.followOrder(old, names)
	if same {
		names = old
	}
	order, lists, err := t.lists(nameColumn, names)
	if err != nil {
		return nil, err
	}
	for _, name := range slices.Sorted(maps.Keys(f.Problem.GetData().GetFields())) {
		entries := f.Problem.GetData().GetFields()[name].GetListValue().GetValues()
		if !same && len(old) > 0 && len(entries) == len(old) && lists[name] == nil {
			s.src.warn(errorf(0, 0, "the items are not those of the problem's file, whose list %.40q stays as it is: check that it still fits", name))
		}
	}
	setRowNames(f.Problem, names)
	for name, list := range lists {
		f.setData(name, list)
	}
	read := &ItemTable{Items: len(names), Lists: order}
	if nameColumn >= 0 {
		read.Column, read.Heading = nameColumn+1, s.heading(nameColumn)
	}
	return read, nil
}

// rowNames are the names by which a table's rows are matched.
func rowNames(problem *permoptv1.Problem) []string {
	if problem.GetDomain().GetBooleans() != nil {
		return problem.GetVariables()
	}
	return problem.GetDomain().GetPermutations().GetItems()
}

func setRowNames(problem *permoptv1.Problem, names []string) {
	switch domain := problem.GetDomain(); {
	case domain.GetBooleans() != nil:
		problem.Variables, domain.GetBooleans().Size = names, int32(len(names))
	case domain.GetPermutations() != nil:
		domain.GetPermutations().Items = names
	default:
		problem.Domain = itemDomain(names)
	}
}

func (f *File) setData(name string, value *structpb.Value) {
	if f.Problem.GetData().GetFields() == nil {
		f.Problem.Data = &structpb.Struct{Fields: map[string]*structpb.Value{}}
	}
	f.Problem.Data.Fields[name] = value
}

type itemTable struct {
	*sheet
	words   vocabulary
	decimal rune
}

// findRows sets the header: the row near the top that names most of the lists that the formulas use,
// or else the first that is no title. It leaves out closing rows of totals.
func (t *itemTable) findRows() error {
	header := t.firstWideRow()
	for i := header + 1; i < min(len(t.rows), maxPreamble); i++ {
		if t.listsNamedIn(t.rows[i]) > t.listsNamedIn(t.rows[header]) && !t.rows[i].hasNumber() {
			header = i
		}
	}
	t.dropTitles(header)
	t.takeHeader()
	t.dropClosingSummaries()
	switch {
	case t.header.hasNumber() && t.listsNamedIn(t.header) == 0:
		return t.src.errorAt(t.header[0].at, "the first row must hold headings, such as name,time,due")
	case len(t.rows) == 0:
		return t.src.errorAt(t.src.end(), "no items follow the headings")
	case len(t.header) == 1 && !mentions(nameWords+labelWords, t.heading(0)):
		t.src.warnAt(t.header[0].at, "", "%.40q is taken for a heading, and not for an item", t.heading(0))
	}
	return t.checkWidths()
}

// listsNamedIn counts the cells that name a list which a formula uses.
func (t *itemTable) listsNamedIn(r record) (count int) {
	for _, cell := range r {
		name, used := t.words.listName(cell.text)
		if used && len(name) > 1 { // a letter may be a loop's
			count++
		}
	}
	return count
}

// names returns the column of the items' names, or −1 if they are only numbered, and the names.
func (t *itemTable) names(wanted string) (column int, names []string, err error) {
	column = t.nameColumn()
	if wanted != "" {
		column, err = t.columnNamed(wanted, "label")
	}
	if err != nil {
		return 0, nil, err
	}
	seen := map[string]bool{}
	for i, r := range t.rows {
		cell := word{text: strconv.Itoa(i + 1)}
		if column >= 0 {
			cell = r.cell(column)
		}
		switch {
		case cell.text == "" || errorCell.MatchString(cell.text):
			return 0, nil, t.src.errorAt(cell.at, "the name is missing: is this row an item?").settledBy("label")
		case seen[cell.text]:
			return 0, nil, t.src.errorAt(cell.at, "%.40q names two items in column %s", cell.text, t.describe(column)).settledBy("label")
		}
		seen[cell.text] = true
		names = append(names, cell.text)
	}
	return column, names, nil
}

// nameColumn takes a column headed Name, or else the first column. Where that one only counts the rows
// or is a formula's list, a later column of distinct texts goes before it.
func (t *itemTable) nameColumn() int {
	named := slices.IndexFunc(t.header, func(cell word) bool { return among(nameWords, loosely(cell.text)) })
	_, firstUsed := t.words.listName(t.heading(0))
	first := t.texts(0)
	textual := slices.ContainsFunc(first, func(text string) bool { return text != "" && !isQuantity(text) })
	serial := allDigits(strings.Join(first, "")) && distinct(first)
	later := 1
	for later < len(t.header) && !t.mayName(later) {
		later++
	}
	switch {
	case named >= 0:
		return named
	case !firstUsed && (textual || serial && !countsUp(first)):
		return 0
	case later < len(t.header):
		return later
	case !firstUsed && serial, !holdsNumbers(t.column(0)) && distinct(first):
		return 0
	}
	return -1
}

func (t *itemTable) mayName(j int) bool {
	_, used := t.words.listName(t.heading(j))
	return !used && !holdsNumbers(t.column(j)) && distinct(t.texts(j)) && !slices.Contains(t.texts(j), "")
}

// followOrder puts the rows in the order of the problem's own names, and reports whether they are the same.
func (t *itemTable) followOrder(old, names []string) bool {
	if len(old) != len(names) {
		return false
	}
	index, rows := NewNameIndex(old), make([]record, len(old))
	for i, name := range names {
		place, found := index.Find(name)
		if !found || rows[place] != nil {
			return false
		}
		rows[place] = t.rows[i]
	}
	t.rows = rows
	return true
}
