package jobs

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// Each caller's jobs wait in a line of their own, and only the first of a line is in the queue. When a
// worker takes that up, the next goes to the back of the queue. So callers take turns, round robin.
//
// A place in a line is a message with the job's id. It is written before the job, so it also keeps
// calls that come at once from passing their caller's limit together.
const linePrefix = "permopt.line."

// No upload takes this long, so a place without its job that is older is left from a crash.
const orphanAge = 5 * time.Minute

// joinLine returns a new place in the owner's line, or fails with ErrQueueFull.
func (s *Store) joinLine(ctx context.Context, k key) (place uint64, err error) {
	id := jetstream.WithMsgID(randomName())
	err = s.retry(ctx, func(ctx context.Context) error {
		ack, err := s.js.Publish(ctx, linePrefix+k.owner, []byte(k.id), id)
		if err == nil {
			place = ack.Sequence
		}
		return err
	})
	if err != nil {
		return 0, err
	}
	if most, err := s.countUnfinished(ctx, k.owner, false); err == nil && most <= s.Unfinished {
		return place, nil
	}
	// One at a time, or all the calls that come at once would be refused for each other's sake.
	s.admission.Lock()
	defer s.admission.Unlock()
	count, err := s.countUnfinished(ctx, k.owner, true)
	if err == nil && count > s.Unfinished {
		err = fmt.Errorf("%w: the limit for one caller is %d", ErrQueueFull, s.Unfinished)
	}
	if err != nil {
		s.withdraw(ctx, place)
	}
	return place, err
}

// countUnfinished returns no less than the number of the owner's unfinished jobs. Unless asked to look
// closely, it counts the whole queue as the owner's.
func (s *Store) countUnfinished(ctx context.Context, owner string, closely bool) (int, error) {
	// Jobs move from the line to the queue, so in this order none is missed.
	line, err := s.inspect(ctx, s.line, linePrefix+owner)
	if err != nil {
		return 0, err
	}
	count, filter := int(line.State.Subjects[linePrefix+owner]), ""
	if closely {
		filter = queuePrefix + owner + ".>"
	}
	queue, err := s.inspect(ctx, s.queue, filter)
	if err != nil {
		return 0, err
	}
	s.unfinished.Store(int64(line.State.Msgs + queue.State.Msgs))
	if !closely {
		return count + int(queue.State.Msgs), nil
	}
	queued := map[string]bool{}
	for subject := range queue.State.Subjects {
		queued[keyIn(subject).id] = true
	}
	count += len(queued)
	// Those at the front of the line may be in both.
	const front = 8
	for looked, from := 0, uint64(1); looked < front && count > s.Unfinished && count <= s.Unfinished+front; looked++ {
		place, err := s.fetchFrom(ctx, s.line, linePrefix+owner, from)
		if err != nil {
			break
		}
		if id := string(place.Data); queued[id] {
			delete(queued, id)
			count--
		}
		from = place.Sequence + 1
	}
	return count, nil
}

// withdraw gives up a place that no job has taken.
func (s *Store) withdraw(ctx context.Context, place uint64) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), tryTimeout)
	defer cancel()
	_ = s.remove(ctx, s.line, place) // advance removes it later
}

// inLine reports whether the job has its place.
func (s *Store) inLine(ctx context.Context, j *job) (bool, error) {
	if j.first.Spec.Place == 0 {
		return false, nil
	}
	place, err := s.fetchFrom(ctx, s.line, "", j.first.Spec.Place)
	if errors.Is(err, ErrNotFound) {
		return false, nil
	}
	return err == nil && string(place.Data) == j.id, err
}

// offer sees to it that an unfinished job comes to a worker: in its turn, or at once if it has no place.
func (s *Store) offer(ctx context.Context, j *job) error {
	waits, err := s.inLine(ctx, j)
	switch {
	case err != nil:
		return err
	case waits && !j.head.State.started():
		return s.advance(ctx, j.owner)
	}
	return s.enqueue(ctx, j)
}

// leaveLine takes a finished job out of its line.
func (s *Store) leaveLine(ctx context.Context, j *job) error {
	waits, err := s.inLine(ctx, j)
	if err != nil || !waits {
		return err
	}
	if err := s.remove(ctx, s.line, j.first.Spec.Place); err != nil {
		return err
	}
	return s.advance(ctx, j.owner)
}

// advance puts the first waiting job of the owner's line into the queue, and removes the places before
// it that are no longer needed. Any node may call it at any time.
func (s *Store) advance(ctx context.Context, owner string) error {
	for from := uint64(1); ; {
		place, err := s.fetchFrom(ctx, s.line, linePrefix+owner, from)
		if errors.Is(err, ErrNotFound) {
			return nil
		}
		if err != nil {
			return err
		}
		from = place.Sequence + 1
		k := key{owner, string(place.Data)}
		j, err := s.load(ctx, k)
		switch {
		case errors.Is(err, ErrNewerFormat):
			continue
		case errors.Is(err, ErrNotFound) && time.Since(place.Time) < orphanAge:
			continue // whoever is writing the job will call again
		case errors.Is(err, ErrNotFound):
			err = s.eraseOrphan(ctx, k, time.Now())
		case errors.Is(err, ErrDamaged):
			err = nil
		case err == nil && !j.head.State.started() && j.first.Spec.Place == place.Sequence:
			return s.enqueue(ctx, j)
		}
		if err == nil {
			err = s.remove(ctx, s.line, place.Sequence)
		}
		if err != nil {
			return err
		}
	}
}

// advanceAll advances every line, in case a node died before it could.
func (s *Store) advanceAll(ctx context.Context) error {
	info, err := s.inspect(ctx, s.line, linePrefix+"*")
	if err != nil {
		return err
	}
	for subject := range info.State.Subjects {
		if owner := keyIn(subject).owner; owner != nobody {
			err = errors.Join(err, s.advance(ctx, owner))
		}
	}
	return err
}
