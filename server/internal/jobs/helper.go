package jobs

import (
	"context"
	"encoding/json"
	"errors"
	"math/rand/v2"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/permopt/permopt/solver"
)

// A worker that is on a job already lets others answer its call first.
const secondHelping = 100 * time.Millisecond

// volunteer answers calls for helpers until the drain, and returns once it has left every crew.
func (w *Worker) volunteer(ctx, drain context.Context) {
	var helping sync.WaitGroup
	defer helping.Wait()
	calls := make(chan *nats.Msg, 1024)
	listener, err := w.conn.ChanSubscribe(wantedSubject, calls)
	if err != nil {
		w.Log.Error("cannot listen for spread jobs", "error", err)
		return
	}
	defer listener.Unsubscribe() //nolint:errcheck // fails only if the subscription is gone
	for {
		select {
		case <-drain.Done():
			return
		case message := <-calls:
			h := &helper{Worker: w, name: randomName()}
			if json.Unmarshal(message.Data, &h.call) != nil {
				continue
			}
			var search context.Context
			search, h.evict = context.WithCancel(drain)
			if w.roster.enterHelper(h, w.Slots) {
				helping.Go(func() { h.run(ctx, search) })
			} else {
				h.evict()
			}
		}
	}
}

// A helper is a worker's part in another's job.
type helper struct {
	*Worker
	call
	name  string
	evict context.CancelFunc // ends its search
	again bool               // the worker is on this job already
	turn  int
}

var errDismissed = errors.New("the job's worker has no place for this helper")

func (h *helper) run(ctx, search context.Context) {
	defer h.roster.leaveHelper(h)
	defer h.evict()
	if h.again && !sleep(search, secondHelping) {
		return
	}
	release := h.Spare()
	if release == nil {
		return
	}
	defer release()
	defer func() { _ = h.conn.PublishMsg(h.message(wordLeave, nil)) }() // or else its lease runs out
	if _, err := h.ask(search, h.message(wordJoin, nil)); err != nil {
		return
	}

	// The search stops first, and its last report goes out under link.
	link, cut := context.WithCancel(ctx)
	var beating sync.WaitGroup
	defer beating.Wait()
	defer cut()
	beating.Go(func() {
		defer h.evict()
		defer cut()
		h.keepPlace(link, search)
	})
	err := h.help(link, search)
	if search.Err() != nil || errors.Is(err, errDismissed) {
		return
	}
	h.roster.shun(h.Holder) // it would end the same way again
	if err != nil {
		h.Log.WarnContext(ctx, "cannot help with a job", "job", h.ID, "error", err)
	}
}

func (h *helper) help(link, search context.Context) error {
	j, err := h.load(search, key{h.Owner, h.ID})
	if err == nil {
		err = j.first.Spec.understood()
	}
	if err != nil {
		return err
	}
	request, err := h.request(search, j)
	if err != nil {
		return err
	}
	// The limits and the goals are the holder's business.
	request.Options = h.Lower(request.Options)
	request.Options.TimeLimit, request.Options.NodeLimit, request.Options.Seed = 0, 0, rand.Uint64()
	if task, ok := request.Task.(solver.Optimize); ok {
		best, err := h.best(search, j)
		if err != nil {
			return err
		}
		task.Hint, task.Gap, task.RelativeGap, task.Target, task.Explain = best.GetPoint(), 0, 0, nil, false
		request.Task = task
	}
	request.Frontier = solver.Help(func(report []byte) ([]byte, error) { return h.exchange(link, report) })
	h.Log.InfoContext(search, "helping with a job", "job", h.ID)
	_, err = h.Solve(search, request, func(solver.Event) error { return nil })
	return err
}

// keepPlace returns once the holder has dismissed the helper or been silent for a lease, or a moment
// after the search has been stopped.
func (h *helper) keepPlace(link, search context.Context) {
	lease := h.agreed().Lease
	for heard := time.Now(); time.Since(heard) < lease && search.Err() == nil && sleep(link, lease/4); {
		_, err := h.ask(link, h.message(wordPing, nil))
		if errors.Is(err, errDismissed) {
			return
		}
		if err == nil {
			heard = time.Now()
		}
	}
	sleep(link, lease/4)
}

// exchange sends a report until it is answered or the link is cut.
func (h *helper) exchange(link context.Context, report []byte) (reply []byte, err error) {
	pieces := slices.Collect(slices.Chunk(report, chunkBytes))
	for i, piece := range pieces {
		message := h.message(wordPiece, piece)
		if i == len(pieces)-1 {
			message = h.message(wordReport, piece)
		}
		h.turn++
		message.Header.Set(turnHeader, strconv.Itoa(h.turn))
		for reply, err = h.ask(link, message); err != nil; reply, err = h.ask(link, message) {
			if errors.Is(err, errDismissed) || !sleep(link, resendPause) {
				return nil, errDismissed
			}
		}
	}
	return reply, nil
}

const resendPause = 50 * time.Millisecond

func (h *helper) message(word string, data []byte) *nats.Msg {
	return &nats.Msg{Subject: crewSubject(h.Holder), Data: data, Header: nats.Header{helperHeader: {h.name}, wordHeader: {word}}}
}

func (h *helper) ask(ctx context.Context, message *nats.Msg) ([]byte, error) {
	ctx, cancel := context.WithTimeout(ctx, min(answerTimeout, h.agreed().Lease/2))
	defer cancel()
	reply, err := h.conn.RequestMsgWithContext(ctx, message)
	switch {
	case err != nil:
		return nil, err
	case reply.Header.Get(goneHeader) != "":
		return nil, errDismissed
	}
	return reply.Data, nil
}
