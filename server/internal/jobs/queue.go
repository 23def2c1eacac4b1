package jobs

import (
	"context"
	"fmt"
	"strconv"

	"github.com/nats-io/nats.go/jetstream"
)

const queuePrefix = "permopt.queue."

// item is the subject of the job's place in the queue, which it keeps until it has finished. With
// the spec's revision in it, a job that takes a deleted one's id does not take its place too.
func (j *job) item() string {
	return queuePrefix + j.owner + "." + j.id + "." + strconv.FormatUint(j.first.revision, 10)
}

// enqueue gives the job a place in the queue unless it has one.
func (s *Store) enqueue(ctx context.Context, j *job) error {
	return s.publishOnce(ctx, j.item(), nil, j.item())
}

func (s *Store) dequeue(ctx context.Context, j *job) error {
	return purge(ctx, s.queue, jetstream.WithPurgeSubject(j.item()))
}

// roomInQueue fails with ErrQueueFull if the owner has its fill of unfinished jobs. Calls that run
// at the same time may pass the limit together.
func (s *Store) roomInQueue(ctx context.Context, owner string) error {
	info, err := inspect(ctx, s.queue, "")
	if err != nil || info.State.Msgs < uint64(s.Unfinished) {
		return err
	}
	if info, err = inspect(ctx, s.queue, queuePrefix+owner+".>"); err != nil || len(info.State.Subjects) < s.Unfinished {
		return err
	}
	return fmt.Errorf("%w: the limit for one caller is %d", ErrQueueFull, s.Unfinished)
}
