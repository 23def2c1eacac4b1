package jobs

import (
	"bytes"
	"errors"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/permopt/permopt/server/internal/sample"
	"github.com/permopt/permopt/solver"
)

// counting counts one kind of incident.
func counting(kind Incident, count *atomic.Int64) func(*Config) {
	return func(c *Config) {
		c.Noticed = func(i Incident) {
			if i == kind {
				count.Add(1)
			}
		}
	}
}

func (h *harness) partMessages() uint64 { return sample.Must(h.parts.Info(h.ctx)).State.Msgs }

func (h *harness) awaitPart() {
	sample.Eventually(h.t, "a part is offered", func() bool {
		_, err := h.fetchFrom(h.ctx, h.parts, everyPart.item(), 0)
		return err == nil
	})
}

// claimAndFallSilent takes a part of the job, as a helper would that is lost at once.
func (h *harness) claimAndFallSilent(id string) {
	sample.Eventually(h.t, "it has a part", func() bool {
		item, err := h.vacancies.Next(jetstream.FetchMaxWait(time.Second))
		if err != nil {
			return false
		}
		l := sample.Must(h.openLedger(partIn(item.Subject())))
		defer l.close()
		return (&reporter{ledger: l, job: h.job(id), name: randomName()}).claim(h.ctx) == nil
	})
}

func TestSpreadJobOutlivesAHelperAndGivesWayToOtherJobs(t *testing.T) {
	var lost atomic.Int64
	h := newHarness(t, counting(HelperLost, &lost), func(c *Config) { c.Lease = 2 * time.Second })
	h.slots = 1
	h.work(solver.Solve)
	id := h.spread(sample.Layout(40, 1), 2)
	h.claimAndFallSilent(id)
	h.work(solver.Solve)
	sample.Eventually(t, "another has its place", func() bool { return lost.Load() > 0 && h.get(id).GetWorkers() == 2 })
	h.result(h.submit(sample.Sorting(3)))
	if job := sample.Must(h.Cancel(h.ctx, caller, id)); job.GetResult().GetBest() == nil || job.GetAttempts() != 1 {
		t.Errorf("got %v", job)
	}
	sample.Eventually(t, "the parts are gone", func() bool { return h.partMessages() == 0 })
}

func TestPartsOfALostWorkerAreClosed(t *testing.T) {
	for name, clean := range map[string]func(*harness){
		"by the sweep": func(h *harness) { h.must(h.closeStaleParts(h.ctx)) },
		"by a worker":  func(h *harness) { h.work(solver.Solve) },
	} {
		t.Run(name, func(t *testing.T) {
			h := newHarness(t)
			h.slots = 1
			_, crash := h.work(solver.Solve)
			id := h.spread(sample.Layout(40, 1), 2)
			h.awaitPart()
			crash()
			h.must(h.closeStaleParts(h.ctx))
			if h.partMessages() == 0 {
				t.Error("the part of the job's holder is gone")
			}
			sample.Must(h.Cancel(h.ctx, caller, id))
			h.must(h.Delete(h.ctx, caller, id))
			clean(h)
			sample.Eventually(t, "the parts are gone", func() bool { return h.partMessages() == 0 })
		})
	}
}

func TestSpreadJobEndsThoughItsPartsCannotBeStored(t *testing.T) {
	skipIfShort(t)
	for name, spoil := range map[string]func(*harness){
		"full": func(h *harness) {
			config := sample.Must(h.js.Stream(h.ctx, partStream)).CachedInfo().Config
			config.MaxBytes, config.Discard = 1, jetstream.DiscardNew
			sample.Must(h.js.UpdateStream(h.ctx, config))
		},
		"gone": func(h *harness) { h.must(h.js.DeleteStream(h.ctx, partStream)) },
	} {
		t.Run(name, func(t *testing.T) {
			h, request := newHarness(t), sample.Banded(12, 300, false)
			h.slots = 1
			want := h.undisturbed(request)
			h.work(solver.Solve)
			h.work(solver.Solve)
			id := h.spread(request, 2)
			sample.Eventually(t, "a helper has subtrees, or the job has ended", func() bool {
				entry, err := h.parts.GetLastMsgForSubject(h.ctx, everyPart.ledger())
				return err == nil && len(decodeTurn(entry.Data).data) > 0 || h.get(id).GetState() == done
			})
			spoil(h)
			h.checkSame(h.events(id), want)
		})
	}
}

// A dialogue is a ledger whose holder the test plays.
type dialogue struct {
	*harness
	holder *ledger
	last   turn
}

func newDialogue(t *testing.T) *dialogue {
	h := newHarness(t, func(c *Config) { c.Lease = sample.Timeout })
	d := &dialogue{harness: h, holder: sample.Must(h.openLedger(part{key{"a", "b"}, "c", "d"})), last: turn{word: wordVacant}}
	h.must(d.holder.write(h.ctx, d.last))
	return d
}

// answer hears one turn while a helper speaks, and grants it its own data.
func (d *dialogue) answer(speak func() error) {
	spoken := make(chan error, 1)
	go func() { spoken <- speak() }()
	heard := sample.Must(d.holder.await(d.ctx, d.last, sample.Timeout))
	d.last = turn{wordGrant, heard.helper, heard.data}
	d.must(errors.Join(d.holder.write(d.ctx, d.last), <-spoken))
}

func (d *dialogue) join(name string) *reporter {
	r := &reporter{ledger: sample.Must(d.openLedger(d.holder.part)), name: name}
	d.answer(func() error { return r.claim(d.ctx) })
	return r
}

func (d *dialogue) expectNothingNew() {
	d.t.Helper()
	if next, fresh, err := d.holder.read(d.ctx); fresh || err != nil {
		d.t.Errorf("got %v and %v", next, err)
	}
}

func TestReportThatIsSentAgainIsStoredOnce(t *testing.T) {
	d := newDialogue(t)
	r := d.join("first")
	before := r.ledger.revision
	report := func() error {
		reply, err := r.exchange(d.ctx, []byte("7 points"))
		if !bytes.Equal(reply, []byte("7 points")) {
			t.Errorf("got the reply %q", reply)
		}
		return err
	}
	d.answer(report)
	r.ledger.revision = before // as if NATS had not answered
	d.must(d.conn.Publish(d.holder.part.news(), nil))
	d.must(report())
	d.expectNothingNew()
}

func TestReplacedHelperWritesNothing(t *testing.T) {
	d := newDialogue(t)
	stale, next := d.join("first"), d.join("second")
	for range 2 {
		_, err := stale.exchange(d.ctx, []byte("7 points"))
		d.expect(err, errDismissed)
	}
	stale.leave(d.ctx)
	d.expectNothingNew()

	d.must(d.closePart(d.ctx, d.holder.part))
	_, err := next.exchange(d.ctx, []byte("7 points"))
	d.expect(err, errDismissed)
	if d.partMessages() != 0 {
		t.Error("a closed part has come back")
	}
}
