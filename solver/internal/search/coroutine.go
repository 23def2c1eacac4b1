package search

import "math"

// Watched returns a phase without a budget that tells watch of its nodes so far, whenever some are spent.
// Watch runs on the thread that spent them, which may be any.
func (r *Run) Watched(watch func(nodes int64)) *Run {
	phase := r.Phase(0)
	phase.watch = watch
	return phase
}

// A Coroutine is a search on one thread that runs only in the turns that it is given, and keeps all its
// state between them. Its caller waits meanwhile, so a run on one thread still repeats exactly.
type Coroutine struct {
	// Run is the coroutine's phase. Its Memory may be lowered before the first turn.
	Run *Run

	work           func(*Run)
	until          int64 // the nodes at which this turn ends
	resume, paused chan struct{}
	done           <-chan struct{} // nil before the first turn
}

// Coroutine returns the work as a coroutine, which the caller must Close.
func (r *Run) Coroutine(work func(*Run)) *Coroutine {
	// It may be given up at any time, so it counts as having a budget.
	c := &Coroutine{Run: r.Phase(math.MaxInt64), work: work, resume: make(chan struct{}), paused: make(chan struct{})}
	c.Run.Threads = 1
	c.Run.watch = func(nodes int64) {
		if nodes >= c.until && !c.Run.Stopped() {
			c.paused <- struct{}{}
			<-c.resume
		}
	}
	return c
}

// Turn lets the work go on for about so many nodes, and reports whether it has more to do.
func (c *Coroutine) Turn(nodes int64) bool {
	c.until = c.Run.Nodes() + nodes
	if c.done == nil {
		c.done = c.Run.Go(func() { c.work(c.Run) })
	} else {
		select {
		case c.resume <- struct{}{}:
		case <-c.done:
		}
	}
	select {
	case <-c.paused:
		return true
	case <-c.done:
		return false
	}
}

// Close stops the work, and waits for it to return.
func (c *Coroutine) Close() {
	c.Run.End()
	if c.done != nil {
		c.Turn(0)
	}
}
