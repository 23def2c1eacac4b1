package jobs

import (
	"log/slog"
	"testing"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/server/internal/sample"
	"github.com/permopt/permopt/solver"
)

func TestJobIsStoredInTheOldestFormatThatHoldsIt(t *testing.T) {
	h := newHarness(t)
	ranked := sample.Sorting(3)
	ranked.Task = &permoptv1.SolveRequest_Solve{Solve: &permoptv1.SolveTask{Best: 2}}
	for request, want := range map[*permoptv1.CreateJobRequest]int{
		{Request: sample.Sorting(3), Spread: 1}: 1,
		{Request: sample.Sorting(3), Spread: 2}: 2,
		{Request: ranked}:                       2,
	} {
		id := sample.Must(h.Create(h.ctx, caller, request)).GetId()
		sample.Must(h.Cancel(h.ctx, caller, id))
		if j := h.job(id); j.first.Format != want || j.head.Format != want {
			t.Errorf("%v: formats %d and %d, want %d", request, j.first.Format, j.head.Format, want)
		}
	}
}

func TestWorkerLeavesAloneARequestWithFieldsOfALaterRelease(t *testing.T) {
	var log sample.Log
	h := newHarness(t, func(c *Config) { c.Log = slog.New(slog.NewTextHandler(&log, nil)) })
	j := sample.Must(h.insert(h.ctx, key{digest(caller), randomName()}, &spec{Needs: []string{"permopt.v1.Problem.weather"}}, nil))
	h.must(h.offer(h.ctx, j))
	h.work(solver.Solve)
	sample.Eventually(t, "the worker has looked at it", func() bool { return log.Has("weather") })
	if job := h.get(j.id); job.GetState() != queued || job.GetAttempts() != 0 {
		t.Errorf("got %v", job)
	}
}
