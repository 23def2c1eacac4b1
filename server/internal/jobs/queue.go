package jobs

import (
	"context"
	"errors"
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
	return s.removeItem(ctx, s.queue, j.item())
}

// removeItem deletes a work item, if it is there. A purge would make NATS forget the others that it was
// about to deliver again.
func (s *Store) removeItem(ctx context.Context, stream jetstream.Stream, subject string) error {
	item, err := s.fetchFrom(ctx, stream, subject, 0)
	if errors.Is(err, ErrNotFound) {
		return nil
	}
	if err != nil {
		return err
	}
	return s.remove(ctx, stream, item.Sequence)
}

// A reviver replaces the items that the queue holds but does not deliver. NATS stores what it has
// delivered apart from the items, and a crash or a full disk can leave the two at odds. Such an item
// would stay for ever, and keep its job from getting another and its owner's line from moving.
type reviver struct {
	*Store
	suspects map[uint64]bool // by revision, the items that no worker had at the last pass, though one was idle
}

func (r *reviver) revive(ctx context.Context) error {
	before := r.suspects
	r.suspects = map[uint64]bool{}
	offers, err := r.offers.Info(ctx)
	if err != nil || offers.NumWaiting == 0 {
		return err
	}
	for from := uint64(1); ; {
		item, err := r.fetchFrom(ctx, r.queue, queuePrefix+">", from)
		if errors.Is(err, ErrNotFound) {
			return nil
		}
		if err != nil {
			return err
		}
		from = item.Sequence + 1
		if err := r.examine(ctx, item, before[item.Sequence]); err != nil {
			return err
		}
	}
}

// examine replaces an item that is a suspect for the second time. A mistake costs its job only its turn.
func (r *reviver) examine(ctx context.Context, item *jetstream.RawStreamMsg, suspected bool) error {
	j, err := r.load(ctx, keyIn(item.Subject))
	if err == nil {
		err = j.first.Spec.understood()
	}
	gone := errors.Is(err, ErrNotFound) || errors.Is(err, ErrDamaged)
	switch {
	case errors.Is(err, ErrNewerFormat):
		return nil
	case err != nil && !gone:
		return err
	case err == nil && j.item() == item.Subject && r.held(ctx, j):
		return nil
	case !suspected:
		r.suspects[item.Sequence] = true
		return nil
	}
	r.Log.WarnContext(ctx, "no worker has taken a job from the queue; offering it again", "job", j.id)
	if err := r.remove(ctx, r.queue, item.Sequence); err != nil {
		return err
	}
	return r.publishOnce(ctx, item.Subject, nil, item.Subject) // should this fail, the audit does it
}
