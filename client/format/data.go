package format

import (
	"regexp"
	"strings"

	"google.golang.org/protobuf/types/known/structpb"
)

// maxDataDepth is far more than any table needs, and far less than the wire allows.
const maxDataDepth = 32

// data reads the object of a problem's named numbers and lists.
func (d *decoder) data(start token, data *structpb.Struct) error {
	if start.kind != object {
		return d.fault(start, "want names with their numbers or lists, such as time: [4, 2, 3], not %v", start)
	}
	data.Fields = map[string]*structpb.Value{}
	for key := d.in.next(); key.kind != closing; key = d.in.next() {
		if key.kind != scalar {
			return d.fault(key, "want a name, not %v", key)
		}
		if data.Fields[key.text] != nil {
			return d.fault(key, "%v is given twice", key)
		}
		d.path = append(d.path, step{key.text, -1})
		value, err := d.datum(d.in.next())
		if err != nil {
			return err
		}
		data.Fields[key.text] = value
		d.path = d.path[:len(d.path)-1]
	}
	return nil
}

// datum reads any value. Which of them a formula can use is for the service to say.
func (d *decoder) datum(t token) (*structpb.Value, error) {
	if err := d.tally(t, &d.parts, maxParts); err != nil {
		return nil, err
	}
	if len(d.path) > maxDataDepth {
		return nil, d.in.errorAt(t.at, "nesting passes the limit of %d levels", maxDataDepth)
	}
	switch t.kind {
	case scalar:
		return d.scalarDatum(t)
	case object:
		members := &structpb.Struct{}
		return structpb.NewStructValue(members), d.data(t, members)
	case list:
		values := &structpb.ListValue{}
		return structpb.NewListValue(values), d.entries(func(t token) error {
			value, err := d.datum(t)
			values.Values = append(values.Values, value)
			return err
		})
	}
	return structpb.NewNullValue(), nil
}

// plainNumber is what counts as a number where text may stand too. Nan is a name, and 007 a label.
var plainNumber = regexp.MustCompile(`^[-+]?((0|[1-9]\d*)(\.\d*)?|\.\d+)([eE][-+]?\d+)?$`)

func (d *decoder) scalarDatum(t token) (*structpb.Value, error) {
	smallInteger := t.text != "" && t.text[0] != '0' && allDigits(t.text) // spares most numbers the pattern
	switch {
	case t.quoted:
	case smallInteger, plainNumber.MatchString(t.text), isEndless(t.text):
		x, err := parseNumber(t.text)
		if err != nil {
			return nil, d.fault(t, "%v", err)
		}
		return d.spare.next(x), nil
	case strings.EqualFold(t.text, "true"), strings.EqualFold(t.text, "false"):
		return structpb.NewBoolValue(strings.EqualFold(t.text, "true")), nil
	}
	return structpb.NewStringValue(t.text), nil
}

// numberValues hands out values from blocks: a table may hold millions, and each would take two
// allocations of its own.
type numberValues []struct {
	value  structpb.Value
	number structpb.Value_NumberValue
}

func (spare *numberValues) next(x float64) *structpb.Value {
	const block = 256
	if len(*spare) == 0 {
		*spare = make(numberValues, block)
	}
	v := &(*spare)[0]
	*spare = (*spare)[1:]
	v.number.NumberValue = x
	v.value.Kind = &v.number
	return &v.value
}
