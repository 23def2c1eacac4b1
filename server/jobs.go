package server

import (
	"context"
	"sync"
	"time"

	"google.golang.org/grpc/health/grpc_health_v1"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/server/internal/broker"
	"github.com/permopt/permopt/server/internal/jobs"
)

const (
	openTimeout = time.Minute // a cluster that starts with this server needs time to elect leaders
	jobsAccount = "\x00jobs"  // in the pool, where all jobs together count as one caller
)

// A jobNode is this server's share in durable jobs.
type jobNode struct {
	conn    *broker.Conn
	store   *jobs.Store
	running sync.WaitGroup
	drop    context.CancelFunc // abandons the jobs that could not be handed back in time
}

func (s *Server) startJobs(opening context.Context, config JobConfig, role Role) error {
	conn, store, err := s.openStore(opening, config)
	if err != nil {
		return err
	}
	ctx, drop := context.WithCancel(context.Background())
	s.jobs = &jobNode{conn: conn, store: store, drop: drop}
	s.reportStore()
	s.jobs.running.Go(func() { store.Sweep(s.draining) })
	s.jobs.running.Go(s.monitorStore)
	if role == RoleAPI {
		return nil
	}
	limits := s.limits
	limits.Time = config.Time
	worker := &jobs.Worker{
		Store:   store,
		Slots:   config.slots(role, s.limits.Workers),
		Acquire: func(ctx context.Context) (func(), error) { return s.pool.Acquire(ctx, jobsAccount) },
		Lower:   limits.lower,
		Solve:   s.run,
		Tracer:  s.traces.Tracer("permopt"),
	}
	s.jobs.running.Go(func() { worker.Run(ctx, s.draining) })
	return nil
}

func (s *Server) openStore(ctx context.Context, config JobConfig) (conn *broker.Conn, store *jobs.Store, err error) {
	if config.URL != "" {
		conn, err = broker.Dial(config.URL, config.Credentials, config.TLS, s.log)
	} else {
		conn, err = broker.Embed(config.DataDir, s.log)
	}
	if err != nil {
		return nil, nil, err
	}
	ctx, cancel := context.WithTimeoutCause(ctx, openTimeout, jobs.ErrUnavailable)
	defer cancel()
	store, err = jobs.Open(ctx, conn.Conn, jobs.Config{
		Log:        s.log,
		Finished:   s.metrics.finished,
		Replicas:   config.Replicas,
		StoreBytes: config.StoreBytes,
		JobBytes:   config.JobBytes,
		Unfinished: config.Unfinished,
		Retention:  config.Retention,
		Lease:      config.Lease,
		Attempts:   config.Attempts,
	})
	if err != nil {
		conn.Close()
	}
	return conn, store, err
}

const monitorInterval = 2 * time.Second

func (s *Server) monitorStore() {
	for {
		select {
		case <-time.After(monitorInterval):
			s.reportStore()
		case <-s.draining.Done():
			return
		}
	}
}

// reportStore brings the store's metrics and the job service's health up to date. The server's own
// health does not depend on NATS, since Solve does not.
func (s *Server) reportStore() {
	ctx, cancel := context.WithTimeout(s.draining, monitorInterval)
	defer cancel()
	unfinished, bytes, err := s.jobs.store.Usage(ctx)
	health, up := grpc_health_v1.HealthCheckResponse_NOT_SERVING, 0.0
	if err == nil {
		health, up = grpc_health_v1.HealthCheckResponse_SERVING, 1
		s.metrics.unfinished.Set(float64(unfinished))
		s.metrics.storeBytes.Set(float64(bytes))
	}
	s.metrics.storeUp.Set(up)
	s.health.SetServingStatus(permoptv1.JobService_ServiceDesc.ServiceName, health)
}

// close waits until the draining worker has handed its jobs back, or drops them when ctx ends.
func (n *jobNode) close(ctx context.Context) {
	defer n.drop()
	defer context.AfterFunc(ctx, n.drop)()
	outlast(ctx, n.running.Wait)
	if n.conn.IsConnected() {
		_ = n.conn.FlushTimeout(time.Second) // else the queue offers the jobs again after the lease
	}
	n.conn.Close()
}
