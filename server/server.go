// Package server serves the solver over gRPC.
package server

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"runtime/debug"

	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors/recovery"
	"google.golang.org/grpc"
	"google.golang.org/grpc/health"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/reflection"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/server/internal/pool"
)

// A Server is the permopt service.
type Server struct {
	log    *slog.Logger
	limits Limits
	pool   *pool.Pool
	health *health.Server
	grpc   *grpc.Server
}

// New returns a server that is ready to serve. Call Shutdown to release it.
func New(config Config) (*Server, error) {
	limits := config.Limits.resolved()
	s := &Server{
		log:    cmp.Or(config.Logger, slog.New(slog.DiscardHandler)),
		limits: limits,
		pool:   pool.New(limits.Workers, limits.Queue),
		health: health.NewServer(),
	}
	recovered := recovery.WithRecoveryHandlerContext(func(ctx context.Context, cause any) error {
		return s.toStatus(ctx, fmt.Errorf("panic: %v\n%s", cause, debug.Stack()))
	})
	s.grpc = grpc.NewServer(
		grpc.MaxRecvMsgSize(int(limits.MessageBytes)),
		inspectingCodec(limits.ProblemBytes),
		grpc.ChainStreamInterceptor(s.cutStalled, recovery.StreamServerInterceptor(recovered)),
	)
	permoptv1.RegisterSolverServiceServer(s.grpc, solverService{Server: s})
	grpc_health_v1.RegisterHealthServer(s.grpc, s.health)
	reflection.Register(s.grpc)
	return s, nil
}

// Serve answers calls on the listener until Shutdown, and then returns nil.
func (s *Server) Serve(listener net.Listener) error {
	if err := s.grpc.Serve(listener); !errors.Is(err, grpc.ErrServerStopped) {
		return err
	}
	return nil
}

// Shutdown refuses new calls and waits for those that run. If ctx ends first it cuts them off, and
// returns the context's error.
func (s *Server) Shutdown(ctx context.Context) error {
	s.health.Shutdown()
	defer context.AfterFunc(ctx, s.grpc.Stop)()
	s.grpc.GracefulStop()
	return ctx.Err()
}
