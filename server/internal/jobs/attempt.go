package jobs

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/propagation"
	"go.opentelemetry.io/otel/trace"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/server/internal/wire"
	"github.com/permopt/permopt/solver"
)

// An attempt is one worker's go at a job.
type attempt struct {
	*Worker
	job          *job
	holder       string
	before       summary       // what earlier attempts left
	lastProgress time.Duration // the elapsed time at the last progress that was stored

	checkpoint *record  // the latest that it has read or written; may be nil
	ahead      *repeats // nil unless it goes on with an enumeration
	crew       *crew    // nil until a spread job can be split
}

var errCancelled = errors.New("the job was cancelled")

// run claims the job and works on it. It returns nil only if the job has finished.
func (a *attempt) run(ctx, drain context.Context, item jetstream.Msg) error {
	ctx = propagation.TraceContext{}.Extract(ctx, propagation.MapCarrier(a.job.first.Spec.Trace))
	ctx, span := a.Tracer.Start(ctx, "job attempt", trace.WithAttributes(attribute.String("job", a.job.id)))
	defer span.End()

	// The search stops first, and the writes that tell of it go on under ctx.
	search, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	defer context.AfterFunc(drain, func() { stop(errDraining) })()
	// Listen before the claim, so that whoever reads the claim can be answered.
	listener, err := a.listen(a.holder, func() { stop(errCancelled) })
	if err != nil {
		return err
	}
	defer listener.Unsubscribe() //nolint:errcheck // fails only if the subscription is gone

	if err := a.claim(ctx); err != nil || a.job.head.State.finished() {
		return err
	}
	defer a.keepLease(ctx, item, stop)()
	if err := a.advance(search, a.job.owner); err != nil && search.Err() == nil {
		return err
	}
	return a.work(ctx, search)
}

// claim makes this attempt the holder, and so fences off any other. It comes before the request is
// even read, so that whatever kills a worker is counted.
func (a *attempt) claim(ctx context.Context) error {
	next := a.job.head.State
	if next.Phase == permoptv1.JobState_JOB_STATE_RUNNING {
		a.Noticed(Takeover)
		next.Losses++
		if next.Losses >= a.Attempts {
			return a.fail(ctx, fmt.Errorf("its worker was lost %d times, perhaps for lack of memory", next.Losses))
		}
	}
	next.Attempts++
	if next.Attempts == 1 {
		next.Started, next.Lineage = time.Now().UTC(), a.holder
	}
	next.Phase, next.Holder, a.before = permoptv1.JobState_JOB_STATE_RUNNING, a.holder, next.summary
	if err := a.append(ctx, a.job, next, nil); err != nil {
		return err
	}
	a.Log.InfoContext(ctx, "job started", "job", a.job.id, "attempt", next.Attempts)
	return nil
}

// keepLease keeps the item from other workers until the returned function is called. It stops a
// search that has been fenced off, which would not notice while it has nothing to write.
func (a *attempt) keepLease(ctx context.Context, item jetstream.Msg, stop context.CancelCauseFunc) (end func()) {
	ctx, cancel := context.WithCancel(ctx)
	k, claim := a.job.key, a.job.head
	var keeper sync.WaitGroup
	keeper.Go(func() {
		for _ = item.InProgress(); sleep(ctx, a.agreed().Lease/3); _ = item.InProgress() {
			reading, done := context.WithTimeout(ctx, a.agreed().Lease/3)
			head, err := a.last(reading, k, claim.State.Origin)
			done()
			if errors.Is(err, ErrNotFound) || errors.Is(err, ErrDamaged) || err == nil && head.revision > claim.revision && head.State.Holder != a.holder {
				stop(errConflict)
				return
			}
		}
	})
	return func() {
		cancel()
		keeper.Wait()
	}
}

// work runs the search and writes how it ended.
func (a *attempt) work(ctx, search context.Context) error {
	request, spent, err := a.resume(ctx)
	if err != nil {
		return a.fail(ctx, err)
	}
	if spent != permoptv1.Limit_LIMIT_UNSPECIFIED {
		return a.end(ctx, permoptv1.JobState_JOB_STATE_DONE, a.job.lastWord(spent, ""))
	}
	saved, err := a.recall(ctx, request.Task)
	if err != nil {
		return a.fail(ctx, err)
	}
	result, err := a.search(ctx, search, request, saved)
	if errors.Is(err, solver.ErrCheckpoint) {
		a.ahead = nil
		result, err = a.search(ctx, search, request, nil)
	}
	if err != nil {
		return a.fail(ctx, err)
	}
	phase, last := permoptv1.JobState_JOB_STATE_DONE, a.continued(wire.Result(result))
	if result.Limit == solver.LimitCancelled {
		switch cause := context.Cause(search); {
		case errors.Is(cause, errDraining):
			return a.handBack(ctx, last)
		case !errors.Is(cause, errCancelled):
			return cause
		}
		phase = permoptv1.JobState_JOB_STATE_CANCELLED
	}
	return a.end(ctx, phase, last)
}
