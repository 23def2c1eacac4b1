package jobs

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"go.opentelemetry.io/otel/trace"

	"github.com/permopt/permopt/solver"
)

// A Worker takes jobs from a store's queue and runs them.
type Worker struct {
	*Store
	Slots   int                                               // jobs at once, those that it helps with included
	Acquire func(context.Context) (release func(), err error) // waits for a place to run one
	Spare   func() (release func())                           // takes a place only if one is free, or returns nil
	Lower   func(solver.Options) solver.Options               // applies the server's limits
	Solve   func(context.Context, solver.Request, func(solver.Event) error) (solver.Result, error)
	Tracer  trace.Tracer

	roster roster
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
	running.Go(func() { w.volunteer(ctx, drain) })
	slots := make(chan struct{}, w.Slots)
	for drain.Err() == nil {
		select {
		case slots <- struct{}{}:
		case <-drain.Done():
			return
		}
		item := w.pull(drain, w.offers, pullTimeout)
		if item == nil {
			<-slots
			continue
		}
		running.Go(func() {
			defer func() { <-slots }()
			w.handle(ctx, drain, item)
		})
	}
}

// handle runs the job of an item if that needs a worker. If a place for it is long in coming, it leaves
// the item to other workers, but keeps its turn for the place and then takes whichever item is next.
func (w *Worker) handle(ctx, drain context.Context, item jetstream.Msg) {
	j := w.consider(drain, item)
	if j == nil {
		return
	}
	defer w.roster.enterJob(j.key, w.Slots)()
	waiting := item
	giveUp := time.AfterFunc(w.agreed().Lease/3, func() { _ = waiting.Nak() })
	release, err := w.Acquire(drain)
	kept := giveUp.Stop()
	if err != nil {
		if kept {
			w.answer(drain, item, errDraining)
		}
		return
	}
	defer release()
	if !kept {
		item = w.pull(drain, w.offers, briefPull)
		if item == nil {
			return
		}
		j = w.consider(drain, item)
		if j == nil {
			return
		}
	}
	w.answer(drain, item, (&attempt{Worker: w, job: j, holder: randomName()}).run(ctx, drain, item))
}

// pull returns the next item of a queue, or after the timeout nil.
func (w *Worker) pull(ctx context.Context, queue jetstream.Consumer, timeout time.Duration) jetstream.Msg {
	pulling, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	item, err := queue.Next(jetstream.FetchContext(pulling))
	if err != nil && !errors.Is(err, nats.ErrTimeout) && pulling.Err() == nil {
		w.Noticed(Retry)
		w.warnings.Do(func() { w.Log.Warn("cannot read a queue of work; trying again", "error", err) })
		sleep(ctx, 100*time.Millisecond)
	}
	return item
}

// answer tells the queue how an item ended, which is nil only if its job has finished. A lost answer
// costs only another delivery, and so does none.
func (w *Worker) answer(drain context.Context, item jetstream.Msg, err error) {
	k := keyIn(item.Subject())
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

// consider returns the item's job if that needs a worker. Else it answers the queue and returns nil.
func (w *Worker) consider(drain context.Context, item jetstream.Msg) *job {
	j, err := w.load(drain, keyIn(item.Subject()))
	if err == nil {
		err = w.reasonToLeave(drain, j, item)
	}
	if drain.Err() != nil {
		err = errDraining
	}
	if err != nil {
		w.answer(drain, item, err)
		return nil
	}
	return j
}

func (w *Worker) reasonToLeave(ctx context.Context, j *job, item jetstream.Msg) error {
	switch {
	case j.item() != item.Subject():
		return ErrNotFound
	case j.head.State.finished():
		return errOver
	case w.held(ctx, j): // the lease also runs out when NATS is slow or changes its leader
		return errHeld
	}
	return j.first.Spec.understood()
}
