package jobs

import (
	"context"
	"strconv"

	"github.com/nats-io/nats.go/jetstream"
)

const queuePrefix = "permopt.queue."

// item is the subject of the job's item in the queue, which it keeps from its turn until it has finished.
// With the spec's revision in it, a job that takes a deleted one's id does not take its item too.
func (j *job) item() string {
	return queuePrefix + j.owner + "." + j.id + "." + strconv.FormatUint(j.first.revision, 10)
}

// enqueue gives the job an item in the queue unless it has one.
func (s *Store) enqueue(ctx context.Context, j *job) error {
	return s.publishOnce(ctx, j.item(), nil, j.item())
}

func (s *Store) dequeue(ctx context.Context, j *job) error {
	return s.purge(ctx, s.queue, jetstream.WithPurgeSubject(j.item()))
}
