package server

import (
	"strings"

	"google.golang.org/grpc"
	"google.golang.org/grpc/encoding"
	protocodec "google.golang.org/grpc/encoding/proto"
	"google.golang.org/grpc/mem"
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/server/internal/wire"
	"github.com/permopt/permopt/solver"
)

// codec is gRPC's own, except that it inspects a request before it spends memory on decoding it.
//
// gRPC reports any error of a codec as INTERNAL. So a refused request is handed on empty, with the
// refusal as its only, unknown, fields, for [refusal] to find. No other request has unknown fields.
type codec struct {
	encoding.CodecV2
	budget int64
}

func inspectingCodec(budget int64) grpc.ServerOption {
	return grpc.ForceServerCodecV2(codec{encoding.GetCodecV2(protocodec.Name), budget})
}

func (c codec) Unmarshal(data mem.BufferSlice, v any) error {
	message, ok := v.(proto.Message)
	if !ok || message.ProtoReflect().Descriptor().ParentFile().Package() != permoptv1.File_permopt_v1_solver_proto.Package() {
		return c.CodecV2.Unmarshal(data, v)
	}
	buffer := data.MaterializeToBuffer(mem.DefaultBufferPool())
	defer buffer.Free()
	if refused := wire.Inspect(buffer.ReadOnlyData(), message.ProtoReflect().Descriptor(), c.budget); refused != nil {
		note := protowire.AppendTag(nil, protowire.MaxValidNumber, protowire.BytesType)
		message.ProtoReflect().SetUnknown(protowire.AppendString(note, refused.Field+" "+refused.Reason))
		return nil
	}
	return proto.Unmarshal(buffer.ReadOnlyData(), message)
}

// refusal returns what the codec had against a request, or nil.
func refusal(request proto.Message) error {
	note := request.ProtoReflect().GetUnknown()
	if len(note) == 0 {
		return nil
	}
	text, _ := protowire.ConsumeString(note[protowire.SizeTag(protowire.MaxValidNumber):])
	field, reason, _ := strings.Cut(text, " ")
	return &solver.FieldError{Field: field, Reason: reason}
}
