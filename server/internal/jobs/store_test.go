package jobs

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"google.golang.org/protobuf/proto"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/server/internal/sample"
	"github.com/permopt/permopt/solver"
)

func TestIdempotencyOutlivesTheQueueAndARestart(t *testing.T) {
	h := newHarness(t)
	ids := make([]string, 8)
	var rivals sync.WaitGroup
	for i := range ids {
		rivals.Go(func() { ids[i] = sample.Must(h.create(sample.Sorting(2000), "key")) })
	}
	rivals.Wait()
	if len(slices.Compact(slices.Clone(ids))) != 1 {
		t.Fatalf("one key gave the jobs %q", ids)
	}
	if messages := sample.Must(h.jobs.Info(h.ctx)).State.Msgs; messages != 2 {
		t.Errorf("%d messages, want one spec and one chunk", messages)
	}
	drain, _ := h.work(solver.Solve)
	h.result(ids[0])
	drain()
	h.must(h.restart(h.Config))

	if id := sample.Must(h.create(sample.Sorting(2000), "key")); id != ids[0] || h.get(id).GetState() != done {
		t.Errorf("after the restart: %v", h.get(id))
	}
	_, err := h.create(sample.Sorting(4), "key")
	h.expect(err, ErrKeyReused)
	other := sample.Must(h.Create(h.ctx, "research", &permoptv1.CreateJobRequest{Request: sample.Sorting(4), IdempotencyKey: "key"}))
	if other.GetId() == ids[0] {
		t.Error("two callers share a key")
	}
}

func TestCallersSeeOnlyTheirOwnJobs(t *testing.T) {
	h := newHarness(t)
	id := h.submit(sample.Sorting(3))
	for _, c := range [][2]string{{"research", id}, {"", id}, {"*", id}, {caller, "*"}, {caller, ">"}, {caller, ""}, {caller, id[:22] + ".*"}} {
		_, err := h.Get(h.ctx, c[0], &permoptv1.GetJobRequest{Id: c[1]})
		h.expect(err, ErrNotFound)
		_, err = h.Cancel(h.ctx, c[0], c[1])
		h.expect(err, ErrNotFound)
		h.expect(h.Delete(h.ctx, c[0], c[1]), ErrNotFound)
		h.expect(h.Watch(h.ctx, c[0], c[1], 0, nil), ErrNotFound)
	}
	if page := sample.Must(h.List(h.ctx, "*", nil)); len(page.GetJobs()) != 0 {
		t.Errorf("a stranger sees %v", page)
	}
}

func TestListPagesAndFilters(t *testing.T) {
	h := newHarness(t)
	var ids []string
	for i := range 7 {
		labels := map[string]string{"parity": strconv.Itoa(i % 2), "odd\r\nNats-Rollup: all": "\n"}
		ids = append(ids, sample.Must(h.Create(h.ctx, caller, &permoptv1.CreateJobRequest{Request: sample.Sorting(3), Labels: labels})).GetId())
	}
	sample.Must(h.Cancel(h.ctx, caller, ids[1]))
	sample.Must(h.Cancel(h.ctx, caller, ids[2]))
	for _, c := range []struct {
		filter *permoptv1.ListJobsRequest
		want   []string
	}{
		{&permoptv1.ListJobsRequest{PageSize: 3}, ids},
		{&permoptv1.ListJobsRequest{PageSize: 2, Labels: map[string]string{"parity": "1"}}, []string{ids[1], ids[3], ids[5]}},
		{&permoptv1.ListJobsRequest{State: cancelled, Labels: map[string]string{"parity": "0"}}, ids[2:3]},
		{&permoptv1.ListJobsRequest{Labels: map[string]string{"absent": ""}}, nil},
	} {
		var got []string
		for more := true; more; more = c.filter.PageToken != "" {
			page := sample.Must(h.List(h.ctx, caller, c.filter))
			if size := int(c.filter.PageSize); size > 0 && len(page.GetJobs()) > size {
				t.Errorf("a page of %d", len(page.GetJobs()))
			}
			for _, job := range page.GetJobs() {
				got = append(got, job.GetId())
			}
			c.filter.PageToken = page.GetNextPageToken()
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%v: got %q, want %q", c.filter, got, c.want)
		}
	}

	over, cancel := context.WithCancel(h.ctx)
	cancel()
	_, err := h.List(over, caller, nil)
	h.expect(err, context.Canceled) // and not a list that is cut short
}

func TestLargeRequestsAndEvents(t *testing.T) {
	h := newHarness(t)
	request := sample.Sorting(100_000)
	point := request.GetProblem().GetDomain().GetPermutations().GetValues()
	id := h.submit(request)
	h.work(func(_ context.Context, r solver.Request, _ func(solver.Event) error) (solver.Result, error) {
		best := &solver.Solution{Point: r.Problem.Objectives[0].Expression.Linear}
		return solver.Result{Status: solver.StatusOptimal, Best: best, Multipliers: point}, nil
	})
	if result := h.result(id); !slices.Equal(result.GetBest().GetPoint(), point) || !slices.Equal(result.GetMultipliers(), point) {
		t.Error("the numbers changed on the way")
	}
	if job := sample.Must(h.Get(h.ctx, caller, &permoptv1.GetJobRequest{Id: id, WithRequest: true})); !proto.Equal(job.GetRequest(), request) {
		t.Error("the request changed in the store")
	}
	if page := sample.Must(h.List(h.ctx, caller, nil)); proto.Size(page) > 1000 {
		t.Errorf("a list of one job takes %d bytes", proto.Size(page))
	}
	h.must(h.Delete(h.ctx, caller, id))
	if bytes := h.storedBytes(); bytes != 0 {
		t.Errorf("%d bytes are left", bytes)
	}
}

