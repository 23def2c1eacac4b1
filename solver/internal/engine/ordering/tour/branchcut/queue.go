package branchcut

import (
	"container/heap"
	"math"
	"slices"
	"sync"

	"github.com/permopt/permopt/solver/internal/engine/ordering/tour/separate"
)

// A node is the tours that agree with some decisions.
type node struct {
	last  *decision
	depth int
	bound float64
	cuts  []*separate.Cut // that bound its parent
	bytes int64
}

// nodes is a heap with the least bound on top, and among equals the deepest.
type nodes []*node

func (h nodes) Len() int      { return len(h) }
func (h nodes) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h *nodes) Push(x any)   { *h = append(*h, x.(*node)) }

func (h nodes) Less(i, j int) bool {
	return h[i].bound < h[j].bound || h[i].bound == h[j].bound && h[i].depth > h[j].depth
}

func (h *nodes) Pop() any {
	last := (*h)[len(*h)-1]
	(*h)[len(*h)-1], *h = nil, (*h)[:len(*h)-1]
	return last
}

// A queue holds the open nodes of all threads, and knows the bound of all open work.
type queue struct {
	mu      sync.Mutex
	changed sync.Cond
	open    nodes
	held    []float64 // for each thread, the bound of its node; +Inf if it has none
	bytes   int64
	over    bool
}

// newQueue returns a queue whose root is held by thread 0.
func newQueue(threads int) *queue {
	q := &queue{held: slices.Repeat([]float64{math.Inf(1)}, threads)}
	q.changed.L, q.held[0] = &q.mu, math.Inf(-1)
	return q
}

// take records that a thread has finished its node, and returns the best open one. If there is none yet,
// it waits for one or returns nil, as asked.
func (q *queue) take(thread int, wait bool) (n *node, over bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.held[thread] = math.Inf(1)
	for len(q.open) == 0 && !q.over {
		switch {
		case math.IsInf(slices.Min(q.held), 1):
			q.over = true
		case wait:
			q.changed.Wait()
		default:
			return nil, false
		}
	}
	if q.over {
		return nil, true
	}
	n = heap.Pop(&q.open).(*node)
	q.held[thread], q.bytes = n.bound, q.bytes-n.bytes
	return n, false
}

// give adds open nodes, and reports whether they all fit the memory. Beyond half of it they lose their cuts.
func (q *queue) give(memory int64, more ...*node) bool {
	const nodeBytes, setBytes = 160, 32
	q.mu.Lock()
	defer q.mu.Unlock()
	for _, n := range more {
		if q.bytes > memory/2 {
			n.cuts = nil
		}
		n.bytes = nodeBytes
		for _, cut := range n.cuts {
			n.bytes += int64(8*sizeOf(cut) + setBytes*len(cut.Sets))
		}
		heap.Push(&q.open, n)
		q.bytes += n.bytes
		q.changed.Signal()
	}
	return q.bytes <= memory
}

// hold updates the bound of a thread's node, which is finite or −Inf.
func (q *queue) hold(thread int, bound float64) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.held[thread] = bound
}

// abandon sends every thread home. Work that is still open keeps its bound.
func (q *queue) abandon() {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.over = true
	q.changed.Broadcast()
}

// bound returns the least bound of any open work, or +Inf if there is none.
func (q *queue) bound() float64 {
	q.mu.Lock()
	defer q.mu.Unlock()
	bound := slices.Min(q.held)
	if len(q.open) > 0 {
		bound = min(bound, q.open[0].bound)
	}
	return bound
}
