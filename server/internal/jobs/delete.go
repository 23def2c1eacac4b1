package jobs

import (
	"context"
	"encoding/json"
	"errors"

	"github.com/nats-io/nats.go/jetstream"
)

// Delete removes a finished or damaged job of the caller.
func (s *Store) Delete(ctx context.Context, caller, id string) error {
	ctx, cancel := bounded(ctx)
	defer cancel()
	j, err := s.find(ctx, caller, id)
	switch {
	case errors.Is(err, ErrDamaged):
		return s.eraseRemains(ctx, j.key)
	case err != nil:
		return err
	case !j.head.State.finished():
		return ErrUnfinished
	}
	return s.erase(ctx, j)
}

// erase purges a job, and gives its owner the room back.
func (s *Store) erase(ctx context.Context, j *job) error {
	erased, err := s.eraseUpTo(ctx, j.key, j.head.revision)
	if erased {
		s.charges.add(j.owner, -j.weight())
	}
	return err
}

// eraseRemains purges whatever is stored under a key that is no whole job.
func (s *Store) eraseRemains(ctx context.Context, k key) error {
	info, err := s.inspect(ctx, s.jobs, "")
	if err == nil {
		_, err = s.eraseUpTo(ctx, k, info.State.LastSeq)
	}
	return err
}

// eraseUpTo purges a job up to a revision, which spares a later job of the same id. It reports whether
// there was anything to purge, which the client library does not pass on.
func (s *Store) eraseUpTo(ctx context.Context, k key, revision uint64) (erased bool, err error) {
	request, err := json.Marshal(jetstream.StreamPurgeRequest{Subject: k.subject(">"), Sequence: revision + 1})
	if err != nil {
		return false, err
	}
	err = s.retry(ctx, func(ctx context.Context) error {
		reply, err := s.conn.RequestWithContext(ctx, jetstream.DefaultAPIPrefix+"STREAM.PURGE."+jobStream, request)
		if err != nil {
			return err
		}
		var answer struct {
			Error  *jetstream.APIError
			Purged uint64
		}
		if err := json.Unmarshal(reply.Data, &answer); err != nil {
			return err
		}
		if answer.Error != nil {
			return answer.Error
		}
		erased = answer.Purged > 0
		return nil
	})
	if erased {
		s.Log.InfoContext(ctx, "job deleted", "job", k.id)
	}
	return erased, err
}
