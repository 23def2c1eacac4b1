package format

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/known/structpb"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

// A decoder fills a message from tokens. It takes whatever protojson takes, and names in any letter
// case. Unlike protojson it serves YAML too, names the field at fault, refuses integers that a
// double would change, takes the short forms, and stops at the limits.
type decoder struct {
	in             tokens
	path           []step
	numbers, parts int
	spare          numberValues
	tables         []valueTable
}

type step struct {
	field string // empty for a list within a list
	index int    // −1 outside a list
}

func decodeProblem(in tokens, warn func(*Error)) (*permoptv1.Problem, error) {
	problem := &permoptv1.Problem{}
	d := decoder{in: in}
	first := in.next()
	if first.kind != object {
		return nil, d.fault(first, "a problem is an object with fields such as domain and objectives, not %v", first)
	}
	if err := d.message(first, problem.ProtoReflect()); err != nil {
		return nil, err
	}
	return problem, d.checkTables(problem, warn)
}

func (d *decoder) fault(t token, format string, args ...any) error {
	if len(d.path) == 0 {
		return d.in.errorAt(t.at, format, args...)
	}
	return d.in.errorAt(t.at, "%s: %s", d.fieldPath(), fmt.Sprintf(format, args...))
}

// fieldPath spells the place of the decoder as the service would: "constraints[2].expression".
func (d *decoder) fieldPath() string {
	var path strings.Builder
	for _, s := range d.path {
		if s.field != "" {
			fmt.Fprintf(&path, ".%.40s", s.field)
		}
		if s.index >= 0 {
			fmt.Fprintf(&path, "[%d]", s.index)
		}
	}
	return strings.TrimPrefix(path.String(), ".")
}

// entries calls read with the first token of each entry of the list that has just been opened.
func (d *decoder) entries(read func(token) error) error {
	d.path = append(d.path, step{index: -1})
	for t := d.in.next(); t.kind != closing; t = d.in.next() {
		d.path[len(d.path)-1].index++
		if err := read(t); err != nil {
			return err
		}
	}
	d.path = d.path[:len(d.path)-1]
	return nil
}

// tally counts one more entry of a list against its limit.
func (d *decoder) tally(t token, count *int, limit int) error {
	*count++
	if *count > limit {
		return d.fault(t, "the lists pass the limit of %d such entries in all", limit)
	}
	return nil
}

func (d *decoder) message(start token, m protoreflect.Message) error {
	if data, ok := m.Interface().(*structpb.Struct); ok {
		return d.data(start, data)
	}
	if setShortForm(m.Interface(), start) {
		return nil
	}
	fields := m.Descriptor().Fields()
	if start.kind != object {
		return d.fault(start, "want an object with some of the fields %s, not %v", fieldNames(fields), start)
	}
	var seen uint64
	for key := d.in.next(); key.kind != closing; key = d.in.next() {
		field := findField(fields, key.text)
		if field == nil {
			return d.fault(key, "unknown field %v: %s", key, fieldAdvice(key.text, fields))
		}
		if seen&(1<<field.Index()) != 0 {
			return d.fault(key, "%s is given twice", field.JSONName())
		}
		seen |= 1 << field.Index()
		value := d.in.next()
		if value.kind == null && (value.text != "" || field.IsList()) { // "max:" with nothing after it is a slip
			continue
		}
		if oneof := field.ContainingOneof(); oneof != nil && m.WhichOneof(oneof) != nil {
			return d.fault(key, "give %s or %s, not both", m.WhichOneof(oneof).JSONName(), field.JSONName())
		}
		d.path = append(d.path, step{field.JSONName(), -1})
		if err := d.field(value, m, field); err != nil {
			return err
		}
		d.path = d.path[:len(d.path)-1]
	}
	return nil
}

func (d *decoder) field(start token, m protoreflect.Message, field protoreflect.FieldDescriptor) error {
	switch {
	case field.IsList():
		return d.list(start, m.Mutable(field).List(), field)
	case field.Message() != nil:
		return d.message(start, m.Mutable(field).Message())
	}
	value, err := d.scalar(start, field)
	if err == nil {
		m.Set(field, value)
	}
	return err
}

