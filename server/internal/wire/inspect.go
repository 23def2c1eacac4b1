package wire

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/permopt/permopt/solver"
)

// Decoding and translating take up to about this many bytes for each item, however short its
// encoding: two bytes on the wire make a whole constraint.
const (
	messageCost = 200
	stringCost  = 32
	integerCost = 12
)

// Inspect checks an encoded request without decoding it, and estimates the bytes that it would take
// once decoded. It refuses a request that passes the budget, and fields and enum values that this
// server does not know, since to ignore one could change the answer.
func Inspect(data []byte, message protoreflect.MessageDescriptor, budget int64) (int64, *solver.FieldError) {
	in := inspector{left: budget - int64(len(data)), budget: budget}
	refusal := in.message(data, message)
	if refusal == nil {
		return budget - in.left, nil
	}
	// Paths are those of a problem file, wherever the problem is nested.
	path := strings.TrimPrefix(refusal.Field, ".request")
	if strings.HasPrefix(path, ".problem.") {
		path = strings.TrimPrefix(path, ".problem")
	}
	refusal.Field = strings.TrimPrefix(path, ".")
	if refusal.Field == "" {
		refusal.Field = "request"
	}
	return 0, refusal
}

type inspector struct {
	left, budget int64
}

// message walks one message. The path of a refusal grows on the way out, so that a good request
// costs no allocation.
func (in *inspector) message(data []byte, message protoreflect.MessageDescriptor) *solver.FieldError {
	for rest := data; len(rest) > 0; {
		number, kind, size := protowire.ConsumeField(rest)
		if size < 0 {
			return Refuse("", "not a valid protobuf message")
		}
		field := message.Fields().ByNumber(number)
		if field == nil {
			return Refuse("", "unknown field number %d: the server may be older than the client", number)
		}
		_, _, tag := protowire.ConsumeTag(rest)
		if refusal := in.value(rest[tag:size], kind, field); refusal != nil {
			refusal.Field = step(field, data[:len(data)-len(rest)]) + refusal.Field
			return refusal
		}
		rest = rest[size:]
	}
	return nil
}

func (in *inspector) value(data []byte, kind protowire.Type, field protoreflect.FieldDescriptor) *solver.FieldError {
	packed := field.IsList() && kind == protowire.BytesType
	if kind != encoding(field.Kind()) && !packed {
		return Refuse("", "not encoded as a %v", field.Kind())
	}
	if kind == protowire.BytesType {
		data, _ = protowire.ConsumeBytes(data)
	}
	if packed && !whole(data, encoding(field.Kind())) {
		return Refuse("", "not a valid list of numbers")
	}
	switch field.Kind() {
	case protoreflect.MessageKind:
		in.left -= messageCost
		if in.left >= 0 {
			return in.message(data, field.Message())
		}
	case protoreflect.StringKind:
		in.left -= stringCost
		if !utf8.Valid(data) {
			return Refuse("", "not valid UTF-8")
		}
	case protoreflect.EnumKind:
		value, _ := protowire.ConsumeVarint(data)
		if number := protoreflect.EnumNumber(value); field.Enum().Values().ByNumber(number) == nil {
			return Refuse("", "unknown value %d: the server may be older than the client", number)
		}
	case protoreflect.Int32Kind:
		in.left -= integerCost * int64(len(data))
	}
	if in.left < 0 {
		return Refuse("", "the problem passes the server's limit of %d bytes in memory", in.budget)
	}
	return nil
}

// whole reports whether packed numbers end where the data does.
func whole(data []byte, kind protowire.Type) bool {
	for kind == protowire.VarintType && len(data) > 0 {
		_, size := protowire.ConsumeVarint(data)
		if size < 0 {
			return false
		}
		data = data[size:]
	}
	return kind != protowire.Fixed64Type || len(data)%8 == 0
}

// encoding covers the kinds of field that the API uses.
func encoding(kind protoreflect.Kind) protowire.Type {
	switch kind {
	case protoreflect.MessageKind, protoreflect.StringKind, protoreflect.BytesKind:
		return protowire.BytesType
	case protoreflect.DoubleKind:
		return protowire.Fixed64Type
	}
	return protowire.VarintType
}

// step names the field that follows the encoded fields before, such as ".constraints[2]".
func step(field protoreflect.FieldDescriptor, before []byte) string {
	if !field.IsList() || encoding(field.Kind()) != protowire.BytesType {
		return "." + field.JSONName()
	}
	index := 0
	for len(before) > 0 {
		number, _, size := protowire.ConsumeField(before)
		before = before[size:]
		if number == field.Number() {
			index++
		}
	}
	return fmt.Sprintf(".%s[%d]", field.JSONName(), index)
}
