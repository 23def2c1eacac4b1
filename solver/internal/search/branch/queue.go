package branch

import (
	"math"
	"slices"
	"sync"
	"sync/atomic"
)

// A task is a subtree: the placements that lead to it, and its bound.
type task struct {
	path  []placement
	bound float64
}

type placement struct{ position, rank int }

// A queue passes subtrees from busy threads to idle ones, and knows the bound of all open work.
type queue struct {
	hungry atomic.Bool // whether more threads wait than there are tasks

	mu      sync.Mutex
	changed sync.Cond
	tasks   []task
	held    []float64 // for each thread, a bound on its open work; +Inf if it has none
	waiting int
	over    bool
}

func (q *queue) init(threads int) {
	q.changed.L = &q.mu
	q.held = make([]float64, threads)
}

func (q *queue) start(root task) {
	q.tasks, q.waiting, q.over = append(q.tasks[:0], root), 0, false
	q.hungry.Store(false)
	for id := range q.held {
		q.held[id] = math.Inf(1)
	}
}

// take records that the thread has finished its work, and waits for more. It fails at the end.
func (q *queue) take(id int) (task, bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.held[id] = math.Inf(1)
	for !q.over && len(q.tasks) == 0 && !math.IsInf(slices.Min(q.held), 1) {
		q.waiting++
		q.hungry.Store(true)
		q.changed.Wait()
		q.waiting--
	}
	if q.over || len(q.tasks) == 0 {
		return task{}, false
	}
	next := q.tasks[len(q.tasks)-1]
	q.tasks, q.held[id] = q.tasks[:len(q.tasks)-1], next.bound
	q.hungry.Store(q.waiting > len(q.tasks))
	return next, true
}

func (q *queue) give(t task) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.tasks = append(q.tasks, t)
	q.hungry.Store(q.waiting > len(q.tasks))
	q.changed.Signal()
}

// abandon sends every thread home. Work that is still open keeps its bound.
func (q *queue) abandon() {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.over = true
	q.changed.Broadcast()
}

// hold updates the bound on a busy thread's open work.
func (q *queue) hold(id int, bound float64) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.held[id] = min(bound, math.MaxFloat64) // +Inf would mark the thread as idle
}

// bound returns the least bound of any open work, or +Inf if there is none.
func (q *queue) bound() float64 {
	q.mu.Lock()
	defer q.mu.Unlock()
	bound := slices.Min(q.held)
	for _, t := range q.tasks {
		bound = min(bound, t.bound)
	}
	return bound
}
