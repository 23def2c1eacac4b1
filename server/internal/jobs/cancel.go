package jobs

import (
	"context"
	"errors"
	"time"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

// cancelGrace is the time that a worker has to write the result of a cancelled job itself.
const cancelGrace = 2 * time.Second

// Cancel ends a job of the caller, and returns it finished. It asks the job's worker, which knows
// most. If there is none or it is silent, Cancel writes the result from what the log has.
func (s *Store) Cancel(ctx context.Context, caller, id string) (*permoptv1.Job, error) {
	ctx, cancel := bounded(ctx)
	defer cancel()
	j, err := s.find(ctx, caller, id)
	for err == nil && !j.head.State.finished() {
		if s.tell(ctx, j, wordCancel) {
			err = s.awaitEnd(ctx, j)
		}
		if err != nil || j.head.State.finished() {
			break
		}
		err = s.conclude(ctx, j)
		if errors.Is(err, errConflict) {
			err = s.refresh(ctx, j)
		}
	}
	if err == nil {
		err = s.dequeue(ctx, j)
	}
	if err == nil {
		err = s.leaveLine(ctx, j)
	}
	if err != nil {
		return nil, err
	}
	return s.describe(ctx, j)
}

// awaitEnd keeps j fresh until it has finished, or for cancelGrace.
func (s *Store) awaitEnd(ctx context.Context, j *job) error {
	t, err := s.follow(j.news())
	if err != nil {
		return err
	}
	defer t.close()
	for deadline := time.Now().Add(cancelGrace); ; t.wait(ctx, time.Until(deadline)) {
		if err := s.refresh(ctx, j); err != nil || j.head.State.finished() || time.Now().After(deadline) {
			return err
		}
	}
}
