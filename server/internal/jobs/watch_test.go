package jobs

import (
	"slices"
	"sync"
	"testing"

	"google.golang.org/protobuf/proto"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/server/internal/sample"
	"github.com/permopt/permopt/solver"
)

// logged returns a cancelled job with that many bounds, among entries without events and those of
// another job.
func (h *harness) logged(bounds int) string {
	j, other := h.job(h.submit(sample.Sorting(3))), h.job(h.submit(sample.Sorting(3)))
	for i := range bounds {
		h.must(h.append(h.ctx, j, j.head.State, &permoptv1.Event{Kind: &permoptv1.Event_Bound{Bound: &permoptv1.Bound{Value: float64(i)}}}))
		for range i % 3 {
			h.must(h.append(h.ctx, j, j.head.State, nil))
			h.must(h.append(h.ctx, other, other.head.State, nil))
		}
	}
	sample.Must(h.Cancel(h.ctx, caller, j.id))
	return j.id
}

func TestWatchResumesAnywhere(t *testing.T) {
	h := newHarness(t)
	id := h.logged(12)
	all := sample.Must(sample.Collect(h.watch(id, 0)))
	for after := range len(all) + 2 {
		var got []*permoptv1.Event
		for event, err := range h.watch(id, uint64(after)) {
			h.must(err)
			got = append(got, event)
		}
		if !slices.EqualFunc(got, all[min(after, len(all)):], func(a, b *permoptv1.Event) bool { return proto.Equal(a, b) }) {
			t.Errorf("after %d: got %v", after, got)
		}
	}
}

func TestNewsNamesTheEntry(t *testing.T) {
	h := newHarness(t)
	j := h.job(h.submit(sample.Sorting(3)))
	tail := sample.Must(h.follow(j.news()))
	defer tail.close()
	h.must(h.append(h.ctx, j, j.head.State, nil))
	if !tail.wait(h.ctx, sample.Timeout) || tail.announced.Load() != j.head.revision {
		t.Errorf("announced %d, stored %d", tail.announced.Load(), j.head.revision)
	}
}

func TestWatchReportsAHole(t *testing.T) {
	h := newHarness(t)
	j := h.job(h.logged(4))
	h.must(h.jobs.DeleteMsg(h.ctx, sample.Must(h.read(h.ctx, j.subject("log"), 1)).revision))
	_, err := sample.Collect(h.watch(j.id, 0))
	h.expect(err, ErrDamaged)
}

func TestWatchOfADeletedJobEnds(t *testing.T) {
	h := newHarness(t)
	id := h.logged(4)
	var last error
	for event, err := range h.watch(id, 0) {
		last = err
		if event.GetSequence() == 1 {
			h.must(h.Delete(h.ctx, caller, id))
		}
	}
	h.expect(last, ErrNotFound)
}

// A stream allows a thousand consumers, and one that is not deleted stays.
func TestWatchersTakeNoConsumers(t *testing.T) {
	h := newHarness(t)
	count := 1100
	if testing.Short() {
		count = 50
	}
	id, before := h.submit(sample.Sorting(3)), h.conn.NumSubscriptions()
	var watchers sync.WaitGroup
	for range count {
		watchers.Go(func() {
			if _, err := sample.Collect(h.watch(id, 0)); err != nil {
				t.Error(err)
			}
		})
	}
	sample.Eventually(t, "all are watching", func() bool { return h.conn.NumSubscriptions() >= before+count })
	if consumers := sample.Must(h.jobs.Info(h.ctx)).State.Consumers; consumers != 0 {
		t.Errorf("%d consumers", consumers)
	}
	drain, _ := h.work(solver.Solve)
	watchers.Wait()
	drain()
	sample.Eventually(t, "no subscription is left", func() bool { return h.conn.NumSubscriptions() == before })
}
