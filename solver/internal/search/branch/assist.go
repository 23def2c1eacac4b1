package branch

import (
	"math/big"
	"sync"
	"time"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

const (
	// A helper reports soon after it got or gave work, since others may want some too, and then ever
	// more rarely. It stands still for each report.
	firstReport, rarestReport = 10 * time.Millisecond, 250 * time.Millisecond
	// It reports at once when its listed points hold this many numbers.
	reportNumbers = 1 << 17
	// It gives up if one node brings this many. The leader has no need to keep its points.
	mostNumbers = 1 << 23
)

// An assistant is a helper's side of the exchange.
type assistant struct {
	*Frontier
	t       *tree
	joined  bool
	nodes   int64   // those that have been reported
	counted big.Int // likewise

	mu     sync.Mutex
	points []int // listed since the last report
	full   chan struct{}
}

// assist searches what the leader lends until it is sent away, and then stops the run.
func (f *Frontier) assist(t *tree) {
	a := &assistant{Frontier: f, t: t, nodes: t.run.Nodes(), full: make(chan struct{}, 1)}
	if t.best == nil && t.tally == nil {
		t.visit = a.keep
	}
	t.diving, t.queue.drained = true, make(chan struct{}, 1)
	t.queue.start(model.Top, nil)
	t.run.Parallel(2, func(role int) {
		defer t.queue.abandon()
		if role == 0 {
			t.work()
			return
		}
		defer t.run.Stop(search.Cancelled)
		a.converse()
	})
}

func (a *assistant) keep(p model.Point) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if len(a.points) >= mostNumbers {
		a.t.run.Stop(search.Memory)
		return
	}
	a.points = append(a.points, p...)
	if len(a.points) >= reportNumbers {
		signal(a.full)
	}
}

func (a *assistant) converse() {
	for pause := firstReport; ; pause = min(2*pause, rarestReport) {
		var reply *note
		a.t.seats.freeze(func() { reply = a.report() })
		switch {
		case reply.Leave:
			return
		case reply.idle:
			continue // the leader has made it wait
		case len(reply.tasks) > 0, reply.Spare > 0:
			pause = firstReport
		}
		select {
		case <-a.t.queue.drained:
		case <-a.full:
		case <-time.After(pause):
		}
	}
}

// report tells the leader what is done and what is open in the frozen tree, and obeys the reply.
func (a *assistant) report() *note {
	t, q := a.t, &a.t.queue
	q.mu.Lock()
	open := t.inventory()
	q.mu.Unlock()
	report := &note{First: !a.joined, Nodes: t.run.Nodes() - a.nodes, Spare: len(open.remove), tasks: open.tasks, Points: a.points}
	a.joined, a.nodes, a.points = true, a.nodes+report.Nodes, a.points[:0]
	if t.best != nil {
		report.Best = t.best.Point()
	} else if t.tally != nil {
		total, _ := t.tally.Total()
		report.Count = new(big.Int).Sub(total, &a.counted)
		a.counted.Set(total)
	}
	if t.run.Stopped() { // a node may have been cut short, so the last report stands
		report = &note{First: report.First, Leave: true, Best: report.Best}
	}
	data, err := a.Exchange(report.encode(a.mark()))
	if err != nil {
		t.run.Fail(err)
		return &note{Leave: true}
	}
	reply, err := decode(data, t.model.Domain, a.mark())
	if err != nil || reply.Leave || reply.Spare > len(open.remove) {
		return &note{Leave: true}
	}
	a.obey(reply, open)
	reply.idle = len(open.tasks) == 0 && len(reply.tasks) == 0
	return reply
}

func (a *assistant) obey(reply *note, open inventory) {
	t, q := a.t, &a.t.queue
	t.absorb(reply)
	q.mu.Lock()
	defer q.mu.Unlock()
	for _, remove := range open.remove[:reply.Spare] {
		remove()
	}
	if len(reply.tasks) > 0 {
		t.aim(reply.Level)
		q.tasks = reply.tasks
		select {
		case <-q.drained: // old news
		default:
		}
		q.changed.Broadcast()
	}
	q.review()
}
