package server

import (
	"context"
	"fmt"
	"log/slog"
	"runtime/debug"
	"strings"

	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors"
	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors/logging"
	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors/recovery"
	"go.opentelemetry.io/otel/trace"
	"google.golang.org/grpc"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/protobuf/proto"

	"github.com/permopt/permopt/server/internal/gate"
)

// interceptors lists what a call passes through, outermost first. A unary call meets the gate before
// them all, in [gated].
func (s *Server) interceptors() []grpc.ServerOption {
	logger := logging.LoggerFunc(s.logCall)
	logged := []logging.Option{
		logging.WithLogOnEvents(logging.FinishCall),
		logging.WithDisableLoggingFields(logging.SystemTag[0], logging.ComponentFieldKey, logging.MethodTypeFieldKey),
		logging.WithFieldsFromContextAndCallMeta(callFields),
	}
	recovered := recovery.WithRecoveryHandlerContext(func(ctx context.Context, cause any) error {
		return s.toStatus(ctx, panicked(cause))
	})
	return []grpc.ServerOption{
		grpc.ChainUnaryInterceptor(
			s.metrics.calls.UnaryServerInterceptor(),
			logging.UnaryServerInterceptor(logger, logged...),
			recovery.UnaryServerInterceptor(recovered),
			s.admitUnary,
		),
		grpc.ChainStreamInterceptor(
			s.enterStream,
			s.metrics.calls.StreamServerInterceptor(),
			s.cutStalled,
			logging.StreamServerInterceptor(logger, logged...),
			recovery.StreamServerInterceptor(recovered),
		),
	}
}

// admitUnary does for every unary call what the two streams do for themselves.
func (s *Server) admitUnary(ctx context.Context, request any, info *grpc.UnaryServerInfo, handler grpc.UnaryHandler) (any, error) {
	if !strings.HasPrefix(info.FullMethod, "/permopt.") {
		return handler(ctx, request)
	}
	release, err := s.admit(ctx, request.(proto.Message))
	if err != nil {
		return nil, s.toStatus(ctx, err)
	}
	defer release()
	response, err := handler(ctx, request)
	return response, s.toStatus(ctx, err)
}

// logCall logs every call but a probe's.
func (s *Server) logCall(ctx context.Context, level logging.Level, message string, fields ...any) {
	if method, _ := grpc.Method(ctx); method != grpc_health_v1.Health_Check_FullMethodName {
		s.log.Log(ctx, slog.Level(level), message, fields...)
	}
}

// callFields never holds a header or a problem, so no secret reaches the log.
func callFields(ctx context.Context, call interceptors.CallMeta) (fields logging.Fields) {
	if name := gate.From(ctx).Name; name != "" {
		fields = append(fields, "caller", name)
	}
	if named, ok := call.ReqOrNil.(interface{ GetId() string }); ok {
		fields = append(fields, jobField(named.GetId())...)
	}
	if span := trace.SpanContextFromContext(ctx); span.IsSampled() {
		fields = append(fields, "trace", span.TraceID().String())
	}
	return fields
}

func jobField(id string) logging.Fields { return logging.Fields{"job", fmt.Sprintf("%.40s", id)} }

func panicked(cause any) error { return fmt.Errorf("panic: %v\n%s", cause, debug.Stack()) }
