package server

import (
	"context"

	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors/logging"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/server/internal/gate"
	"github.com/permopt/permopt/server/internal/pool"
	"github.com/permopt/permopt/server/internal/wire"
	"github.com/permopt/permopt/solver"
)

type jobService struct {
	permoptv1.UnimplementedJobServiceServer
	*Server
	checkers *pool.Pool // apart from the workers, so that a busy server still takes jobs
}

func (s jobService) CreateJob(ctx context.Context, r *permoptv1.CreateJobRequest) (*permoptv1.Job, error) {
	if err := s.check(ctx, r.GetRequest()); err != nil {
		return nil, err
	}
	return s.jobs.store.Create(ctx, gate.From(ctx).Name, r)
}

// check refuses now what a worker would refuse later.
func (s jobService) check(ctx context.Context, message *permoptv1.SolveRequest) error {
	request, err := wire.Request(message)
	if err != nil {
		return err
	}
	release, err := s.checkers.Acquire(ctx, gate.From(ctx).Account)
	if err != nil {
		return err
	}
	defer release()
	return solver.ValidateContext(ctx, request)
}

func (s jobService) GetJob(ctx context.Context, r *permoptv1.GetJobRequest) (*permoptv1.Job, error) {
	return s.jobs.store.Get(ctx, gate.From(ctx).Name, r)
}

func (s jobService) ListJobs(ctx context.Context, r *permoptv1.ListJobsRequest) (*permoptv1.ListJobsResponse, error) {
	return s.jobs.store.List(ctx, gate.From(ctx).Name, r)
}

func (s jobService) CancelJob(ctx context.Context, r *permoptv1.CancelJobRequest) (*permoptv1.Job, error) {
	return s.jobs.store.Cancel(ctx, gate.From(ctx).Name, r.GetId())
}

func (s jobService) DeleteJob(ctx context.Context, r *permoptv1.DeleteJobRequest) (*permoptv1.DeleteJobResponse, error) {
	return &permoptv1.DeleteJobResponse{}, s.jobs.store.Delete(ctx, gate.From(ctx).Name, r.GetId())
}

// WatchJob ends when the server drains, so that the watcher moves to another node.
func (s jobService) WatchJob(r *permoptv1.WatchJobRequest, stream eventStream) error {
	ctx, cancel := context.WithCancelCause(stream.Context())
	defer cancel(nil)
	defer context.AfterFunc(s.draining, func() { cancel(errShuttingDown) })()
	logging.AddFields(ctx, jobField(r.GetId()))
	release, err := s.admit(ctx, r)
	if err != nil {
		return s.toStatus(ctx, err)
	}
	defer release()
	return s.toStatus(ctx, s.jobs.store.Watch(ctx, gate.From(ctx).Name, r.GetId(), r.GetAfterSequence(), watcher{stream}))
}

type watcher struct{ eventStream }

// Found sends the headers, by which a client knows that an outage is over even if the job is silent.
func (w watcher) Found() error { return w.SendHeader(nil) }
