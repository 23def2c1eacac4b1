package jobs

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/server/internal/sample"
	"github.com/permopt/permopt/solver"
)

func (h *harness) createAs(name string, request *permoptv1.SolveRequest) (string, error) {
	job, err := h.Create(h.ctx, name, &permoptv1.CreateJobRequest{Request: request})
	return job.GetId(), err
}

func TestCallersTakeTurns(t *testing.T) {
	h := newHarness(t)
	h.slots = 1
	for _, name := range strings.Split("aaaaabbc", "") {
		request := sample.Sorting(3)
		request.Options = &permoptv1.Options{Seed: uint64(name[0])}
		sample.Must(h.createAs(name, request))
	}
	started := make(chan string, 8)
	h.work(func(_ context.Context, r solver.Request, _ func(solver.Event) error) (solver.Result, error) {
		started <- string(rune(r.Options.Seed))
		return solver.Result{Status: solver.StatusOptimal}, nil
	})
	order := ""
	for range cap(started) {
		order += <-started
	}
	if order != "abcabaaa" {
		t.Errorf("the jobs started in the order %s", order)
	}
}

func TestCancellingTheFirstOfALineGivesTheNextItsTurn(t *testing.T) {
	h := newHarness(t)
	first, second := h.submit(sample.Sorting(3)), h.submit(sample.Sorting(3))
	sample.Must(h.Cancel(h.ctx, caller, first))
	if status := sample.Must(h.Check(h.ctx)); status.Unfinished != 1 || status.OldestQueued <= 0 {
		t.Errorf("with one job queued: %+v", status)
	}
	h.work(solver.Solve)
	h.result(second)
	if status := sample.Must(h.Check(h.ctx)); status.OldestQueued != 0 {
		t.Errorf("with none: %+v", status)
	}
}

func TestCallsAtOnceKeepToTheLimitOnJobs(t *testing.T) {
	h := newHarness(t, func(c *Config) { c.Unfinished = 5 })
	var admitted atomic.Int64
	var calls sync.WaitGroup
	for range 200 {
		calls.Go(func() {
			_, err := h.create(sample.Sorting(3), "")
			if err == nil {
				admitted.Add(1)
			} else if !errors.Is(err, ErrQueueFull) {
				t.Error(err)
			}
		})
	}
	calls.Wait()
	if admitted.Load() != 5 {
		t.Errorf("%d jobs were admitted", admitted.Load())
	}
}

func TestEachCallerHasAShareOfTheStore(t *testing.T) {
	h := newHarness(t, func(c *Config) { c.StoreBytes, c.CallerBytes = 1<<20, 0 })
	var ids []string
	id, err := h.create(sample.Sorting(2000), "")
	for ; err == nil; id, err = h.create(sample.Sorting(2000), "") {
		ids = append(ids, id)
	}
	h.expect(err, ErrStoreFull)
	sample.Must(h.createAs("research", sample.Sorting(2000)))

	// The count outlives this node, and the audit restores one that is lost.
	for _, mend := range []func(){func() { sample.Must(h.Check(h.ctx)) }, func() { h.must(h.usage.Purge(h.ctx)); h.audit() }} {
		mend()
		h.must(h.restart(h.Config))
		_, err = h.create(sample.Sorting(2000), "")
		h.expect(err, ErrStoreFull)
	}
	sample.Must(h.Cancel(h.ctx, caller, ids[0]))
	h.must(h.Delete(h.ctx, caller, ids[0]))
	h.submit(sample.Sorting(2000))

	// Nor can its events take the rest.
	j := sample.Must(h.find(h.ctx, "research", sample.Must(h.createAs("research", sample.Listing(12)))))
	h.must(h.roomForEvent(h.ctx, j, 400_000))
	if err := h.roomForEvent(h.ctx, j, 500_000); err == nil || !strings.Contains(err.Error(), "this caller") {
		t.Errorf("got %v", err)
	}
}

func TestResultsThatFillTheStoreEndEveryJob(t *testing.T) {
	var log sample.Log
	h := newHarness(t, func(c *Config) {
		c.StoreBytes, c.Lease, c.Log = 1<<20, 200*time.Millisecond, slog.New(slog.NewTextHandler(&log, nil))
	})
	var ids []string
	for range 8 {
		ids = append(ids, h.submit(sample.Sorting(3)))
	}
	h.work(func(context.Context, solver.Request, func(solver.Event) error) (solver.Result, error) {
		return solver.Result{Status: solver.StatusOptimal, Best: &solver.Solution{Point: make([]float64, 25_000), Objectives: []float64{7}}}, nil
	})
	states := map[permoptv1.JobState]int{}
	for _, id := range ids {
		result, state := h.result(id), h.get(id).GetState()
		states[state]++
		if objective(result.GetBest()) != 7 || (state == failed) != strings.Contains(result.GetError(), "no room") {
			t.Errorf("%v with %.200v", state, result)
		}
	}
	if states[done] != 5 || states[failed] != 3 || !log.Has("waits for room") {
		t.Errorf("got %v, and the log\n%s", states, log.String())
	}
}

func TestAdminReachesEveryJob(t *testing.T) {
	h := newHarness(t, func(c *Config) { c.Admins = []string{"root"} })
	ids := []string{h.submit(sample.Sorting(3)), sample.Must(h.createAs("research", sample.Sorting(3)))}
	all := &permoptv1.ListJobsRequest{AllCallers: true}
	_, err := h.List(h.ctx, caller, all)
	h.expect(err, ErrNotAdmin)
	var names []string
	for _, job := range sample.Must(h.List(h.ctx, "root", all)).GetJobs() {
		names = append(names, job.GetCaller())
	}
	if own := sample.Must(h.List(h.ctx, "root", nil)); !slices.Equal(names, []string{caller, "research"}) || len(own.GetJobs()) != 0 {
		t.Errorf("all: %q; own: %v", names, own)
	}
	for _, id := range ids {
		sample.Must(h.Cancel(h.ctx, "root", id))
		h.must(h.Watch(h.ctx, "root", id, 0, yielder(func(*permoptv1.Event, error) bool { return true })))
		h.must(h.Delete(h.ctx, "root", id))
		h.expect(h.Delete(h.ctx, "root", id), ErrNotFound)
	}
	if h.storedBytes() != 0 {
		t.Errorf("%d bytes are left", h.storedBytes())
	}
}
