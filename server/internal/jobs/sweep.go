package jobs

import (
	"context"
	"errors"
	"sync"
	"time"
)

const (
	sweepInterval = time.Minute
	// A job that cannot be read is looked at again after this long.
	revisitInterval = time.Hour
)

// Sweep deletes the jobs that have expired, and mends what a crash can leave (audit.go), at once and
// then at intervals, until ctx ends. Any number of nodes may sweep.
func (s *Store) Sweep(ctx context.Context) {
	var loops sync.WaitGroup
	defer loops.Wait()
	loops.Go(func() { s.repeat(ctx, "the audit", (&auditor{Store: s}).audit) })
	loops.Go(func() { s.repeat(ctx, "advancing the lines", s.advanceAll) })
	loops.Go(func() { s.repeat(ctx, "reviving the queue", (&reviver{Store: s}).revive) })
	loops.Go(func() { s.repeat(ctx, "closing stale parts", s.closeStaleParts) })
	s.repeat(ctx, "the sweep", (&sweeper{Store: s}).sweep)
}

func (s *Store) repeat(ctx context.Context, name string, pass func(context.Context) error) {
	for {
		if err := pass(ctx); err != nil && ctx.Err() == nil {
			s.Noticed(Retry)
			s.Log.Warn(name+" did not get through", "error", err)
		}
		settings := s.agreed()
		if !sleep(ctx, max(time.Second, min(sweepInterval, settings.Retention/2, sweepLeases*settings.Lease))) {
			return
		}
	}
}

// Whoever shortens the lease wants all repairs sooner.
const sweepLeases = 12

// A sweeper reads the stream once, oldest first, and stays the retention behind its end: no job that
// begins later can have expired. So its work grows with what expires, and not with what is stored.
type sweeper struct {
	*Store
	begun  int64             // the epoch in which it began
	passed uint64            // all up to this revision is read
	due    map[key]time.Time // the jobs that it has passed and left, and when to look again
}

func (s *sweeper) sweep(ctx context.Context) error {
	if epoch := s.epoch.Load(); s.due == nil || s.begun != epoch {
		s.begun, s.passed, s.due = epoch, 0, map[key]time.Time{}
	}
	for k, due := range s.due {
		if time.Now().After(due) {
			s.visit(ctx, k)
		}
	}
	for {
		message, err := s.fetch(ctx, ">", s.passed+1)
		if errors.Is(err, ErrNotFound) || err == nil && time.Since(message.Time) < s.agreed().Retention {
			s.Noticed(Swept)
			return nil
		}
		if err != nil {
			return err
		}
		s.passed = message.Sequence
		k := keyIn(message.Subject)
		if _, seen := s.due[k]; !seen && k.owner != nobody {
			s.visit(ctx, k)
		}
	}
}

func (s *sweeper) visit(ctx context.Context, k key) {
	gone, rest, err := s.expire(ctx, k, time.Now())
	if err != nil && ctx.Err() == nil {
		s.Log.Warn("the sweep passed over a job", "job", k.id, "error", err)
	}
	if gone && err == nil {
		delete(s.due, k)
	} else {
		s.due[k] = time.Now().Add(rest)
	}
}

// expire deletes an old job if its time has come. Else it returns for how long it need not be asked again.
func (s *Store) expire(ctx context.Context, k key, now time.Time) (gone bool, rest time.Duration, err error) {
	retention := s.agreed().Retention
	j, err := s.load(ctx, k)
	switch {
	case errors.Is(err, ErrNotFound):
		if err := s.eraseOrphan(ctx, k, now); err != nil {
			return false, 0, err
		}
		_, err := s.fetch(ctx, k.subject(">"), 0)
		return errors.Is(err, ErrNotFound), orphanAge, nil
	case errors.Is(err, ErrDamaged):
		return true, 0, s.eraseRemains(ctx, k)
	case err != nil:
		return false, revisitInterval, err
	case !j.head.State.finished():
		return false, min(retention, revisitInterval), nil
	}
	if age := max(0, now.Sub(j.head.State.Finished)); age < retention {
		return false, min(retention-age, revisitInterval), nil
	}
	return true, 0, s.erase(ctx, j)
}

// eraseOrphan deletes the chunks of a request whose spec was never written.
func (s *Store) eraseOrphan(ctx context.Context, k key, now time.Time) error {
	last, err := s.fetch(ctx, k.subject(">"), 0)
	if errors.Is(err, ErrNotFound) {
		return nil
	}
	if err != nil || now.Sub(last.Time) < orphanAge {
		return err
	}
	// Whoever knows of that message knows of any spec before it.
	if _, err := s.fetch(ctx, k.subject("spec"), 0); !errors.Is(err, ErrNotFound) {
		return err
	}
	_, err = s.eraseUpTo(ctx, k, last.Sequence)
	return err
}