func (d *decoder) list(start token, items protoreflect.List, field protoreflect.FieldDescriptor) error {
	if start.kind != list && field.Message() != nil {
		return d.fault(start, "want a list, not %v: in YAML each entry begins with a dash", start)
	}
	if start.kind != list {
		return d.fault(start, "want a list, not %v", start)
	}
	if isTable(field) {
		return d.table(start, items, field)
	}
	return d.entries(func(t token) error { return d.entry(t, items, field) })
}

func (d *decoder) entry(t token, items protoreflect.List, field protoreflect.FieldDescriptor) error {
	count, limit, isMessage := &d.numbers, maxNumbers, field.Message() != nil
	if isMessage || field.Kind() == protoreflect.StringKind {
		count, limit = &d.parts, maxParts
	}
	if err := d.tally(t, count, limit); err != nil {
		return err
	}
	if isMessage {
		return d.message(t, items.AppendMutable().Message())
	}
	value, err := d.scalar(t, field)
	if err == nil {
		items.Append(value)
	}
	return err
}

func (d *decoder) scalar(t token, field protoreflect.FieldDescriptor) (value protoreflect.Value, err error) {
	kind := field.Kind()
	switch {
	case t.kind != scalar && kind == protoreflect.DoubleKind:
		err = fmt.Errorf("want a number, not %v", t)
	case t.kind != scalar:
		err = fmt.Errorf("want a single value, not %v", t)
	case kind == protoreflect.DoubleKind:
		var x float64
		x, err = parseNumber(t.text)
		value = protoreflect.ValueOfFloat64(x)
	case kind == protoreflect.Int32Kind:
		value, err = parseInt32(t)
	case kind == protoreflect.BoolKind:
		value, err = parseBool(t)
	case kind == protoreflect.EnumKind:
		value, err = parseEnum(t, field.Enum())
	default:
		value = protoreflect.ValueOfString(t.text)
	}
	if err != nil {
		return value, d.fault(t, "%v", err)
	}
	return value, nil
}

func parseInt32(t token) (protoreflect.Value, error) {
	x, err := parseNumber(t.text)
	switch {
	case err != nil || x != math.Trunc(x):
		return protoreflect.Value{}, fmt.Errorf("want a whole number, not %v", t)
	case math.Abs(x) > math.MaxInt32:
		return protoreflect.Value{}, fmt.Errorf("%v passes the limit of %d", t, math.MaxInt32)
	}
	return protoreflect.ValueOfInt32(int32(x)), nil
}

func parseBool(t token) (protoreflect.Value, error) {
	switch strings.ToLower(t.text) {
	case "true", "yes":
		return protoreflect.ValueOfBool(true), nil
	case "false", "no":
		return protoreflect.ValueOfBool(false), nil
	}
	return protoreflect.Value{}, fmt.Errorf("want true or false, not %v", t)
}

// parseEnum takes SUBSET_EVEN, even, or its number.
func parseEnum(t token, enum protoreflect.EnumDescriptor) (protoreflect.Value, error) {
	var names []string
	for i := range enum.Values().Len() {
		value := enum.Values().Get(i)
		name := string(value.Name())
		if given := folded(t.text); folded(name) == given || folded(name) == folded(string(enum.Name()))+given || t.text == strconv.Itoa(int(value.Number())) {
			return protoreflect.ValueOfEnum(value.Number()), nil
		}
		names = append(names, name)
	}
	return protoreflect.Value{}, fmt.Errorf("want one of %s, not %v", strings.Join(names[1:], ", "), t)
}

func findField(fields protoreflect.FieldDescriptors, key string) protoreflect.FieldDescriptor {
	if field := fields.ByJSONName(key); field != nil {
		return field
	}
	for i := range fields.Len() {
		if folded(fields.Get(i).JSONName()) == folded(key) {
			return fields.Get(i)
		}
	}
	return nil
}

func fieldNames(fields protoreflect.FieldDescriptors) string {
	names := make([]string, fields.Len())
	for i := range names {
		names[i] = fields.Get(i).JSONName()
	}
	return strings.Join(names, ", ")
}
