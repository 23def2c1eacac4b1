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
	Slots   int                                               // jobs at once
	Acquire func(context.Context) (release func(), err error) // waits for a place to run one
	Lower   func(solver.Options) solver.Options               // applies the server's limits
	Solve   func(context.Context, solver.Request, func(solver.Event) error) (solver.Result, error)
	Tracer  trace.Tracer
}

const pullTimeout = 3 * time.Second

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
		item := w.pull(drain)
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

// pull returns the next item of the queue, or after a while nil.
func (w *Worker) pull(ctx context.Context) jetstream.Msg {
	ctx, cancel := context.WithTimeout(ctx, pullTimeout)
	defer cancel()
	item, err := w.offers.Next(jetstream.FetchContext(ctx))
	if err != nil && !errors.Is(err, nats.ErrTimeout) {
		sleep(ctx, 100*time.Millisecond) // NATS is away, which the connection logs
	}
	return item
}

// handle answers the queue for one item. A lost answer costs only another delivery, and so does none.
func (w *Worker) handle(ctx, drain context.Context, item jetstream.Msg) {
	k := keyIn(item.Subject())
	err := w.take(ctx, drain, k, item)
	switch {
	case err == nil, errors.Is(err, ErrNotFound):
		// NATS takes this from any worker, however stale. It is safe because the job is over.
		_ = item.Ack()
	case errors.Is(err, errDraining), errors.Is(err, errBusy):
		_ = item.Nak()
	case errors.Is(err, errHeld):
	case errors.Is(err, errConflict):
		w.Log.Info("job taken from this worker", "job", k.id)
	default:
		w.Log.Warn("job left in the queue", "job", k.id, "error", err)
	}
}

// Why a worker does not see a job to its end.
var (
	errDraining = errors.New("the worker is shutting down")
	errBusy     = errors.New("the worker has no place for the job")
	errHeld     = errors.New("another worker is running the job")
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
		return nil
	case w.tell(ctx, j, wordPing):
		// The lease also runs out when NATS is slow or changes its leader.
		return errHeld
	}
	waiting, cancel := context.WithTimeout(drain, w.Lease/3)
	defer cancel()
	release, err := w.Acquire(waiting)
	if err != nil {
		<-waiting.Done() // or the item would spin between the queue and a full pool
		return errBusy
	}
	defer release()
	return (&attempt{Worker: w, job: j, holder: randomName()}).run(ctx, drain, item)
}
