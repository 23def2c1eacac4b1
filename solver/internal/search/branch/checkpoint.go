package branch

import (
	"slices"
	"time"
)

const (
	// A search that ends sooner than this needs neither a checkpoint nor helpers.
	firstCheckpoint = 100 * time.Millisecond
	// The interval is stretched once for each so many bytes of the last checkpoint.
	checkpointBytes = 256 << 10
	// Threads that wait for helpers cannot poll the run, so it is polled for them.
	pollInterval = 10 * time.Millisecond
)

// tend saves checkpoints until the search has ended.
func (f *Frontier) tend(t *tree, ended <-chan struct{}) {
	defer t.queue.abandon() // in case of a panic
	poll := time.NewTicker(pollInterval)
	defer poll.Stop()
	due := time.NewTimer(min(firstCheckpoint, f.Interval))
	defer due.Stop()
	for {
		select {
		case <-ended:
			return
		case <-poll.C:
			if t.run.Stopped() {
				t.queue.abandon()
			}
		case <-due.C:
			if size := f.save(t); size > 0 {
				due.Reset(f.Interval * time.Duration(1+size/checkpointBytes))
			} else {
				due.Reset(min(pollInterval, f.Interval))
			}
		}
	}
}

// save streams a checkpoint, after the points that it counts as listed and before any other. It
// returns its size, or 0 if this is no time for one.
func (f *Frontier) save(t *tree) (size int) {
	mark := f.mark()
	f.books.Lock()
	defer f.books.Unlock()
	t.seats.freeze(func() {
		saved := t.snapshot()
		if saved == nil || t.run.Stopped() { // a stop may have cut a node short
			return
		}
		data := saved.encode(mark)
		t.run.AnnounceCheckpoint(data)
		size = len(data)
	})
	return size
}

// snapshot returns all that is known and all that is open in a frozen tree, or nil between rounds.
func (t *tree) snapshot() *note {
	q := &t.queue
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.over {
		return nil
	}
	saved := &note{Level: q.level, Pace: t.pace.save(), Nodes: t.run.Nodes() - t.roundStart}
	for _, l := range q.loans {
		saved.tasks = append(saved.tasks, l.tasks...)
	}
	// The queue is a stack, so the search will go on with the deepest of these.
	saved.tasks = slices.Concat(saved.tasks, t.inventory().tasks)
	switch {
	case t.best != nil:
		saved.Best = t.best.Point() // read last: it justifies whatever has been closed
	case t.tally != nil:
		saved.Count, _ = t.tally.Total()
	default:
		saved.Listed = t.run.Listed()
	}
	return saved
}

// absorb takes in what another run has found.
func (t *tree) absorb(news *note) {
	if t.best != nil {
		if news.Best != nil {
			t.best.Offer(news.Best)
		}
		return
	}
	if t.tally != nil && news.Count != nil {
		t.tally.Add(news.Count)
	}
	for point := range slices.Chunk(news.Points, t.model.N) {
		t.visit(point)
	}
}

// Resumed reports whether the search has gone on from the checkpoint.
func (f *Frontier) Resumed() bool { return f.resumed.Load() }
