package jobs

import (
	"context"
	"errors"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// An auditor rebuilds from the stream of jobs what the other streams should hold. It reads each job
// once a day to count its bytes, and in between only those that are new or unfinished, to see that
// they will come to a worker.
type auditor struct {
	*Store
	begun   int64 // the epoch in which it last began
	began   time.Time
	passed  uint64           // the specs up to this revision are read
	open    map[key]bool     // those of them that were unfinished
	counted map[string]int64 // bytes by owner; nil once they are passed on
}

const (
	recountInterval = 24 * time.Hour
	// After each batch of jobs the audit rests this many times as long as that took.
	auditBatch, auditRest = 256, 4
)

func (a *auditor) audit(ctx context.Context) error {
	if epoch := a.epoch.Load(); a.begun != epoch || time.Since(a.began) > recountInterval {
		*a = auditor{Store: a.Store, begun: epoch, began: time.Now(), open: map[key]bool{}, counted: map[string]int64{}}
	}
	for k := range a.open {
		if _, err := a.visit(ctx, k); err != nil {
			return err
		}
	}
	if err := a.readOn(ctx); err != nil || a.counted == nil {
		return err
	}
	counted := a.counted
	a.counted = nil
	return a.setUsage(ctx, counted)
}

// readOn visits the jobs that the auditor has not seen.
func (a *auditor) readOn(ctx context.Context) error {
	stream, err := a.inspect(ctx, a.jobs, "")
	for read, batch := 1, time.Now(); err == nil; read++ {
		var message *jetstream.RawStreamMsg
		if message, err = a.fetch(ctx, everyJob.subject("spec"), a.passed+1); err != nil {
			break
		}
		j, err := a.visit(ctx, keyIn(message.Subject))
		if err != nil {
			return err
		}
		if j != nil && a.counted != nil {
			a.counted[j.owner] += j.weight()
		}
		a.passed = message.Sequence
		if read%auditBatch == 0 {
			sleep(ctx, min(time.Second, auditRest*time.Since(batch)))
			batch = time.Now()
		}
	}
	if !errors.Is(err, ErrNotFound) {
		return err
	}
	a.passed = max(a.passed, stream.State.LastSeq)
	return nil
}

// visit returns a job, or nil if it is gone or not for this release to read.
func (a *auditor) visit(ctx context.Context, k key) (*job, error) {
	j, err := a.load(ctx, k)
	switch {
	case errors.Is(err, ErrNotFound), errors.Is(err, ErrDamaged), errors.Is(err, ErrNewerFormat):
		delete(a.open, k)
		return nil, nil
	case err != nil:
		return nil, err
	case j.head.State.finished():
		delete(a.open, k)
		return j, nil
	}
	a.open[k] = true
	if waits, err := a.inLine(ctx, j); err != nil || waits && !j.head.State.started() {
		return j, err
	}
	return j, a.enqueue(ctx, j)
}
