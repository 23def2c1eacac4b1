package jobs

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"google.golang.org/protobuf/types/known/durationpb"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/server/internal/sample"
	"github.com/permopt/permopt/solver"
)

func TestTakeoverGoesOnFromWhatIsKnown(t *testing.T) {
	h := newHarness(t)
	request := sample.Sorting(3)
	request.Options = &permoptv1.Options{TimeLimit: durationpb.New(time.Minute), NodeLimit: 1000}
	id := h.submit(request)
	progress := solver.Event{Elapsed: 20 * time.Second, Progress: &solver.Progress{Nodes: 300}}
	_, crash := h.work(stuck(found(false, 14, 1, 2, 3), found(false, 11, 2, 3, 1), bound(9), progress))
	h.awaitEvents(id, 4)
	crash()

	h.work(func(ctx context.Context, r solver.Request, emit func(solver.Event) error) (solver.Result, error) {
		task := r.Task.(solver.Optimize)
		if !slices.Equal(task.Hint, []float64{2, 3, 1}) || *task.ProvenBound != 9 || r.Options.TimeLimit != 40*time.Second || r.Options.NodeLimit != 700 {
			t.Errorf("resumed with %+v and %+v", task, r.Options)
		}
		if err := errors.Join(emit(bound(5)), emit(found(false, 13, 2, 1, 3))); err != nil { // old news
			return solver.Result{}, err
		}
		return solver.Solve(ctx, r, emit)
	})
	events := sample.Must(sample.Collect(h.watch(id, 0)))
	if attempt := events[4].GetAttempt(); attempt.GetNumber() != 2 || attempt.GetResendsFinal() {
		t.Errorf("the fifth event is %v", events[4])
	}
	for _, event := range events[4:] {
		if items := event.GetSolutions().GetItems(); len(items) > 0 && objective(items[0]) > 11 {
			t.Errorf("a step back: %v", event)
		}
	}
	if result := h.get(id).GetResult(); result.GetStatus() != permoptv1.Status_STATUS_OPTIMAL || objective(result.GetBest()) != 10 || result.GetStatistics().GetNodes() < 300 {
		t.Errorf("got %v", result)
	}
}

func TestTakeoverSaysThatFinalSolutionsComeAgain(t *testing.T) {
	h := newHarness(t)
	id := h.submit(sample.Listing(3))
	_, crash := h.work(stuck(found(true, 14, 1, 2, 3)))
	h.awaitEvents(id, 1)
	crash()
	h.work(solver.Solve)
	events, listed := sample.Must(sample.Collect(h.watch(id, 0))), 0
	for _, event := range events[2:] {
		listed += len(event.GetSolutions().GetItems())
	}
	if !events[1].GetAttempt().GetResendsFinal() || listed != 6 || h.get(id).GetResult().GetCount() != "6" {
		t.Errorf("got %v", events)
	}
}

func TestTakeoverSendsTheBestFewAgain(t *testing.T) {
	h := newHarness(t)
	request := sample.Sorting(3)
	request.Task = &permoptv1.SolveRequest_Solve{Solve: &permoptv1.SolveTask{Best: 3}}
	id := h.submit(request)
	_, crash := h.work(stuck(found(false, 10, 3, 2, 1), bound(10), found(true, 10, 3, 2, 1)))
	h.awaitEvents(id, 3)
	crash()
	h.work(solver.Solve)
	events := h.events(id)
	want := map[string]int{"[3 2 1]": 1, "[2 3 1]": 1, "[3 1 2]": 1}
	if !resends(events) || !maps.Equal(sample.Finals(events), want) || h.get(id).GetResult().GetCount() != "3" {
		t.Errorf("got %v", events)
	}
}

func TestTakeoverWithNoTimeLeft(t *testing.T) {
	h := newHarness(t)
	request := sample.Sorting(3)
	request.Options = &permoptv1.Options{TimeLimit: durationpb.New(time.Second)}
	id := h.submit(request)
	drain, _ := h.work(stuck(found(false, 11, 2, 3, 1), bound(9)))
	h.awaitEvents(id, 2)
	drain()
	h.work(stuck())
	checkKept(t, h.result(id), permoptv1.Limit_LIMIT_TIME)
}

func checkKept(t *testing.T, result *permoptv1.Result, limit permoptv1.Limit) {
	t.Helper()
	if result.GetStatus() != permoptv1.Status_STATUS_FEASIBLE || result.GetLimit() != limit ||
		!slices.Equal(result.GetBest().GetPoint(), []float64{2, 3, 1}) || result.GetBound() != 9 || result.GetGap() != 2 {
		t.Errorf("the best point and the bound are not kept: %v", result)
	}
}

func TestCancel(t *testing.T) {
	for name, leave := range map[string]func(drain, crash func()){
		"running":     func(_, _ func()) {},
		"handed back": func(drain, _ func()) { drain() },
		"worker lost": func(_, crash func()) { crash() },
	} {
		t.Run(name, func(t *testing.T) {
			h := newHarness(t)
			id := h.submit(sample.Sorting(3))
			drain, crash := h.work(stuck(found(false, 11, 2, 3, 1), bound(9)))
			h.awaitEvents(id, 2)
			h.expect(h.Delete(h.ctx, caller, id), ErrUnfinished)
			leave(drain, crash)
			for range 2 {
				if job := sample.Must(h.Cancel(h.ctx, caller, id)); job.GetState() != cancelled {
					t.Errorf("got %v", job)
				}
				checkKept(t, h.result(id), permoptv1.Limit_LIMIT_CANCELLED)
			}
		})
	}
}

