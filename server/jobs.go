package server

import (
	"context"
	"errors"
	"sync"
	"time"

	"golang.org/x/time/rate"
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
	s.metrics.addStore(role)
	conn, store, err := s.openStore(opening, config, role)
	if err != nil {
		return err
	}
	ctx, drop := context.WithCancel(context.Background())
	s.jobs = &jobNode{conn: conn, store: store, drop: drop}
	_ = s.reportStore() // health tells
	s.jobs.running.Go(func() { s.monitorStore(min(monitorInterval, config.Lease/2)) })
	if role != RoleWorker {
		s.jobs.running.Go(func() { store.Sweep(s.draining) })
	}
	if role == RoleAPI {
		return nil
	}
	limits := s.limits
	limits.Time = config.Time
	worker := &jobs.Worker{
		Store:   store,
		Slots:   config.slots(role, s.limits.Workers),
		Acquire: func(ctx context.Context) (func(), error) { return s.pool.Await(ctx, jobsAccount) },
		Spare:   func() func() { return s.pool.Spare(jobsAccount) },
		Lower:   limits.lower,
		Solve:   s.run,
		Tracer:  s.traces.Tracer("permopt"),
	}
	s.jobs.running.Go(func() { worker.Run(ctx, s.draining) })
	return nil
}

func (s *Server) openStore(ctx context.Context, config JobConfig, role Role) (conn *broker.Conn, store *jobs.Store, err error) {
	if config.URL != "" {
		conn, err = broker.Dial(config.URL, config.Credentials, config.TLS, config.Lease, s.log)
	} else {
		conn, err = broker.Embed(config.DataDir, s.log)
	}
	if err != nil {
		return nil, nil, err
	}
	ctx, cancel := context.WithTimeoutCause(ctx, openTimeout, jobs.ErrUnavailable)
	defer cancel()
	store, err = jobs.Open(ctx, conn.Conn, jobs.Config{
		Settings:    jobs.Settings{Replicas: config.Replicas, StoreBytes: config.StoreBytes, Retention: config.Retention, Lease: config.Lease},
		Follows:     role == RoleWorker,
		Log:         s.log,
		Finished:    s.metrics.store.finished,
		Noticed:     s.metrics.store.noticed,
		Admins:      s.admins,
		CallerBytes: config.CallerBytes,
		JobBytes:    config.JobBytes,
		Unfinished:  config.Unfinished,
		Attempts:    config.Attempts,
	})
	if err != nil {
		conn.Close()
	}
	return conn, store, err
}

const (
	monitorInterval = 2 * time.Second
	// One failure may be an election. After this many in a row the connection is mended.
	failuresToMend = 2
)

// monitorStore checks the store until the drain, and does what it can for one that fails.
func (s *Server) monitorStore(interval time.Duration) {
	warnings := rate.Sometimes{Interval: 10 * time.Second}
	for failures := 0; ; {
		select {
		case <-time.After(interval):
		case <-s.draining.Done():
			return
		}
		err := s.reportStore()
		if s.draining.Err() != nil {
			return
		}
		if err == nil {
			if failures > 0 {
				s.log.Info("the job store takes writes again")
			}
			failures = 0
			continue
		}
		failures++
		if failures%failuresToMend == 0 {
			err = errors.Join(err, s.jobs.conn.Mend())
		}
		warnings.Do(func() { s.log.Error("the job store takes no writes", "error", err) })
	}
}

// reportStore brings the store's metrics and the job service's health up to date. The server's own
// health does not depend on NATS, since Solve does not.
func (s *Server) reportStore() error {
	status, err := s.jobs.store.Check(s.draining)
	s.metrics.store.checked(status, err)
	health := grpc_health_v1.HealthCheckResponse_SERVING
	if err != nil {
		health = grpc_health_v1.HealthCheckResponse_NOT_SERVING
	}
	s.health.SetServingStatus(permoptv1.JobService_ServiceDesc.ServiceName, health)
	return err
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
