// Package search holds what every engine shares: one stop signal, the counters, the way to the
// caller's stream, and the keeper of the best point and the bound.
package search

import (
	"context"
	"fmt"
	"math/rand/v2"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"
)

// A Limit is a reason to stop early. The words are those of solver.Limit.
type Limit string

// The limits.
const (
	Time      Limit = "time"
	Nodes     Limit = "nodes"
	Solutions Limit = "solutions"
	Gap       Limit = "gap"
	Target    Limit = "target"
	Memory    Limit = "memory"
	Cancelled Limit = "cancelled"
)

// Settings are the resources of a run. Time and Nodes are unlimited if 0.
type Settings struct {
	Time    time.Duration
	Nodes   int64
	Memory  int64 // bytes that the engines' tables may take, over all threads
	Threads int
	Seed    uint64
}

// A Run is one request's search, or a phase of it. Engines poll Stopped at least every few
// milliseconds, and start goroutines only through Parallel.
type Run struct {
	Settings
	*shared
	parent  *Run
	stopped atomic.Bool
	nodes   atomic.Int64
	watch   func(nodes int64) // may be nil
}

// shared is what the phases of a run have in common.
type shared struct {
	Iterations, Evaluated, Cuts atomic.Int64 // for the statistics; add to them in bulk
	GapClosedByCuts             atomic.Pointer[float64]
	Frontier                    any // a *branch.Frontier if the tree is to be saved or shared; set before the search
	credits
	feed

	root  *Run
	once  sync.Once
	limit Limit
	halt  chan struct{} // closed once limit is set
	err   atomic.Pointer[error]
}

// Start begins a run that stops when ctx ends. The caller calls release afterwards.
func Start(ctx context.Context, settings Settings) (run *Run, release func()) {
	run = &Run{Settings: settings, shared: &shared{halt: make(chan struct{})}}
	run.root = run
	run.ready = make(chan struct{}, 1)
	if ctx.Err() != nil {
		run.Stop(Cancelled)
	}
	unhook := context.AfterFunc(ctx, func() { run.Stop(Cancelled) })
	if settings.Time == 0 {
		return run, func() { unhook() }
	}
	timer := time.AfterFunc(settings.Time, func() { run.Stop(Time) })
	return run, func() {
		unhook()
		timer.Stop()
	}
}

// Phase returns a part of the run that can end without ending the whole: by End, or after the given
// number of nodes if that is not 0. Its Threads and Memory may be lowered before it is used.
func (r *Run) Phase(nodes int64) *Run {
	phase := &Run{Settings: r.Settings, shared: r.shared, parent: r}
	phase.Settings.Nodes = nodes
	return phase
}

// End stops this phase alone.
func (r *Run) End() { r.stopped.Store(true) }

// Stopped reports whether the engine should return. It costs a few loads.
func (r *Run) Stopped() bool {
	for ; r != nil; r = r.parent {
		if r.stopped.Load() {
			return true
		}
	}
	return false
}

// Stop ends the whole run. The first reason stands.
func (s *shared) Stop(limit Limit) {
	s.once.Do(func() {
		s.limit = limit
		close(s.halt)
		s.root.End()
	})
}

// Limit returns what stopped the whole run, or "".
func (s *shared) Limit() Limit {
	select {
	case <-s.halt:
		return s.limit
	default:
		return ""
	}
}

// Fail ends the whole run with an error in place of a result.
func (s *shared) Fail(err error) {
	s.err.CompareAndSwap(nil, &err)
	s.Stop(Cancelled)
}

// Err returns the first failure, or nil.
func (s *shared) Err() error {
	if err := s.err.Load(); err != nil {
		return *err
	}
	return nil
}

// Nodes returns the number of nodes spent in this phase.
func (r *Run) Nodes() int64 { return r.nodes.Load() }

// Spend counts nodes that have been searched, and stops whatever has reached its limit.
func (r *Run) Spend(nodes int64) {
	for ; r != nil; r = r.parent {
		spent := r.nodes.Add(nodes)
		if r.watch != nil {
			r.watch(spent)
		}
		if r.Settings.Nodes == 0 || spent < r.Settings.Nodes {
			continue
		}
		if r.parent == nil {
			r.Stop(Nodes)
		}
		r.End()
	}
}

// Rand returns a generator that depends only on the seed and the stream.
func (r *Run) Rand(stream int) *rand.Rand {
	return rand.New(rand.NewPCG(r.Seed, uint64(stream)))
}

// Go starts the work on a goroutine, and returns a channel that closes at its end.
func (r *Run) Go(work func()) <-chan struct{} {
	done := make(chan struct{})
	go func() {
		defer close(done)
		r.guard(work)
	}()
	return done
}

// Parallel calls work(0), …, work(workers−1) at once and waits for them. A panic in one fails the
// run, so workers that wait for each other must leave their meeting place in a deferred call.
func (r *Run) Parallel(workers int, work func(worker int)) {
	var group sync.WaitGroup
	for worker := 1; worker < workers; worker++ {
		group.Go(func() { r.guard(func() { work(worker) }) })
	}
	r.guard(func() { work(0) })
	group.Wait()
}

func (r *Run) guard(work func()) {
	defer func() {
		if cause := recover(); cause != nil {
			r.Fail(fmt.Errorf("solver panicked: %v\n%s", cause, debug.Stack()))
		}
	}()
	work()
}
