package jobs

import (
	"context"
	"errors"
	"time"
)

const (
	sweepInterval = time.Minute
	// A finished job is looked at this often before it expires, as its id may have been used again.
	revisitInterval = time.Hour
	// No upload takes this long, so chunks without a spec that are older are left from a crash.
	orphanAge = time.Hour
)

// Sweep looks over all jobs, at once and then at intervals, until ctx ends. It deletes those that
// have expired, and mends what a crash can leave: a job without its place in the queue, or chunks
// without their job. Any number of nodes may sweep.
func (s *Store) Sweep(ctx context.Context) {
	var due map[key]time.Time
	for {
		due = s.sweep(ctx, due)
		if !sleep(ctx, max(time.Second, min(sweepInterval, s.Retention/2))) {
			return
		}
	}
}

// sweep skips the jobs that are not due, and returns when each job is due next.
func (s *Store) sweep(ctx context.Context, due map[key]time.Time) map[key]time.Time {
	info, err := inspect(ctx, s.jobs, everyJob.subject(">"))
	if err != nil {
		return due
	}
	next := map[key]time.Time{}
	for subject := range info.State.Subjects {
		k := keyIn(subject)
		if _, seen := next[k]; seen {
			continue
		}
		next[k] = due[k]
		if time.Now().Before(due[k]) {
			continue
		}
		rest, err := s.tend(ctx, k, time.Now())
		if ctx.Err() != nil {
			break
		}
		if err != nil && !errors.Is(err, ErrNotFound) {
			s.Log.Warn("the sweep passed over a job", "job", k.id, "error", err)
		}
		next[k] = time.Now().Add(rest)
	}
	return next
}

// tend does what one job needs, and returns for how long it will need nothing.
func (s *Store) tend(ctx context.Context, k key, now time.Time) (time.Duration, error) {
	j, err := s.load(ctx, k)
	switch {
	case errors.Is(err, ErrNotFound):
		return 0, s.eraseOrphan(ctx, k, now)
	case err != nil:
		return revisitInterval, err
	case !j.head.State.finished():
		return 0, s.enqueue(ctx, j)
	}
	if age := max(0, now.Sub(j.head.State.Finished)); age < s.Retention {
		return min(s.Retention-age, revisitInterval), nil
	}
	return 0, s.erase(ctx, k, j.head.revision)
}

func (s *Store) eraseOrphan(ctx context.Context, k key, now time.Time) error {
	last, err := s.fetch(ctx, k.subject(">"), 0)
	if err != nil || now.Sub(last.Time) < orphanAge {
		return err
	}
	// Whoever knows of that message knows of any spec before it.
	if _, err := s.fetch(ctx, k.subject("spec"), 0); !errors.Is(err, ErrNotFound) {
		return err
	}
	return s.erase(ctx, k, last.Sequence)
}
