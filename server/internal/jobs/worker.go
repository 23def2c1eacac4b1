package jobs

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"go.opentelemetry.io/otel/trace"

	"github.com/permopt/permopt/server/internal/wire"
	"github.com/permopt/permopt/solver"
)

// A Worker takes jobs from a store's queue and runs them.
type Worker struct {
	*Store
	Slots   int                                               // jobs at once
	Acquire func(context.Context) (release func(), err error) // waits for a place to run one
	Lower   func(solver.Options) solver.Options               // applies the server's limits
	Solve   func(context.Context, solver.Request, func(solver.Event) error) (solver.Result, error)
	Tracer  trace.Tracer
}

const (
	pullTimeout = 3 * time.Second
	briefPull   = 250 * time.Millisecond // while it holds a place that Solve calls wait for
)

// Run works until drain ends, hands back the jobs that it holds, and returns. The end of ctx
// makes it drop them instead, as a crash would.
func (w *Worker) Run(ctx, drain context.Context) {
	var running sync.WaitGroup
	defer running.Wait()
	slots := make(chan struct{}, w.Slots)
	for drain.Err() == nil {
		select {
		case slots <- struct{}{}:
		case <-drain.Done():
			return
		}
		item, release := w.next(drain)
		if item == nil {
			<-slots
			continue
		}
		running.Go(func() {
			defer func() { <-slots }()
			w.handle(ctx, drain, item, release)
		})
	}
}

// next returns an item of the queue with a place to run its job, or after a while nil. If the place
// is long in coming, it leaves the item to other workers but keeps its turn for the place.
func (w *Worker) next(ctx context.Context) (item jetstream.Msg, release func()) {
	item = w.pull(ctx, pullTimeout)
	if item == nil {
		return nil, nil
	}
	waiting := item
	giveUp := time.AfterFunc(w.agreed().Lease/3, func() { _ = waiting.Nak() })
	release, err := w.Acquire(ctx)
	kept := giveUp.Stop()
	switch {
	case err != nil && kept:
		_ = item.Nak()
		return nil, nil
	case err != nil:
		return nil, nil
	case !kept:
		item = w.pull(ctx, briefPull)
	}
	if item == nil {
		release()
	}
	return item, release
}

// pull returns the next item of the queue, or after the timeout nil.
func (w *Worker) pull(ctx context.Context, timeout time.Duration) jetstream.Msg {
	pulling, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	item, err := w.offers.Next(jetstream.FetchContext(pulling))
	if err != nil && !errors.Is(err, nats.ErrTimeout) && pulling.Err() == nil {
		w.Noticed(Retry)
		w.warnings.Do(func() { w.Log.Warn("cannot read the queue of jobs; trying again", "error", err) })
		sleep(ctx, 100*time.Millisecond)
	}
	return item
}

// handle answers the queue for one item. A lost answer costs only another delivery, and so does none.
func (w *Worker) handle(ctx, drain context.Context, item jetstream.Msg, release func()) {
	k := keyIn(item.Subject())
	err := w.take(ctx, drain, k, item)
	release()
	switch {
	case err == nil:
		// NATS takes this from any worker, however stale. It is safe because the job is over.
		_ = item.Ack()
	case errors.Is(err, ErrNotFound), errors.Is(err, ErrDamaged), errors.Is(err, errOver):
		// The job may have ended before its start could give the next of its line a turn.
		if k.owner == nobody || w.advance(drain, k.owner) == nil {
			_ = item.Ack()
		}
	case errors.Is(err, errDraining):
		_ = item.Nak()
	case errors.Is(err, errHeld):
	case errors.Is(err, errConflict):
		w.Log.Info("job taken from this worker", "job", k.id)
	default:
		w.Noticed(Retry)
		w.Log.Warn("job left in the queue", "job", k.id, "error", err)
	}
}

// Why a worker does not see a job to its end.
var (
	errDraining = errors.New("the worker is shutting down")
	errHeld     = errors.New("another worker is running the job")
	errOver     = errors.New("the job has finished")
)

// take runs the item's job if it needs a worker. It returns nil only if the job has finished.
func (w *Worker) take(ctx, drain context.Context, k key, item jetstream.Msg) error {
	j, err := w.load(drain, k)
	switch {
	case drain.Err() != nil:
		return errDraining
	case err != nil:
		return err
	case j.item() != item.Subject():
		return ErrNotFound
	case j.head.State.finished():
		return errOver
	}
	for _, need := range j.first.Spec.Needs {
		if !wire.Knows(need) {
			return fmt.Errorf("%w (it uses %.100q)", ErrNewerFormat, need)
		}
	}
	// The lease also runs out when NATS is slow or changes its leader.
	if w.held(ctx, j) {
		return errHeld
	}
	return (&attempt{Worker: w, job: j, holder: randomName()}).run(ctx, drain, item)
}
