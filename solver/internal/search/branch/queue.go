package branch

import (
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/permopt/permopt/solver/internal/model"
)

// A task is a subtree: the placements that lead to its parent, and the child that it is. Tasks may
// share a path.
type task struct {
	path []placement
	child
}

type placement struct{ position, rank int }

// nowhere is the last placement of a task whose path is all that leads to it.
var nowhere = placement{position: model.Free}

func root(bound float64) []task { return []task{{child: child{nowhere, bound}}} }

// A queue passes subtrees from busy threads to idle ones, and knows the bound of all open work.
type queue struct {
	hungry atomic.Bool // whether there are fewer tasks than waiting threads and helpers

	mu      sync.Mutex
	changed sync.Cond
	level   model.Level // of the round
	tasks   []task
	held    []float64 // for each thread, a bound on its open work; +Inf if it has none
	waiting int
	over    bool

	// Only a tree that has a [Frontier] uses these.
	loans   map[string]loan // by helper
	stocked chan struct{}   // tells an idle helper of a task
	drained chan struct{}   // in a helper, tells that the work is done; the threads wait for more
}

func (q *queue) init(threads int) {
	q.changed.L = &q.mu
	q.held, q.over = slices.Repeat([]float64{math.Inf(-1)}, threads), true
}

func (q *queue) start(level model.Level, tasks []task) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.level, q.tasks, q.over = level, tasks, false
	for id := range q.held {
		q.held[id] = math.Inf(1)
	}
	q.review()
}

// review tells of a change in the tasks, or in those who want them.
func (q *queue) review() {
	q.hungry.Store(q.waiting+len(q.loans) > len(q.tasks))
	if len(q.tasks) > 0 {
		signal(q.stocked)
	}
}

// signal does nothing to a channel that is nil or full.
func signal(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

// await records that the thread has finished its work, and waits until there is a task. It fails at the end.
func (q *queue) await(id int) bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.held[id] = math.Inf(1)
	for !q.over && len(q.tasks) == 0 {
		if math.IsInf(q.leastHeld(), 1) {
			if q.drained == nil {
				return false
			}
			signal(q.drained)
		}
		q.waiting++
		q.review()
		q.changed.Wait()
		q.waiting--
	}
	return !q.over
}

// take fails if another thread was quicker.
func (q *queue) take(id int) (task, bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if len(q.tasks) == 0 {
		return task{}, false
	}
	next := q.tasks[len(q.tasks)-1]
	q.tasks, q.held[id] = q.tasks[:len(q.tasks)-1], next.bound
	q.review()
	return next, true
}

func (q *queue) give(t task) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.tasks = append(q.tasks, t)
	q.review()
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

// bound returns the least bound of any open work, or +Inf if there is none, and the round's level.
func (q *queue) bound() (float64, model.Level) {
	q.mu.Lock()
	defer q.mu.Unlock()
	return min(q.leastHeld(), leastBound(q.tasks)), q.level
}

// leastHeld returns the least bound of the work that threads and helpers hold.
func (q *queue) leastHeld() float64 {
	bound := slices.Min(q.held)
	for _, l := range q.loans {
		bound = min(bound, l.bound)
	}
	return bound
}

// leastBound is +Inf only for no tasks.
func leastBound(tasks []task) float64 {
	bound := math.Inf(1)
	for _, t := range tasks {
		bound = min(bound, t.bound, math.MaxFloat64)
	}
	return bound
}
