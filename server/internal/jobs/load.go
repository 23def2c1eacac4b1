package jobs

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/nats-io/nats.go/jetstream"
)

// A job is a spec and the last record that one reader or writer has seen.
type job struct {
	key
	first, head *record
	credit      int64 // bytes of events to write before the next look at its owner's share
}

// read returns the first record under filter from a revision on, or for revision 0 the last.
func (s *Store) read(ctx context.Context, filter string, from uint64) (*record, error) {
	message, err := s.fetchSurely(ctx, filter, from)
	if err != nil {
		return nil, err
	}
	return decode(message.Data, message.Sequence)
}

func (s *Store) load(ctx context.Context, k key) (*job, error) {
	first, err := s.read(ctx, k.subject("spec"), 0)
	if errors.Is(err, ErrNotFound) {
		first, err = s.specOfLog(ctx, k)
	}
	if err == nil && first.Spec == nil {
		err = ErrDamaged
	}
	j := &job{key: k, first: first}
	if err == nil {
		err = s.refresh(ctx, j)
	}
	return j, s.report(ctx, k, err)
}

// specOfLog looks again for a spec that was not found, as a log without one is a damaged job.
func (s *Store) specOfLog(ctx context.Context, k key) (*record, error) {
	entry, err := s.fetch(ctx, k.subject("log"), 0)
	if err != nil {
		return nil, err
	}
	first, err := s.read(ctx, k.subject("spec"), 0)
	if !errors.Is(err, ErrNotFound) {
		return first, err
	}
	if _, err := s.fetch(ctx, "", entry.Sequence); err != nil { // it came and went meanwhile
		return nil, err
	}
	return nil, fmt.Errorf("%w (its request is gone)", ErrDamaged)
}

// report tells the operator of damage, and returns the error.
func (s *Store) report(ctx context.Context, k key, err error) error {
	if errors.Is(err, ErrDamaged) {
		s.Noticed(Damage)
		s.Log.ErrorContext(ctx, "job damaged", "job", k.id, "error", err)
	}
	return err
}

// resolve returns the key of a job that the caller may reach.
func (s *Store) resolve(ctx context.Context, caller, id string) (key, error) {
	k, err := keyOf(caller, id)
	if err != nil || !slices.Contains(s.Admins, caller) {
		return k, err
	}
	for _, part := range []string{"spec", "log"} { // a damaged job may lack either
		var message *jetstream.RawStreamMsg
		if message, err = s.fetch(ctx, key{"*", id}.subject(part), 0); err == nil {
			return keyIn(message.Subject), nil
		}
	}
	return k, err
}

// find loads a job by the names that a caller uses.
func (s *Store) find(ctx context.Context, caller, id string) (*job, error) {
	k, err := s.resolve(ctx, caller, id)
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
	if errors.Is(err, ErrNotFound) {
		return s.missing(ctx, j.key, j.first.revision)
	}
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
