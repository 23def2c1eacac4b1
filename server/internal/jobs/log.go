package jobs

import (
	"context"
	"errors"

	"google.golang.org/protobuf/proto"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

// A job is a spec and the last record that one reader or writer has seen.
type job struct {
	key
	first, head *record
}

// read returns the first record under filter from a revision on, or for revision 0 the last.
func (s *Store) read(ctx context.Context, filter string, from uint64) (*record, error) {
	message, err := s.fetch(ctx, filter, from)
	if err != nil {
		return nil, err
	}
	return decode(message.Data, message.Sequence)
}

func (s *Store) load(ctx context.Context, k key) (*job, error) {
	first, err := s.read(ctx, k.subject("spec"), 0)
	if err != nil {
		return nil, err
	}
	j := &job{key: k, first: first}
	return j, s.refresh(ctx, j)
}

// find loads a job by the names that a caller uses.
func (s *Store) find(ctx context.Context, caller, id string) (*job, error) {
	k, err := keyOf(caller, id)
	if err != nil {
		return nil, err
	}
	return s.load(ctx, k)
}

// last returns a job's last record, or ErrNotFound if the job has been deleted.
func (s *Store) last(ctx context.Context, k key, origin uint64) (*record, error) {
	head, err := s.read(ctx, k.records(), 0)
	if err == nil && head.State.Origin != origin {
		return nil, ErrNotFound
	}
	return head, err
}

func (s *Store) refresh(ctx context.Context, j *job) error {
	head, err := s.last(ctx, j.key, j.first.revision)
	if err == nil {
		j.head = head
	}
	return err
}

// missing says why a part of a job is not there: the job was deleted meanwhile, or it is damaged.
func (s *Store) missing(ctx context.Context, k key, origin uint64) error {
	first, err := s.read(ctx, k.subject("spec"), 0)
	switch {
	case err != nil:
		return err
	case first.revision != origin:
		return ErrNotFound
	}
	return ErrDamaged
}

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
	entry.State = next
	if data, err = entry.encode(); err != nil {
		return err
	}
	err = retry(ctx, func(ctx context.Context) (err error) {
		entry.revision, err = s.publish(ctx, j.subject("log"), data, j.records(), j.head.revision)
		if errors.Is(err, errConflict) {
			return s.recognize(ctx, j, entry)
		}
		return err
	})
	if err == nil {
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
