package jobs

import (
	"context"
	"errors"
	"reflect"
	"slices"
	"strconv"
	"sync/atomic"
	"testing"
	"time"

	"google.golang.org/protobuf/proto"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/server/internal/sample"
	"github.com/permopt/permopt/solver"
)

// pausing is the solver, until it has stored a checkpoint and so many events after
// it. Then it closes the channel and waits to be stopped.
func pausing(after int, paused chan struct{}) script {
	return func(ctx context.Context, r solver.Request, emit func(solver.Event) error) (solver.Result, error) {
		saved, left := false, after
		return solver.Solve(ctx, r, func(event solver.Event) error {
			if saved && (event.Checkpoint != nil || left < 0) {
				return nil
			}
			err := emit(event)
			saved = saved || event.Checkpoint != nil
			if saved {
				left--
			}
			if saved && left < 0 {
				close(paused)
				<-ctx.Done()
			}
			return err
		})
	}
}

func skipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("searches for seconds")
	}
}

func quickLease(c *Config) { c.Lease = 100 * time.Millisecond }

func (h *harness) loseWorkerAfterCheckpoint(events int) {
	paused := make(chan struct{})
	_, crash := h.work(pausing(events, paused))
	select {
	case <-paused:
	case <-h.ctx.Done():
		h.t.Fatal("the search ended before its checkpoint")
	}
	crash()
}

func TestTakeoverGoesOnFromTheCheckpoint(t *testing.T) {
	skipIfShort(t)
	for name, request := range map[string]*permoptv1.SolveRequest{"solve": sample.Layout(14, 1), "count": sample.Banded(12, 300, false)} {
		t.Run(name, func(t *testing.T) {
			h := newHarness(t, quickLease)
			want, id := h.undisturbed(request), h.submit(request)
			h.loseWorkerAfterCheckpoint(0)
			frontier := sample.Must(h.content(h.ctx, h.job(id).key, sample.Must(h.read(h.ctx, h.job(id).checkpoints(), 0))))
			var resumed atomic.Bool
			drain, _ := h.work(func(ctx context.Context, r solver.Request, emit func(solver.Event) error) (solver.Result, error) {
				resumed.Store(reflect.DeepEqual(r.Frontier, solver.Lead(frontier, h.Lease/checkpointsPerLease)))
				return solver.Solve(ctx, r, emit)
			})
			h.checkSame(h.events(id), want)
			drain()
			if _, err := h.fetch(h.ctx, h.job(id).checkpoints(), 0); !resumed.Load() || !errors.Is(err, ErrNotFound) {
				t.Errorf("resumed: %v; the checkpoint afterwards: %v", resumed.Load(), err)
			}
		})
	}
}

func resends(events []*permoptv1.Event) bool {
	return slices.ContainsFunc(events, func(e *permoptv1.Event) bool { return e.GetAttempt().GetResendsFinal() })
}

func TestEnumerationGoesOnWithoutRepeatingAPoint(t *testing.T) {
	skipIfShort(t)
	h, request := newHarness(t, quickLease), sample.Banded(12, 300, true)
	want, id := h.undisturbed(request), h.submit(request)
	h.loseWorkerAfterCheckpoint(3)
	h.loseWorkerAfterCheckpoint(1)
	drain, _ := h.work(solver.Solve)
	got := h.events(id)
	drain()
	h.checkSame(got, want)
	if resends(got) {
		t.Error("the points were sent again")
	}

	limited := proto.CloneOf(request)
	limited.GetEnumerate().Limit = int64(len(sample.Finals(want)) - 1)
	id = h.submit(limited)
	h.loseWorkerAfterCheckpoint(3)
	h.work(solver.Solve)
	got = h.events(id)
	if points, limit := sample.Finals(got), limited.GetEnumerate().GetLimit(); int64(len(points)) != limit || h.get(id).GetResult().GetCount() != strconv.FormatInt(limit, 10) {
		t.Errorf("%d points for the limit %d: %v", len(points), limit, h.get(id))
	}
}

func TestEnumerationBeginsAgainIfItsCheckpointIsOfNoUse(t *testing.T) {
	skipIfShort(t)
	for name, spoil := range map[string]func(*harness, *job){
		"the first release ran it in between": func(h *harness, j *job) {
			next := j.head.State
			next.Lineage = ""
			h.must(h.append(h.ctx, j, next, nil))
		},
		"the solver has changed": func(h *harness, j *job) {
			h.must((&attempt{Worker: &Worker{Store: h.Store}, job: j}).save(h.ctx, []byte("another tree")))
		},
	} {
		t.Run(name, func(t *testing.T) {
			h, request := newHarness(t, quickLease), sample.Banded(12, 300, true)
			want, id := h.undisturbed(request), h.submit(request)
			h.loseWorkerAfterCheckpoint(3)
			spoil(h, h.job(id))
			h.work(solver.Solve)
			got := h.events(id)
			h.checkSame(got, want)
			if !resends(got) {
				t.Error("nothing says that the points come again")
			}
		})
	}
}
