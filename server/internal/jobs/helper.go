package jobs

import (
	"context"
	"errors"
	"math/rand/v2"
	"strconv"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/permopt/permopt/solver"
)

const (
	// A worker without a free slot looks for one this often.
	vacancyInterval = 50 * time.Millisecond
	// A part that a worker declines comes again after this long for each time that it has come, up to a limit.
	declinePause, longestDecline = 20 * time.Millisecond, time.Second
)

// volunteer takes parts of spread jobs while it has a free slot. It returns after the drain, once it has
// left them all.
func (w *Worker) volunteer(ctx, drain context.Context) {
	var helping sync.WaitGroup
	defer helping.Wait()
	for drain.Err() == nil {
		if !w.roster.vacant(w.Slots) {
			sleep(drain, vacancyInterval)
			continue
		}
		item := w.pull(drain, w.vacancies, pullTimeout)
		if item == nil {
			continue
		}
		search, evict := context.WithCancel(drain)
		h := newHelper(w, item, evict)
		if w.roster.enterHelper(h, w.Slots) {
			helping.Go(func() { h.run(ctx, search) })
		} else {
			evict()
			h.decline()
		}
	}
}

// A helper is a worker's go at a part of another's job.
type helper struct {
	*Worker
	part       part
	item       jetstream.Msg
	deliveries uint64 // of the item, this one included
	threads    int
	evict      context.CancelFunc // ends its search
	job        *job
}

func newHelper(w *Worker, item jetstream.Msg, evict context.CancelFunc) *helper {
	h := &helper{Worker: w, part: partIn(item.Subject()), item: item, evict: evict}
	h.threads, _ = strconv.Atoi(string(item.Data())) // only advice
	if metadata, err := item.Metadata(); err == nil {
		h.deliveries = metadata.NumDelivered
	}
	return h
}

// decline leaves the part to other workers.
func (h *helper) decline() {
	_ = h.item.NakWithDelay(min(time.Duration(h.deliveries)*declinePause, longestDecline)) // or else its lease runs out
}

func (h *helper) run(ctx, search context.Context) {
	defer h.roster.leaveHelper(h)
	defer h.evict()
	release := h.Spare()
	if release == nil {
		h.decline()
		return
	}
	defer release()
	var err error
	h.job, err = h.jobOf(search, h.part)
	if err == nil {
		err = h.job.first.Spec.understood()
	}
	if err == nil {
		err = h.hold(ctx, search)
	}
	if search.Err() != nil || errors.Is(err, errDismissed) || errors.Is(err, errOver) {
		return
	}
	h.roster.shun(h.part.holder) // it would end the same way again
	if err != nil {
		h.Log.WarnContext(ctx, "cannot help with a job", "job", h.part.id, "error", err)
	}
}

// hold claims the part, and keeps its lease while it helps.
func (h *helper) hold(ctx, search context.Context) error {
	l, err := h.openLedger(h.part)
	if err != nil {
		return errDismissed
	}
	defer l.close()

	// The search stops first, and its last report has a moment to go out under link.
	link, cut := context.WithCancel(ctx)
	var keepers sync.WaitGroup
	defer keepers.Wait()
	defer cut()
	beat := h.agreed().Lease / 3
	keepers.Go(func() {
		defer cut()
		for search.Err() == nil && sleep(link, beat) {
			_ = h.item.InProgress() // there will be another
		}
		sleep(link, beat)
	})
	r := &reporter{ledger: l, job: h.job, name: randomName()}
	if err := r.claim(link); err != nil {
		return err
	}
	defer r.leave(link)
	keepers.Go(func() {
		defer h.evict()
		r.showLife(link, beat)
	})
	return h.help(search, func(report []byte) ([]byte, error) { return r.exchange(link, report) })
}

func (h *helper) help(search context.Context, exchange func(report []byte) ([]byte, error)) error {
	request, err := h.request(search, h.job)
	if err != nil {
		return err
	}
	// The limits and the goals are the holder's business.
	request.Options = h.Lower(request.Options)
	request.Options.TimeLimit, request.Options.NodeLimit, request.Options.Seed = 0, 0, rand.Uint64()
	if task, ok := request.Task.(solver.Optimize); ok {
		best, err := h.best(search, h.job)
		if err != nil {
			return err
		}
		task.Hint, task.Gap, task.RelativeGap, task.Target, task.Explain = best.GetPoint(), 0, 0, nil, false
		request.Task = task
	}
	request.Frontier = solver.Help(exchange)
	h.Log.InfoContext(search, "helping with a job", "job", h.part.id)
	_, err = h.Solve(search, request, func(solver.Event) error { return nil })
	return err
}
