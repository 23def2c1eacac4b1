package jobs

import (
	"bytes"
	"errors"
	"log/slog"
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"
	"time"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/server/internal/sample"
	"github.com/permopt/permopt/solver"
)

func TestAuditRebuildsTheLineAndTheQueue(t *testing.T) {
	h := newHarness(t)
	ids := []string{h.submit(sample.Sorting(3)), h.submit(sample.Sorting(3))}
	h.must(errors.Join(h.queue.Purge(h.ctx), h.line.Purge(h.ctx)))
	h.audit()
	h.work(solver.Solve)
	for _, id := range ids {
		h.result(id)
	}
}

func TestJobsAndOrphansExpireInTheirTime(t *testing.T) {
	h := newHarness(t)
	// A crash came between chunks and their spec.
	j, orphan := h.job(h.submit(sample.Sorting(3))), key{digest(caller), randomName()}
	sample.Must(h.pack(h.ctx, orphan, []byte("chunk"), 0))
	sample.Must(h.Cancel(h.ctx, caller, j.id))
	for k, life := range map[key]time.Duration{j.key: h.Retention, orphan: orphanAge} {
		for _, later := range []time.Duration{life - time.Minute, life + time.Minute} {
			gone, _, err := h.expire(h.ctx, k, time.Now().Add(later))
			h.must(err)
			_, err = h.fetch(h.ctx, k.subject(">"), 0)
			if gone != (later > life) || gone != errors.Is(err, ErrNotFound) {
				t.Errorf("after %v of %v: gone is %v, and a read gives %v", later, life, gone, err)
			}
		}
	}
}

func TestSweepReadsOnlyWhatMayHaveExpired(t *testing.T) {
	h := newHarness(t)
	h.fill(caller, 300, time.Now())
	s, before := &sweeper{Store: h.Store}, h.conn.Stats().OutMsgs
	h.must(s.sweep(h.ctx))
	if requests := h.conn.Stats().OutMsgs - before; requests > 2 {
		t.Errorf("%d requests, with nothing to expire", requests)
	}

	unfinished := h.submit(sample.Sorting(3))
	h.adopt(Settings{StoreBytes: h.StoreBytes, Retention: time.Nanosecond, Lease: h.Lease})
	h.must(s.sweep(h.ctx))
	if page := sample.Must(h.List(h.ctx, caller, nil)); len(page.GetJobs()) != 1 || page.GetJobs()[0].GetId() != unfinished {
		t.Fatalf("%d jobs are left", len(page.GetJobs()))
	}
	sample.Must(h.Cancel(h.ctx, caller, unfinished))
	h.must(s.sweep(h.ctx))
	if h.storedBytes() != 0 || len(s.due) != 0 {
		t.Errorf("%d bytes and %d notes are left", h.storedBytes(), len(s.due))
	}
}

// flip changes one bit on the disk, in the first record that holds the text.
func (h *harness) flip(text string) {
	blocks := sample.Must(filepath.Glob(filepath.Join(h.dir, "jetstream/*/streams", jobStream, "msgs/*.blk")))
	data := sample.Must(os.ReadFile(blocks[0]))
	data[bytes.Index(data, []byte(text))] ^= 1
	h.must(os.WriteFile(blocks[0], data, 0o600))
}

func TestFlippedBitIsDataLossAndTheJobCanBeDeleted(t *testing.T) {
	for part, text := range map[string]string{"spec": `"created"`, "result": `"finished"`} {
		t.Run(part, func(t *testing.T) {
			var noticed atomic.Int64
			var log sample.Log
			h := newHarness(t, func(c *Config) {
				c.Log = slog.New(slog.NewTextHandler(&log, nil))
				c.Noticed = func(i Incident) {
					if i == Damage {
						noticed.Add(1)
					}
				}
			})
			damaged, whole := h.submit(sample.Sorting(3)), h.submit(sample.Sorting(3))
			sample.Must(h.Cancel(h.ctx, caller, damaged))
			sample.Must(h.Cancel(h.ctx, caller, whole))
			h.broker.Close()
			h.flip(text)
			h.broker = nil
			h.must(h.restart(h.Config))

			_, err := h.Get(h.ctx, caller, &permoptv1.GetJobRequest{Id: damaged})
			h.expect(err, ErrDamaged)
			if noticed.Load() == 0 || !log.Has("job damaged") {
				t.Error("nobody was told")
			}
			h.must(h.Delete(h.ctx, caller, damaged))
			_, err = h.Get(h.ctx, caller, &permoptv1.GetJobRequest{Id: damaged})
			h.expect(err, ErrNotFound)
			if page := sample.Must(h.List(h.ctx, caller, nil)); len(page.GetJobs()) != 1 || page.GetJobs()[0].GetId() != whole {
				t.Errorf("the list is %v", page)
			}
		})
	}
}

func TestItemThatTheQueueHasForgottenIsOfferedAgain(t *testing.T) {
	h := newHarness(t)
	ids := []string{h.submit(sample.Sorting(3)), h.submit(sample.Sorting(3))}
	// A delivery that never runs out looks like one that NATS has forgotten.
	h.must(sample.Must(h.offers.Next()).NakWithDelay(time.Hour))
	h.work(solver.Solve)
	r := &reviver{Store: h.Store}
	sample.Eventually(t, "the jobs are done", func() bool {
		h.must(r.revive(h.ctx))
		return h.get(ids[0]).GetState() == done && h.get(ids[1]).GetState() == done
	})
}
