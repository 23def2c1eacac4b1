package format

import (
	"slices"
	"strings"

	"google.golang.org/protobuf/types/known/structpb"
)

// lists returns a list for each column that has a heading, and their names in order.
func (t *itemTable) lists(nameColumn int, items []string) (order []string, lists map[string]*structpb.Value, err error) {
	lists = map[string]*structpb.Value{}
	index := NewNameIndex(items)
	for j := range t.header {
		name, used := t.words.listName(t.heading(j))
		switch {
		case name == "", j == nameColumn && !used:
			continue
		case lists[name] != nil && used:
			return nil, nil, t.src.errorAt(t.header[j].at, "two columns would be the list %.40q: rename one", name)
		case lists[name] != nil:
			continue
		}
		column := *t.sheet
		if !used { // doubts about it would only be noise
			column.src = &source{text: t.src.text, warn: func(*Error) {}}
		}
		list, err := (&itemTable{&column, t.words, t.decimal}).list(j, name, index)
		if err != nil && used {
			return nil, nil, err
		}
		if err == nil {
			order, lists[name] = append(order, name), list
		}
	}
	return order, lists, nil
}

func (t *itemTable) list(j int, name string, items NameIndex) (*structpb.Value, error) {
	cells := t.column(j)
	switch {
	case t.words.nested[name]:
		return listOf(cells, func(cell word) *structpb.Value { return listInCell(cell.text, items) }), nil
	case holdsNumbers(cells):
		return t.numberList(j, cells)
	}
	for _, cell := range cells {
		if errorCell.MatchString(cell.text) {
			return nil, t.src.errorAt(cell.at, "%.40q is an error of the spreadsheet", cell.text)
		}
	}
	t.warnOfText(j, cells)
	return listOf(cells, func(cell word) *structpb.Value { return textValue(cell.text, items) }), nil
}

func (t *itemTable) numberList(j int, cells []word) (*structpb.Value, error) {
	numbers, err := t.numbers(cells, t.decimal)
	if err != nil {
		return nil, err
	}
	if _, err := t.unit(j, ""); err != nil {
		return nil, err
	}
	t.warnOfTotal(cells, numbers)
	return listOf(numbers, structpb.NewNumberValue), nil
}

// warnOfText tells of categories that the user may not mean as they are read.
func (t *itemTable) warnOfText(j int, cells []word) {
	const signs = "0123456789$€£¥"
	if most(cells, func(cell word) bool { return strings.IndexAny(cell.text, signs) == 0 }) {
		t.src.warnAt(cells[0].at, "", "column %s is read as text: for arithmetic, write times, dates and prices as plain numbers", t.describe(j))
	}
	if at := slices.IndexFunc(cells, func(cell word) bool { return cell.text == "" }); at >= 0 {
		t.src.warnAt(cells[at].at, "", "the empty cells of column %s are the category '', and equal each other", t.describe(j))
	}
	spellings := map[string]string{}
	for _, cell := range cells {
		if other, seen := spellings[loosely(cell.text)]; seen && other != cell.text {
			t.src.warnAt(cell.at, "", "%.40q and %.40q are different categories", cell.text, other)
			return
		}
		spellings[loosely(cell.text)] = cell.text
	}
}

// textValue spells an item's name as the problem does. True and false are 1 and 0.
func textValue(text string, items NameIndex) *structpb.Value {
	if i, found := items.Find(text); found {
		return structpb.NewStringValue(items.names[i])
	}
	if strings.EqualFold(text, "true") || strings.EqualFold(text, "false") {
		return structpb.NewBoolValue(strings.EqualFold(text, "true"))
	}
	return structpb.NewStringValue(text)
}

// listInCell reads "frame; paint" or "frame, paint". An entry that names an item is that item, even
// if it is a number.
func listInCell(text string, items NameIndex) *structpb.Value {
	separator := ","
	if _, whole := items.Find(text); whole || strings.Contains(text, ";") {
		separator = ";"
	}
	entries := slices.DeleteFunc(strings.Split(text, separator), func(entry string) bool { return strings.Trim(entry, " -–") == "" })
	return listOf(entries, func(entry string) *structpb.Value {
		entry = strings.TrimSpace(entry)
		_, isItem := items.Find(entry)
		if x, err := parseNumber(entry); err == nil && !isItem {
			return structpb.NewNumberValue(x)
		}
		return textValue(entry, items)
	})
}
