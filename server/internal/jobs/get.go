package jobs

import (
	"context"
	"math"
	"time"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

const maxMessage = 4_000_000 // just under what gRPC clients accept by default

// Get returns a job of the caller.
func (s *Store) Get(ctx context.Context, caller string, r *permoptv1.GetJobRequest) (*permoptv1.Job, error) {
	ctx, cancel := bounded(ctx)
	defer cancel()
	j, err := s.find(ctx, caller, r.GetId())
	if err != nil {
		return nil, err
	}
	out, err := s.describe(ctx, j)
	if err == nil && r.GetWithRequest() && proto.Size(out)+j.first.Size <= maxMessage {
		out.Request = &permoptv1.SolveRequest{}
		err = s.unpack(ctx, j.key, j.first, out.Request)
	}
	return out, s.report(ctx, j.key, err)
}

func (s *Store) describe(ctx context.Context, j *job) (*permoptv1.Job, error) {
	asked, now := j.first.Spec, j.head.State
	out := &permoptv1.Job{
		Id:           j.id,
		State:        now.Phase,
		Task:         asked.Task,
		Name:         asked.Name,
		Labels:       asked.Labels,
		CreateTime:   timestamp(asked.Created),
		StartTime:    timestamp(now.Started),
		FinishTime:   timestamp(now.Finished),
		Attempts:     now.Attempts,
		LastSequence: now.Sequence,
		Caller:       asked.Caller,
		Spread:       asked.Spread,
	}
	if asked.Spread > 1 {
		out.Workers, out.SpreadNote = j.spreading()
	}
	if !now.finished() {
		return out, nil
	}
	if s.agreed().Retention != math.MaxInt64 {
		out.ExpireTime = timestamp(now.Finished.Add(s.agreed().Retention))
	}
	event, err := s.event(ctx, j.key, j.head)
	out.Result = event.GetResult()
	return out, err
}

func timestamp(t time.Time) *timestamppb.Timestamp {
	if t.IsZero() {
		return nil
	}
	return timestamppb.New(t)
}

// spreading returns the most workers that a spread job has had, and why it has one if it cannot be split.
func (j *job) spreading() (workers int32, note string) {
	now, task := j.head.State, j.first.Spec.Task
	switch {
	case task != "solve" && task != "count" && task != "enumerate":
		note = "only solve, count and enumerate can be spread"
	case now.Workers > 0 || now.Attempts == 0:
	case now.finished():
		note = "its engine searched no tree that can be split, or only for a moment"
	default:
		note = "its engine is not searching a tree that can be split"
	}
	return max(now.Workers, min(now.Attempts, 1)), note
}
