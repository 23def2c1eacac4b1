// Package pool shares a fixed number of workers among callers.
package pool

import (
	"context"
	"errors"
	"slices"
	"sync"
)

// ErrFull means that every worker is busy and the queue has no room.
var ErrFull = errors.New("every worker is busy and the queue is full")

// A Pool lends workers. A free one goes to the waiting caller that holds the fewest, and among
// equals to the one that came first, so that no caller starves the others.
type Pool struct {
	workers, queue int

	mu      sync.Mutex
	busy    int
	held    map[string]int // workers by caller
	waiting []*waiter
}

type waiter struct {
	caller  string
	patient bool // it takes no place in the queue, and is never refused
	granted chan struct{}
	refused bool // set before granted is closed
}

// New returns a pool with that many workers, and places in the queue.
func New(workers, queue int) *Pool {
	return &Pool{workers: workers, queue: queue, held: map[string]int{}}
}

// Acquire waits for a worker, and returns the function that gives it back. It fails with [ErrFull]
// or the context's error.
func (p *Pool) Acquire(ctx context.Context, caller string) (release func(), err error) {
	return p.await(ctx, p.join(caller, false))
}

// Await is [Pool.Acquire] for a caller that must get its turn however full the queue is.
func (p *Pool) Await(ctx context.Context, caller string) (release func(), err error) {
	return p.await(ctx, p.join(caller, true))
}

// Spare lends a worker only if one is free, and else returns nil.
func (p *Pool) Spare(caller string) (release func()) {
	w := p.join(caller, true)
	if p.leave(w) {
		return nil
	}
	return sync.OnceFunc(func() { p.release(caller) })
}

func (p *Pool) await(ctx context.Context, w *waiter) (release func(), err error) {
	release = sync.OnceFunc(func() { p.release(w.caller) })
	select {
	case <-w.granted:
	case <-ctx.Done():
		if p.leave(w) {
			return nil, ctx.Err()
		}
	}
	if w.refused {
		return nil, ErrFull
	}
	return release, nil
}

// Load returns the number of busy workers and of waiting callers.
func (p *Pool) Load() (busy, waiting int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.busy, len(p.waiting)
}

func (p *Pool) join(caller string, patient bool) *waiter {
	p.mu.Lock()
	defer p.mu.Unlock()
	w := &waiter{caller: caller, patient: patient, granted: make(chan struct{})}
	p.waiting = append(p.waiting, w)
	p.grant()
	if len(p.waiting) > p.queue {
		p.shed()
	}
	return w
}

// shed refuses, if the queue is too long, the newest request of the caller that has the most in it.
func (p *Pool) shed() {
	queued := map[string]int{}
	last, most, length := 0, 0, 0
	for i, w := range p.waiting {
		if w.patient {
			continue
		}
		length++
		queued[w.caller]++
		if queued[w.caller] >= most {
			last, most = i, queued[w.caller]
		}
	}
	if length > p.queue {
		p.waiting[last].refused = true
		p.wake(last)
	}
}

// leave reports whether w was still waiting.
func (p *Pool) leave(w *waiter) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	i := slices.Index(p.waiting, w)
	if i >= 0 {
		p.wake(i)
	}
	return i >= 0
}

func (p *Pool) release(caller string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.busy--
	p.held[caller]--
	if p.held[caller] == 0 {
		delete(p.held, caller)
	}
	p.grant()
}

func (p *Pool) grant() {
	for p.busy < p.workers && len(p.waiting) > 0 {
		next := 0
		for i, w := range p.waiting {
			if p.held[w.caller] < p.held[p.waiting[next].caller] {
				next = i
			}
		}
		p.busy++
		p.held[p.waiting[next].caller]++
		p.wake(next)
	}
}

func (p *Pool) wake(i int) {
	close(p.waiting[i].granted)
	p.waiting = slices.Delete(p.waiting, i, i+1)
}
