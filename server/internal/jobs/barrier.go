package jobs

import (
	"context"
	"errors"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/semaphore"
)

// A leader that is cut off from the cluster goes on answering reads for some seconds, and knows nothing
// of what its successor has stored. An old state does no harm, since writes are fenced. But "no such
// message" would make a job look deleted or damaged, so that answer is only believed after a barrier:
// a change that the leader cannot make without a majority.
type barrier struct {
	turn   *semaphore.Weighted
	passed time.Time // when the last one that succeeded began
}

// fetchSurely is [Store.fetch] for a message whose absence would mean something.
func (s *Store) fetchSurely(ctx context.Context, filter string, from uint64) (*jetstream.RawStreamMsg, error) {
	message, err := s.fetch(ctx, filter, from)
	if !errors.Is(err, ErrNotFound) || s.agreed().Replicas <= 1 {
		return message, err
	}
	if err := s.passBarrier(ctx); err != nil {
		return nil, err
	}
	return s.fetch(ctx, filter, from)
}

// passBarrier lets those who wait at the same time share one.
func (s *Store) passBarrier(ctx context.Context) error {
	asked := time.Now()
	if s.barrier.turn.Acquire(ctx, 1) != nil {
		return context.Cause(ctx)
	}
	defer s.barrier.turn.Release(1)
	if s.barrier.passed.After(asked) {
		return nil
	}
	return s.retry(ctx, func(ctx context.Context) error {
		began := time.Now()
		err := s.jobs.Purge(ctx, jetstream.WithPurgeSubject(jobPrefix+nobody)) // needs no room
		if err == nil {
			s.barrier.passed = began
		}
		return err
	})
}
