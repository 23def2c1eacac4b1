package jobs

import (
	"errors"
	"maps"
	"strings"
	"testing"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/server/internal/sample"
	"github.com/permopt/permopt/solver"
)

func (h *harness) spread(request *permoptv1.SolveRequest, workers int32) string {
	return sample.Must(h.Create(h.ctx, caller, &permoptv1.CreateJobRequest{Request: request, Spread: workers})).GetId()
}

func (h *harness) events(id string) []*permoptv1.Event {
	return sample.Must(sample.Collect(h.watch(id, 0)))
}

// undisturbed returns the events of a request on one worker.
func (h *harness) undisturbed(request *permoptv1.SolveRequest) []*permoptv1.Event {
	drain, _ := h.work(solver.Solve)
	defer drain()
	return h.events(h.submit(request))
}

func (h *harness) checkSame(got, want []*permoptv1.Event) {
	h.t.Helper()
	a, b := got[len(got)-1].GetResult(), want[len(want)-1].GetResult()
	if a.GetStatus() != b.GetStatus() || a.GetCount() != b.GetCount() || a.GetBound() != b.GetBound() || !maps.Equal(sample.Finals(got), sample.Finals(want)) {
		h.t.Errorf("got %v with %d points, want %v", a, len(sample.Finals(got)), b)
	}
}

func TestSpreadJobsGiveTheSameAnswers(t *testing.T) {
	h := newHarness(t)
	h.slots = 1
	requests := []*permoptv1.SolveRequest{sample.Layout(14, 1), sample.Banded(12, 300, false), sample.Banded(12, 300, true)}
	if testing.Short() { // the race detector makes these last as long
		requests = []*permoptv1.SolveRequest{sample.Layout(12, 1), sample.Banded(11, 300, false), sample.Banded(11, 300, true)}
	}
	var wants [][]*permoptv1.Event
	for _, request := range requests {
		wants = append(wants, h.undisturbed(request))
	}
	for range 4 {
		h.work(solver.Solve)
	}
	most := int32(0)
	for i, request := range requests {
		id := h.spread(request, 3)
		h.checkSame(h.events(id), wants[i])
		most = max(most, h.get(id).GetWorkers())
	}
	if most < 2 && !testing.Short() || most > 3 {
		t.Errorf("at most %d workers", most)
	}
}

func TestJobThatCannotBeSplitSaysSo(t *testing.T) {
	h := newHarness(t)
	h.work(solver.Solve)
	bounding := sample.Sorting(3)
	bounding.Task = &permoptv1.SolveRequest_Bound{Bound: &permoptv1.BoundTask{}}
	for want, request := range map[string]*permoptv1.SolveRequest{"only solve": bounding, "no tree": sample.Sorting(2000)} {
		id := h.spread(request, 4)
		h.result(id)
		if job := h.get(id); !strings.Contains(job.GetSpreadNote(), want) || job.GetWorkers() != 1 || job.GetSpread() != 4 {
			t.Errorf("got %.300v", job)
		}
	}
	_, err := h.Create(h.ctx, caller, &permoptv1.CreateJobRequest{Request: bounding, Spread: maxSpread + 1})
	if !errors.As(err, new(*solver.FieldError)) {
		t.Errorf("got %v", err)
	}
}
