package jobs

import (
	"context"
	"errors"
	"iter"
	"log/slog"
	"math"
	"sync"
	"testing"
	"time"

	"go.opentelemetry.io/otel/trace/noop"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/server/internal/broker"
	"github.com/permopt/permopt/server/internal/sample"
	"github.com/permopt/permopt/solver"
)

const (
	caller    = "planning"
	queued    = permoptv1.JobState_JOB_STATE_QUEUED
	running   = permoptv1.JobState_JOB_STATE_RUNNING
	done      = permoptv1.JobState_JOB_STATE_DONE
	cancelled = permoptv1.JobState_JOB_STATE_CANCELLED
	failed    = permoptv1.JobState_JOB_STATE_FAILED
)

// A harness is a store on an embedded NATS.
type harness struct {
	*Store
	t      *testing.T
	ctx    context.Context
	dir    string
	broker *broker.Conn
	slots  int // of each worker
}

func newHarness(t *testing.T, changes ...func(*Config)) *harness {
	t.Parallel()
	return openHarness(t, changes...)
}

func openHarness(t *testing.T, changes ...func(*Config)) *harness {
	config := Config{
		Log: slog.New(slog.DiscardHandler), Finished: func(permoptv1.JobState) {},
		Noticed:     func(Incident) {},
		Settings:    Settings{StoreBytes: math.MaxInt64, Retention: time.Hour, Lease: 600 * time.Millisecond},
		CallerBytes: math.MaxInt64, JobBytes: math.MaxInt64, Unfinished: 1000, Attempts: 100,
	}
	for _, change := range changes {
		change(&config)
	}
	ctx, cancel := context.WithTimeout(context.Background(), 2*sample.Timeout)
	h := &harness{t: t, ctx: ctx, dir: t.TempDir(), slots: 2}
	t.Cleanup(func() {
		cancel()
		h.broker.Close()
	})
	h.must(h.restart(config))
	return h
}

func (h *harness) restart(config Config) (err error) {
	if h.broker != nil {
		h.broker.Close()
	}
	h.broker = sample.Must(broker.Embed(h.dir, config.Log))
	h.Store, err = Open(h.ctx, h.broker.Conn, config)
	return err
}

func (h *harness) must(err error) {
	h.t.Helper()
	h.expect(err, nil)
}

func (h *harness) expect(err, want error) {
	h.t.Helper()
	if !errors.Is(err, want) {
		h.t.Fatalf("got error %v, want %v", err, want)
	}
}

func (h *harness) create(request *permoptv1.SolveRequest, idempotencyKey string) (string, error) {
	job, err := h.Create(h.ctx, caller, &permoptv1.CreateJobRequest{Request: request, IdempotencyKey: idempotencyKey})
	return job.GetId(), err
}

func (h *harness) submit(request *permoptv1.SolveRequest) string {
	return sample.Must(h.create(request, ""))
}

func (h *harness) get(id string) *permoptv1.Job {
	return sample.Must(h.Get(h.ctx, caller, &permoptv1.GetJobRequest{Id: id}))
}

func (h *harness) job(id string) *job { return sample.Must(h.find(h.ctx, caller, id)) }

func (h *harness) audit() { h.must((&auditor{Store: h.Store}).audit(h.ctx)) }

func (h *harness) storedBytes() uint64 { return sample.Must(h.jobs.Info(h.ctx)).State.Bytes }

func (h *harness) awaitEvents(id string, count uint64) {
	sample.Eventually(h.t, "the events are stored", func() bool { return h.get(id).GetLastSequence() >= count })
}

// yielder adapts a loop's body to a Watcher.
type yielder func(*permoptv1.Event, error) bool

var errEnough = errors.New("enough")

func (yielder) Found() error { return nil }

func (y yielder) Send(event *permoptv1.Event) error {
	if !y(event, nil) {
		return errEnough
	}
	return nil
}

func (h *harness) watch(id string, after uint64) iter.Seq2[*permoptv1.Event, error] {
	return func(yield func(*permoptv1.Event, error) bool) {
		if err := h.Watch(h.ctx, caller, id, after, yielder(yield)); err != nil && !errors.Is(err, errEnough) {
			yield(nil, err)
		}
	}
}

func (h *harness) result(id string) *permoptv1.Result {
	h.t.Helper()
	return sample.Result(h.t, h.watch(id, 0))
}

type script = func(context.Context, solver.Request, func(solver.Event) error) (solver.Result, error)

// work starts a worker, which drain stops in good order and crash without a word.
func (h *harness) work(solve script) (drain, crash func()) {
	worker := &Worker{
		Store: h.Store, Slots: h.slots, Solve: solve, Tracer: noop.Tracer{},
		Acquire: func(context.Context) (func(), error) { return func() {}, nil },
		Spare:   func() func() { return func() {} },
		Lower:   func(o solver.Options) solver.Options { return o },
	}
	alive, kill := context.WithCancel(h.ctx)
	working, stop := context.WithCancel(alive)
	var group sync.WaitGroup
	group.Go(func() { worker.Run(alive, working) })
	drain = func() { stop(); group.Wait() }
	crash = func() { kill(); group.Wait() }
	h.t.Cleanup(crash)
	return drain, crash
}

// stuck is a search that emits the events, and then finds nothing more until it is stopped.
func stuck(events ...solver.Event) script {
	return func(ctx context.Context, _ solver.Request, emit func(solver.Event) error) (solver.Result, error) {
		for _, event := range events {
			if err := emit(event); err != nil {
				return solver.Result{}, err
			}
		}
		<-ctx.Done()
		return solver.Result{Status: solver.StatusUnknown, Limit: solver.LimitCancelled, Elapsed: 2 * time.Second}, nil
	}
}

func bound(value float64) solver.Event { return solver.Event{Bound: &solver.Bound{Value: value}} }

func found(final bool, value float64, point ...float64) solver.Event {
	return solver.Event{Solutions: &solver.Solutions{Final: final, Items: []solver.Solution{{Point: point, Objectives: []float64{value}}}}}
}