func TestFullStoreRefusesAndRecovers(t *testing.T) {
	h := newHarness(t, func(c *Config) { c.StoreBytes = 1 << 20 })
	var ids []string
	id, err := h.create(sample.Sorting(2000), "")
	for ; err == nil; id, err = h.create(sample.Sorting(2000), "") {
		ids = append(ids, id)
	}
	h.expect(err, ErrStoreFull)

	// There is room to finish each job that was accepted, but not for all that they have to say.
	drain, _ := h.work(func(_ context.Context, _ solver.Request, emit func(solver.Event) error) (solver.Result, error) {
		return solver.Result{Status: solver.StatusOptimal}, emit(found(false, 1, make([]float64, 2000)...))
	})
	for _, id := range ids {
		if result := h.result(id); result.GetStatus() != permoptv1.Status_STATUS_OPTIMAL {
			t.Fatalf("got %v", result)
		}
	}
	drain()
	config := h.Config
	config.StoreBytes /= 2
	if err := h.restart(config); err == nil || !strings.Contains(err.Error(), "more than the limit") {
		t.Fatalf("a limit below what is stored: got %v", err)
	}
	config.StoreBytes *= 2
	h.must(h.restart(config))
	for _, id := range ids {
		h.must(h.Delete(h.ctx, caller, id))
	}
	h.submit(sample.Sorting(2000))
}

func TestResultWaitsForRoom(t *testing.T) {
	h := newHarness(t, func(c *Config) { c.StoreBytes, c.Lease = 1<<20, time.Minute })
	ballast, id := h.submit(sample.Sorting(50_000)), h.submit(sample.Sorting(3))
	sample.Must(h.Cancel(h.ctx, caller, ballast))
	h.expect(h.append(h.ctx, h.job(id), h.job(id).head.State, &permoptv1.Event{
		Kind: &permoptv1.Event_Result{Result: &permoptv1.Result{Multipliers: make([]float64, 50_000)}},
	}), ErrStoreFull)
	solved := make(chan struct{})
	h.work(func(context.Context, solver.Request, func(solver.Event) error) (solver.Result, error) {
		close(solved)
		return solver.Result{Status: solver.StatusComplete, Multipliers: make([]float64, 50_000)}, nil
	})
	<-solved
	time.Sleep(50 * time.Millisecond)
	h.must(h.Delete(h.ctx, caller, ballast))
	if result := h.result(id); len(result.GetMultipliers()) != 50_000 {
		t.Errorf("got %.200v", result)
	}
}

func TestOneJobCannotFillTheStore(t *testing.T) {
	h := newHarness(t, func(c *Config) { c.JobBytes = 1 << 20 })
	id := h.submit(sample.Listing(12))
	h.work(solver.Solve)
	result := h.result(id)
	if h.get(id).GetState() != failed || !strings.Contains(result.GetError(), "one job") || result.GetCount() == "0" {
		t.Errorf("got %v", result)
	}
}

func TestQueueLimitIsForEachCaller(t *testing.T) {
	h := newHarness(t, func(c *Config) { c.Unfinished = 2 })
	first := sample.Must(h.create(sample.Sorting(3), "key"))
	h.submit(sample.Sorting(3))
	_, err := h.create(sample.Sorting(3), "")
	h.expect(err, ErrQueueFull)
	sample.Must(h.create(sample.Sorting(3), "key"))
	sample.Must(h.Create(h.ctx, "research", &permoptv1.CreateJobRequest{Request: sample.Sorting(3)}))
	sample.Must(h.Cancel(h.ctx, caller, first))
	h.submit(sample.Sorting(3))
}

func TestNewerFormatIsLeftAlone(t *testing.T) {
	h := newHarness(t)
	j := h.job(h.submit(sample.Sorting(3)))
	sample.Must(h.js.Publish(h.ctx, j.subject("log"), []byte(`{"format": 3, "state": "of another shape"}`)))
	_, err := h.Cancel(h.ctx, caller, j.id)
	h.expect(err, ErrNewerFormat)
	_, _, err = h.expire(h.ctx, j.key, time.Now().Add(1000*time.Hour))
	h.expect(err, ErrNewerFormat)
	if page, err := h.List(h.ctx, caller, nil); err != nil || len(page.GetJobs()) != 0 {
		t.Errorf("got %v, %v", page, err)
	}
}

func TestTextsAreLimited(t *testing.T) {
	h := newHarness(t)
	long := strings.Repeat("é", 200)
	for _, r := range []*permoptv1.CreateJobRequest{
		{IdempotencyKey: long}, {Labels: map[string]string{"": "a"}}, {Labels: map[string]string{long: ""}}, {Labels: map[string]string{"a": long}},
	} {
		if _, err := h.Create(h.ctx, caller, r); !errors.As(err, new(*solver.FieldError)) {
			t.Errorf("%.60v: got %v", r, err)
		}
	}
	request := sample.Sorting(3)
	request.Problem.Name = "a" + long
	if name := h.get(h.submit(request)).GetName(); name != request.Problem.Name[:255] {
		t.Errorf("the name is cut to %q", name)
	}
}
