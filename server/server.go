// Package server serves the solver over gRPC: SolverService while the caller listens, and
// JobService durably. [New] shows the whole server.
package server

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"math"
	"net"
	"slices"
	"sync"
	"time"

	"go.opentelemetry.io/contrib/instrumentation/google.golang.org/grpc/otelgrpc"
	"go.opentelemetry.io/contrib/instrumentation/google.golang.org/grpc/otelgrpc/filters"
	"go.opentelemetry.io/otel/propagation"
	"go.opentelemetry.io/otel/trace"
	"go.opentelemetry.io/otel/trace/noop"
	"golang.org/x/time/rate"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/health"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/reflection"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/server/internal/gate"
	"github.com/permopt/permopt/server/internal/gateway"
	"github.com/permopt/permopt/server/internal/pool"
	"github.com/permopt/permopt/solver"
)

// A Server is the permopt service.
type Server struct {
	log      *slog.Logger
	traces   trace.TracerProvider
	limits   Limits // resolved
	solve    solveFunc
	gate     *gate.Gate
	admins   []string
	refusals rate.Sometimes // spaces the log lines about calls that the gate turns away
	pool     *pool.Pool
	held     *heldBytes
	jobs     *jobNode // nil without jobs
	metrics  *metrics
	health   *health.Server
	grpc     *grpc.Server

	interrupted context.Context // ends at Interrupt
	interrupt   context.CancelFunc
	draining    context.Context // ends when Shutdown begins
	drain       context.CancelFunc
	closed      sync.Once
}

// New returns a server that is ready to serve, and that already runs jobs if it has any. It waits
// up to a minute for an external NATS, or until ctx ends; after that ctx has no effect. Call
// Shutdown to release the server.
func New(ctx context.Context, config Config) (*Server, error) {
	return newServer(ctx, config, solver.Solve)
}

func newServer(ctx context.Context, config Config, solve solveFunc) (*Server, error) {
	if err := config.Validate(); err != nil {
		return nil, err
	}
	role, limits := cmp.Or(config.Role, RoleAll), config.Limits.resolved()
	s := &Server{
		log:      cmp.Or(config.Logger, slog.New(slog.DiscardHandler)),
		traces:   cmp.Or[trace.TracerProvider](config.Traces, noop.NewTracerProvider()),
		limits:   limits,
		solve:    solve,
		gate:     gate.New(config.Tokens, limits.Rate, limits.Calls),
		pool:     pool.New(limits.Workers, limits.Queue),
		held:     newHeldBytes(limits),
		admins:   slices.Clone(config.Admins),
		refusals: rate.Sometimes{Interval: refusalLogInterval},
		health:   health.NewServer(),
	}
	s.metrics = newMetrics(s.pool, limits.Workers)
	s.interrupted, s.interrupt = context.WithCancel(context.Background())
	s.draining, s.drain = context.WithCancel(context.Background())
	if config.Jobs != nil {
		if err := s.startJobs(ctx, config.Jobs.resolved(), role); err != nil {
			return nil, err
		}
	}

	s.grpc = grpc.NewServer(append(s.transport(config), s.interceptors()...)...)
	grpc_health_v1.RegisterHealthServer(gated{s}, healthService{s.health, s.draining})
	if role == RoleWorker {
		return s, nil
	}
	reflection.Register(s.grpc)
	permoptv1.RegisterSolverServiceServer(gated{s}, solverService{Server: s})
	s.health.SetServingStatus(permoptv1.SolverService_ServiceDesc.ServiceName, grpc_health_v1.HealthCheckResponse_SERVING)
	if s.jobs != nil {
		permoptv1.RegisterJobServiceServer(gated{s}, jobService{Server: s, checkers: pool.New(limits.Workers, math.MaxInt)})
	}
	return s, nil
}

const (
	// A client is asked to connect again after this long, and so finds the nodes that were added since
	// it looked its address up. The calls that it has open go on.
	connectionAge = 5 * time.Minute
	// A connection may have this many streams beyond one caller's limit, so that a call past that limit
	// is refused with a reason, and not left to wait.
	spareStreams = 1024
)

func (s *Server) transport(config Config) []grpc.ServerOption {
	options := []grpc.ServerOption{
		grpc.MaxRecvMsgSize(int(s.limits.MessageBytes)),
		grpc.MaxHeaderListSize(64 << 10),
		grpc.MaxConcurrentStreams(uint32(min(s.limits.Calls, math.MaxInt32-spareStreams) + spareStreams)),
		inspectingCodec(s.limits.ProblemBytes),
		grpc.KeepaliveEnforcementPolicy(keepalive.EnforcementPolicy{MinTime: 5 * time.Second, PermitWithoutStream: true}),
	}
	if s.limits.Stall != math.MaxInt64 {
		// A caller whose machine has vanished must free its worker, even while nothing is sent to it.
		options = append(options, grpc.KeepaliveParams(keepalive.ServerParameters{
			Time: time.Minute, Timeout: time.Minute, MaxConnectionAge: connectionAge,
		}))
	}
	if config.TLS != nil {
		options = append(options, grpc.Creds(gateway.Credentials(credentials.NewTLS(config.TLS))))
	}
	if config.Traces != nil {
		options = append(options, grpc.StatsHandler(otelgrpc.NewServerHandler(
			otelgrpc.WithTracerProvider(config.Traces),
			otelgrpc.WithPropagators(propagation.TraceContext{}),
			otelgrpc.WithFilter(filters.Not(filters.HealthCheck())),
		)))
	}
	return options
}

// Serve answers calls on the listener until Shutdown, and then returns nil.
func (s *Server) Serve(listener net.Listener) error {
	if err := s.grpc.Serve(trackingListener{listener, s}); !errors.Is(err, grpc.ErrServerStopped) {
		return err
	}
	return nil
}

// Interrupt stops the search of every Solve call, now and later. Unlike a caller that leaves, each
// still gets its result, with LIMIT_CANCELLED. Jobs go on.
func (s *Server) Interrupt() { s.interrupt() }

// SetTokens replaces [Config.Tokens] for the calls to come. It refuses to leave the server without any.
func (s *Server) SetTokens(tokens map[string]string) error {
	if _, empty := tokens[""]; empty || len(tokens) == 0 {
		return errors.New("there is no token, or one is empty")
	}
	s.gate.SetTokens(tokens)
	return nil
}

// lastWords is the time that interrupted Solve calls have to send their results.
const lastWords = 2 * time.Second

// Shutdown drains the server: health goes down, new calls are refused, watches end, and running
// jobs are handed back. It waits for that and for the Solve calls that run. If ctx ends first it
// interrupts them, gives them two seconds to send their results, and returns the context's error;
// no job is lost even then.
func (s *Server) Shutdown(ctx context.Context) error {
	s.health.Shutdown()
	s.drain()
	defer context.AfterFunc(ctx, s.interrupt)()
	// GracefulStop waits for every handler, even after Stop, and a handler may be stuck.
	if !outlast(ctx, s.grpc.GracefulStop) {
		s.grpc.Stop()
	}
	if s.jobs != nil {
		s.closed.Do(func() { s.jobs.close(ctx) })
	}
	return ctx.Err()
}

// outlast calls wait, and reports whether it returned before ctx had been over for [lastWords].
func outlast(ctx context.Context, wait func()) bool {
	done := make(chan struct{})
	go func() {
		defer close(done)
		wait()
	}()
	select {
	case <-done:
		return true
	case <-ctx.Done():
	}
	select {
	case <-done:
		return true
	case <-time.After(lastWords):
		return false
	}
}
