package server

import (
	"context"
	"slices"
	"time"

	middleware "github.com/grpc-ecosystem/go-grpc-middleware/v2"
	"google.golang.org/grpc"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/permopt/permopt/server/internal/gate"
	"github.com/permopt/permopt/server/internal/gateway"
)

const refusalLogInterval = 10 * time.Second

// enter takes a call through the gate, before any of its request is read.
func (s *Server) enter(ctx context.Context) (context.Context, error) {
	if admitted, ok := gateway.Admitted(ctx); ok {
		return admitted, nil
	}
	header, _ := metadata.FromIncomingContext(ctx)
	return s.askGate(ctx, header)
}

func (s *Server) askGate(ctx context.Context, header metadata.MD) (entered context.Context, err error) {
	method, _ := grpc.Method(ctx) // empty for a request over HTTP
	switch method {
	case grpc_health_v1.Health_Check_FullMethodName:
		return ctx, nil
	case grpc_health_v1.Health_Watch_FullMethodName:
		entered, err = s.gate.EnterAsStranger(ctx)
	default:
		entered, err = s.gate.Enter(ctx, header)
	}
	if err == nil {
		return entered, nil
	}
	s.refusals.Do(func() { s.log.Warn("turning calls away", "host", gate.Host(ctx), "error", err) })
	err = s.toStatus(ctx, err)
	s.metrics.turnedAway.WithLabelValues(status.Code(err).String()).Inc()
	return nil, err
}

func (s *Server) enterStream(service any, stream grpc.ServerStream, _ *grpc.StreamServerInfo, handler grpc.StreamHandler) error {
	ctx, err := s.enter(stream.Context())
	if err != nil {
		return err
	}
	return handler(service, &middleware.WrappedServerStream{ServerStream: stream, WrappedContext: ctx})
}

// gated registers services with the gate in front of each unary method. An interceptor would run only
// after gRPC had read and decoded a stranger's whole request. A tap runs early enough, but gRPC keeps
// the context of a call that a tap refuses until the call's deadline.
type gated struct{ *Server }

// RegisterService implements [grpc.ServiceRegistrar].
func (s gated) RegisterService(description *grpc.ServiceDesc, service any) {
	changed := *description
	changed.Methods = slices.Clone(description.Methods)
	for i, method := range description.Methods {
		changed.Methods[i].Handler = s.guard(method.Handler)
	}
	s.grpc.RegisterService(&changed, service)
}

func (s gated) guard(handler grpc.MethodHandler) grpc.MethodHandler {
	return func(service any, ctx context.Context, read func(any) error, next grpc.UnaryServerInterceptor) (any, error) {
		ctx, err := s.enter(ctx)
		if err != nil {
			return nil, err
		}
		response, err := handler(service, ctx, read, next)
		if err != nil {
			return nil, err
		}
		answer := tracked{response.(proto.Message), &unread{}}
		context.AfterFunc(ctx, func() { s.watchUnread(ctx, answer.unread) })
		return answer, nil
	}
}
