package jobs

import (
	"context"
	"errors"

	"google.golang.org/protobuf/proto"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

// append writes the job's next state, and the event, if any, which it numbers. It fails with
// errConflict if anyone else has written since j.head, or with ErrNotFound if the job is deleted.
func (s *Store) append(ctx context.Context, j *job, next state, event *permoptv1.Event) error {
	var data []byte
	if event != nil {
		next.Sequence++
		event.Sequence = next.Sequence
		var err error
		if data, err = proto.Marshal(event); err != nil {
			return err
		}
	}
	entry, err := s.pack(ctx, j.key, data, chunkBytes)
	if err != nil {
		return err
	}
	next.Bytes += int64(len(data))
	entry.Format, entry.State = j.first.Format, next
	if data, err = entry.encode(); err != nil {
		return err
	}
	err = s.retry(ctx, func(ctx context.Context) (err error) {
		entry.revision, err = s.publish(ctx, j.subject("log"), data, j.records(), j.head.revision)
		if errors.Is(err, errConflict) {
			return s.recognize(ctx, j, entry)
		}
		return err
	})
	if err == nil {
		s.charges.add(j.owner, next.weight()-j.head.State.weight())
		j.head = entry
	} else if errors.Is(err, ErrNotFound) || errors.Is(err, ErrStoreFull) && !s.stored(ctx, j, entry) {
		s.discard(ctx, j.key, entry)
	}
	return err
}

// recognize looks at what came after j.head. It may be the entry itself, from a try whose answer
// was lost.
func (s *Store) recognize(ctx context.Context, j *job, entry *record) error {
	head, err := s.last(ctx, j.key, j.first.revision)
	switch {
	case errors.Is(err, ErrNotFound), errors.Is(err, ErrNewerFormat), errors.Is(err, ErrDamaged):
		return final{err}
	case err != nil:
		return err
	case head.revision <= j.head.revision:
		return errors.New("the other write is not visible yet")
	case head.Nonce != entry.Nonce:
		return final{errConflict}
	}
	entry.revision = head.revision
	return nil
}

// stored reports whether the entry is, or for all that is known may be, in the log.
func (s *Store) stored(ctx context.Context, j *job, entry *record) bool {
	next, err := s.read(ctx, j.subject("log"), j.head.revision+1)
	return !errors.Is(err, ErrNotFound) && (err != nil || next.Nonce == entry.Nonce)
}

// seek returns a revision after which the job's first event is the one that follows sequence.
// It bisects, as the log of an enumeration is too long to read again after every break.
func (s *Store) seek(ctx context.Context, j *job, sequence uint64) (uint64, error) {
	if j.head.State.Sequence <= sequence {
		return j.head.revision, nil
	}
	low, high := j.first.revision, j.head.revision
	for sequence > 0 && low < high {
		middle := high - (high-low)/2
		entry, err := s.read(ctx, j.subject("log"), middle)
		switch {
		case err != nil:
			return 0, err
		case entry.State.Sequence <= sequence:
			low = entry.revision
		default:
			high = middle - 1
		}
	}
	return low, nil
}

// event returns the event in an entry.
func (s *Store) event(ctx context.Context, k key, entry *record) (*permoptv1.Event, error) {
	event := &permoptv1.Event{}
	return event, s.unpack(ctx, k, entry, event)
}