func TestCancelRacesWithTheStart(t *testing.T) {
	h := newHarness(t)
	h.work(stuck(bound(1), bound(2)))
	for i := range 30 {
		id := h.submit(sample.Sorting(3))
		time.Sleep(time.Duration(i) * 100 * time.Microsecond)
		sample.Must(h.Cancel(h.ctx, caller, id))
		if result := h.result(id); result.GetLimit() != permoptv1.Limit_LIMIT_CANCELLED {
			t.Fatalf("got %v", result)
		}
	}
}

// NATS counts every delivery, and can lose the count. Only a lost worker should count.
func TestOnlyLossesCountAsAttempts(t *testing.T) {
	h := newHarness(t, func(c *Config) { c.Attempts = 2 })
	id := h.submit(sample.Sorting(3))
	for attempt := int32(1); attempt <= 6; attempt++ {
		drain, crash := h.work(stuck())
		sample.Eventually(t, "a worker has the job", func() bool { return h.get(id).GetAttempts() == attempt })
		if attempt <= 4 {
			drain()
			if job := h.get(id); job.GetState() != queued {
				t.Fatalf("after a drain: %v", job)
			}
			continue
		}
		crash()
		h.must(h.queue.DeleteConsumer(h.ctx, "workers"))
		h.must(h.restart(h.Config))
	}
	h.work(stuck())
	if result := h.result(id); h.get(id).GetState() != failed || !strings.Contains(result.GetError(), "lost 2 times") {
		t.Errorf("got %v", h.get(id))
	}
}

func TestLiveWorkerKeepsAJobThatIsOfferedAgain(t *testing.T) {
	h := newHarness(t, func(c *Config) { c.Lease = time.Minute })
	id := h.submit(sample.Sorting(3))
	h.work(stuck(bound(1)))
	h.awaitEvents(id, 1)
	h.must(h.dequeue(h.ctx, h.job(id)))
	h.must(h.enqueue(h.ctx, h.job(id)))
	sample.Eventually(t, "it is offered again", func() bool { return sample.Must(h.offers.Info(h.ctx)).Delivered.Consumer == 2 })
	later := h.submit(sample.Sorting(3)) // gets the second slot only once the offer is turned down
	h.awaitEvents(later, 1)
	if job := h.get(id); job.GetAttempts() != 1 || job.GetState() != running {
		t.Errorf("got %v", job)
	}
}

func TestStaleWorkerWritesNothing(t *testing.T) {
	h := newHarness(t)
	id := sample.Must(h.create(sample.Sorting(3), "key"))
	item := sample.Must(h.offers.Next())
	stale := &attempt{Worker: &Worker{Store: h.Store}, job: h.job(id), holder: "stale"}
	unclaimed := h.job(id)
	h.must(stale.claim(h.ctx))
	_, crash := h.work(stuck(bound(9)))
	h.awaitEvents(id, 2)
	before := h.job(id).head.revision
	h.expect(stale.record(h.ctx, &permoptv1.Event{Kind: &permoptv1.Event_Bound{Bound: &permoptv1.Bound{Value: 99}}}), errConflict)
	h.expect(stale.handBack(h.ctx, &permoptv1.Event{}), errConflict)
	h.expect(stale.fail(h.ctx, errors.New("boom")), errConflict)
	if h.job(id).head.revision != before {
		t.Error("the log has changed")
	}

	// Even its acknowledgement, which NATS accepts, does not lose the job.
	h.must(item.DoubleAck(h.ctx))
	crash()
	h.audit()
	drain, _ := h.work(solver.Solve)
	h.result(id)
	drain()

	// Nor can it bring a deleted job back, or write to the next one of that id.
	h.must(h.Delete(h.ctx, caller, id))
	h.expect(h.append(h.ctx, unclaimed, unclaimed.head.State, nil), ErrNotFound)
	sample.Must(h.create(sample.Sorting(3), "key"))
	h.expect(h.append(h.ctx, unclaimed, unclaimed.head.State, nil), ErrNotFound)
}

func TestSilentSearchNoticesThatItIsReplaced(t *testing.T) {
	h := newHarness(t)
	id, stopped := h.submit(sample.Sorting(3)), make(chan struct{})
	h.work(func(ctx context.Context, r solver.Request, emit func(solver.Event) error) (solver.Result, error) {
		defer close(stopped)
		return stuck(bound(1))(ctx, r, emit)
	})
	h.awaitEvents(id, 1)
	h.must(h.conclude(h.ctx, h.job(id)))
	select {
	case <-stopped:
	case <-h.ctx.Done():
		t.Fatal("the search goes on")
	}
	h.result(id)
}

func TestWriterKnowsItsOwnEntry(t *testing.T) {
	h := newHarness(t)
	j := h.job(h.submit(sample.Sorting(3)))
	unaware := *j
	h.must(h.append(h.ctx, j, j.head.State, nil))
	entry := &record{Nonce: j.head.Nonce}
	h.must(h.recognize(h.ctx, &unaware, entry))
	if entry.revision != j.head.revision {
		t.Errorf("revision %d, want %d", entry.revision, j.head.revision)
	}
}

func TestSolverErrorFailsTheJobAtOnce(t *testing.T) {
	h := newHarness(t)
	id := h.submit(sample.Sorting(3))
	h.work(func(context.Context, solver.Request, func(solver.Event) error) (solver.Result, error) {
		return solver.Result{}, errors.New("solver panicked: boom\ngoroutine 1")
	})
	if result := h.result(id); result.GetError() != "solver panicked: boom" || h.get(id).GetAttempts() != 1 {
		t.Errorf("got %v", h.get(id))
	}
}
