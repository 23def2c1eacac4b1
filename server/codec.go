package server

import (
	"context"
	"strings"

	"google.golang.org/grpc"
	"google.golang.org/grpc/encoding"
	protocodec "google.golang.org/grpc/encoding/proto"
	"google.golang.org/grpc/mem"
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/server/internal/gate"
	"github.com/permopt/permopt/server/internal/wire"
	"github.com/permopt/permopt/solver"
)

// codec is gRPC's own, except that it inspects a request before it spends memory on decoding it.
//
// gRPC reports any error of a codec as INTERNAL. So the codec leaves its finding, the request's
// cost or a refusal, as the request's one unknown field, and [Server.admit] takes it from there.
// A caller cannot forge it, as a request with unknown fields is refused.
type codec struct {
	encoding.CodecV2
	budget int64
}

const findingField = protowire.MaxValidNumber

func inspectingCodec(budget int64) grpc.ServerOption {
	return grpc.ForceServerCodecV2(codec{encoding.GetCodecV2(protocodec.Name), budget})
}

func (c codec) Marshal(v any) (mem.BufferSlice, error) {
	if answer, ok := v.(tracked); ok {
		return answer.encode()
	}
	return c.CodecV2.Marshal(v)
}

func (c codec) Unmarshal(data mem.BufferSlice, v any) error {
	request, ok := v.(proto.Message)
	if !ok || request.ProtoReflect().Descriptor().FullName().Parent() != permoptv1.File_permopt_v1_solver_proto.Package() {
		return c.CodecV2.Unmarshal(data, v)
	}
	buffer := data.MaterializeToBuffer(mem.DefaultBufferPool())
	defer buffer.Free()
	cost, refusal := wire.Inspect(buffer.ReadOnlyData(), request.ProtoReflect().Descriptor(), c.budget)
	if refusal != nil {
		tag := protowire.AppendTag(nil, findingField, protowire.BytesType)
		request.ProtoReflect().SetUnknown(protowire.AppendString(tag, refusal.Field+" "+refusal.Reason))
		return nil
	}
	err := proto.Unmarshal(buffer.ReadOnlyData(), request)
	tag := protowire.AppendTag(nil, findingField, protowire.VarintType)
	request.ProtoReflect().SetUnknown(protowire.AppendVarint(tag, uint64(cost)))
	return err
}

// smallRequest is the cost up to which a request is not counted, so that large ones cannot keep
// small ones out. The limit on calls bounds the small ones.
const smallRequest = 64 << 10

// admit returns what the codec had against a request, or else counts its memory until release.
func (s *Server) admit(ctx context.Context, request proto.Message) (release func(), err error) {
	finding := request.ProtoReflect().GetUnknown()
	request.ProtoReflect().SetUnknown(nil)
	_, kind, tag := protowire.ConsumeTag(finding)
	if kind == protowire.BytesType {
		text, _ := protowire.ConsumeString(finding[tag:])
		field, reason, _ := strings.Cut(text, " ")
		return nil, &solver.FieldError{Field: field, Reason: reason}
	}
	estimate, _ := protowire.ConsumeVarint(finding[max(tag, 0):])
	return s.hold(ctx, int64(estimate))
}

// hold counts the estimated memory of a request until release.
func (s *Server) hold(ctx context.Context, estimate int64) (release func(), err error) {
	if estimate <= smallRequest {
		return func() {}, nil
	}
	return s.held.take(gate.From(ctx).Account, estimate)
}
