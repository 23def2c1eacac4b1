package pareto

import (
	"sync"

	"github.com/permopt/permopt/solver/internal/search"
)

// A task searches within the run that it is given, and may add further tasks.
type task func(run *search.Run)

// A pool runs tasks, oldest first, on the run's threads. Small searches gain more from running side
// by side than from sharing a tree, so a task gets all threads only if there is no other.
type pool struct {
	mu      sync.Mutex
	changed sync.Cond
	tasks   []task
	busy    int
}

func newPool() *pool {
	p := &pool{}
	p.changed.L = &p.mu
	return p
}

func (p *pool) add(t task) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.tasks = append(p.tasks, t)
	p.changed.Signal()
}

// drain reports whether every task was started before the run stopped.
func (p *pool) drain(run *search.Run) bool {
	run.Parallel(run.Threads, func(int) {
		for more := true; more; {
			more = p.runNext(run)
		}
	})
	return len(p.tasks) == 0
}

func (p *pool) runNext(run *search.Run) bool {
	p.mu.Lock()
	for len(p.tasks) == 0 && p.busy > 0 {
		p.changed.Wait()
	}
	if len(p.tasks) == 0 || run.Stopped() {
		p.mu.Unlock()
		return false
	}
	next, phase := p.tasks[0], run.Phase(0)
	p.tasks[0], p.tasks = nil, p.tasks[1:]
	p.busy++
	if p.busy+len(p.tasks) > 1 {
		phase.Threads, phase.Memory = 1, run.Memory/int64(run.Threads)
	}
	p.mu.Unlock()
	defer func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.busy--
		p.changed.Broadcast()
	}()
	next(phase)
	return true
}
