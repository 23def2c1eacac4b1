package format

import (
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

// setShortForm takes bare text for an expression's formula, or for what a constraint requires. It
// reports whether the token was such a short form.
func setShortForm(m proto.Message, t token) bool {
	if t.kind != scalar || !t.quoted && isNumber(t.text) {
		return false
	}
	switch m := m.(type) {
	case *permoptv1.Expression:
		m.Formula = t.text
	case *permoptv1.Constraint:
		m.Require = t.text
	default:
		return false
	}
	return true
}

// isTable reports whether a field holds a matrix, row by row.
func isTable(field protoreflect.FieldDescriptor) bool {
	return field.Name() == "assignment" || field.Name() == "flow" || field.Name() == "distance"
}

// A valueTable is a matrix with a column for each value.
type valueTable struct {
	path  string
	at    int
	width int // 0 unless it is written as rows
}

// table reads a matrix that is written as one list of numbers, or as a list of rows.
func (d *decoder) table(start token, numbers protoreflect.List, field protoreflect.FieldDescriptor) error {
	number := func(t token) error { return d.entry(t, numbers, field) }
	width := 0
	err := d.entries(func(t token) error {
		before := numbers.Len()
		if width == 0 && (t.kind != list || before > 0) {
			return number(t)
		}
		if t.kind != list {
			return d.fault(t, "want a row like those before it, not %v", t)
		}
		if err := d.entries(number); err != nil {
			return err
		}
		length := numbers.Len() - before
		switch {
		case length == 0:
			return d.fault(t, "the row is empty")
		case width == 0:
			width = length
		case length != width:
			return d.fault(t, "this row has %d numbers, and the first has %d", length, width)
		}
		return nil
	})
	if err == nil && numbers.Len() > 0 && field.Name() != "flow" {
		d.tables = append(d.tables, valueTable{d.fieldPath(), start.at, width})
	}
	return err
}
