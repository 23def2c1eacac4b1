package jobs

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	tryTimeout = 3 * time.Second  // a request that meets a change of leader is never answered
	patience   = 20 * time.Second // of a call from outside: several elections
	// Retries are logged once they have gone on for this long.
	quietRetries = time.Second
)

// final marks an error that another try would not mend.
type final struct{ error }

// retry repeats a step, which must be idempotent, until it succeeds or fails for good, or ctx ends.
func (s *Store) retry(ctx context.Context, step func(context.Context) error) error {
	start := time.Now()
	for pause := 10 * time.Millisecond; ; pause = min(2*pause, 500*time.Millisecond) {
		try, cancel := context.WithTimeout(ctx, tryTimeout)
		err := step(try)
		cancel()
		if f, ok := errors.AsType[final](err); ok {
			return f.error
		}
		if err == nil {
			return nil
		}
		if errors.Is(err, nats.ErrConnectionClosed) {
			return ErrUnavailable
		}
		if !sleep(ctx, pause) {
			return fmt.Errorf("%w (%s)", context.Cause(ctx), err.Error())
		}
		s.Noticed(Retry)
		if time.Since(start) >= quietRetries {
			s.warnings.Do(func() { s.Log.Warn("the job store fails; trying again", "error", err) })
		}
	}
}

// bounded limits how long a caller waits for NATS.
func bounded(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeoutCause(ctx, patience, ErrUnavailable)
}

// sleep reports whether the time passed before ctx ended.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
		return ctx.Err() == nil
	case <-ctx.Done():
		return false
	}
}

// errConflict means that a write did not follow the message that it expected to.
var errConflict = errors.New("another writer came first")

// The codes by which NATS says that a stream, an account or a server has no room.
const (
	codeAccountFull jetstream.ErrorCode = 10002
	codeServerFull  jetstream.ErrorCode = 10023
	codeStoreFailed jetstream.ErrorCode = 10077 // also for an error of the disk, which may pass
)

// publish tries once to write a message, if the last under filter is at that revision, or for
// revision 0 if there is none.
func (s *Store) publish(ctx context.Context, subject string, data []byte, filter string, revision uint64) (uint64, error) {
	ack, err := s.js.PublishMsg(ctx, &nats.Msg{Subject: subject, Data: data},
		jetstream.WithExpectLastSequenceForSubject(revision, filter))
	if err == nil {
		return ack.Sequence, nil
	}
	refusal, ok := errors.AsType[*jetstream.APIError](err)
	switch {
	case !ok:
	case refusal.ErrorCode == jetstream.JSErrCodeStreamWrongLastSequence:
		return 0, errConflict
	case refusal.ErrorCode == codeAccountFull, refusal.ErrorCode == codeServerFull,
		refusal.ErrorCode == codeStoreFailed && strings.Contains(refusal.Description, "maximum"):
		return 0, final{fmt.Errorf("%w (%s)", ErrStoreFull, refusal.Description)}
	}
	return 0, err
}

// publishOnce writes a message unless there is one under filter already.
func (s *Store) publishOnce(ctx context.Context, subject string, data []byte, filter string) error {
	return s.retry(ctx, func(ctx context.Context) error {
		if _, err := s.publish(ctx, subject, data, filter, 0); !errors.Is(err, errConflict) {
			return err
		}
		return nil
	})
}

// fetch is [Store.fetchFrom] the stream of jobs.
func (s *Store) fetch(ctx context.Context, filter string, from uint64) (*jetstream.RawStreamMsg, error) {
	return s.fetchFrom(ctx, s.jobs, filter, from)
}

// fetchFrom returns the first message under filter from a revision on, or for revision 0 the last.
// With no filter it returns that very revision. It fails with ErrNotFound if there is none.
func (s *Store) fetchFrom(ctx context.Context, stream jetstream.Stream, filter string, from uint64) (message *jetstream.RawStreamMsg, err error) {
	err = s.retry(ctx, func(ctx context.Context) error {
		if from == 0 {
			message, err = stream.GetLastMsgForSubject(ctx, filter)
		} else {
			message, err = stream.GetMsg(ctx, from, jetstream.WithGetMsgSubject(filter))
		}
		if errors.Is(err, jetstream.ErrMsgNotFound) {
			return final{ErrNotFound}
		}
		return err
	})
	return message, err
}

// inspect returns a stream's state, with the subjects under filter unless that is empty.
func (s *Store) inspect(ctx context.Context, stream jetstream.Stream, filter string) (info *jetstream.StreamInfo, err error) {
	err = s.retry(ctx, func(ctx context.Context) error {
		info, err = stream.Info(ctx, jetstream.WithSubjectFilter(filter))
		return err
	})
	return info, err
}

func (s *Store) purge(ctx context.Context, stream jetstream.Stream, options ...jetstream.StreamPurgeOpt) error {
	return s.retry(ctx, func(ctx context.Context) error { return stream.Purge(ctx, options...) })
}

// remove deletes one message, unless it is gone already.
func (s *Store) remove(ctx context.Context, stream jetstream.Stream, revision uint64) error {
	return s.retry(ctx, func(ctx context.Context) error {
		err := stream.DeleteMsg(ctx, revision)
		if err == nil {
			return nil
		}
		if _, absent := stream.GetMsg(ctx, revision); errors.Is(absent, jetstream.ErrMsgNotFound) {
			return nil
		}
		return err
	})
}
