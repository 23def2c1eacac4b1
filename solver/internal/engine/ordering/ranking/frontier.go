package ranking

import (
	"container/heap"
	"math"
	"slices"
	"sync"
)

// A node is the set of orders that extend a relation, and keep to some windows.
type node struct {
	fixed   relation
	windows []window // shared, and so never changed
	start   state    // shared with its sibling
	bound   float64
	depth   int
}

// A frontier holds the open nodes for all threads. It hands out the one of the least bound, until those fill
// their room. Further ones are searched depth first, which takes little memory.
type frontier struct {
	mu      sync.Mutex
	changed sync.Cond
	room    int
	byBound nodeHeap
	stack   []*node
	held    []*node // those that threads are working on
	over    bool
}

func newFrontier(room int) *frontier {
	f := &frontier{room: room}
	f.changed.L = &f.mu
	return f
}

// replace puts some children in the place of a node that was taken, or of nil. It returns the least bound
// of any open node, or +Inf if there is none.
func (f *frontier) replace(parent *node, children []*node) float64 {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.held = slices.DeleteFunc(f.held, func(n *node) bool { return n == parent })
	for _, child := range children {
		if len(f.byBound) < f.room && len(f.stack) == 0 {
			heap.Push(&f.byBound, child)
		} else {
			f.stack = append(f.stack, child)
		}
	}
	f.changed.Broadcast()
	bound := math.Inf(1)
	for _, nodes := range [][]*node{f.held, f.stack, f.byBound[:min(1, len(f.byBound))]} {
		for _, n := range nodes {
			bound = min(bound, n.bound)
		}
	}
	return bound
}

// take waits for a node. It returns nil once there can be no more.
func (f *frontier) take() *node {
	f.mu.Lock()
	defer f.mu.Unlock()
	for !f.over && len(f.stack)+len(f.byBound) == 0 && len(f.held) > 0 {
		f.changed.Wait()
	}
	var n *node
	switch last := len(f.stack) - 1; {
	case f.over || len(f.stack)+len(f.byBound) == 0:
		return nil
	case last >= 0:
		n = f.stack[last]
		f.stack = slices.Delete(f.stack, last, last+1)
	default:
		n = heap.Pop(&f.byBound).(*node)
	}
	f.held = append(f.held, n)
	return n
}

// abandon sends every thread home.
func (f *frontier) abandon() {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.over = true
	f.changed.Broadcast()
}

// A nodeHeap has the least bound on top, and among equals the deepest node.
type nodeHeap []*node

func (h nodeHeap) Len() int      { return len(h) }
func (h nodeHeap) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h *nodeHeap) Push(n any)   { *h = append(*h, n.(*node)) }

func (h nodeHeap) Less(i, j int) bool {
	return h[i].bound < h[j].bound || h[i].bound == h[j].bound && h[i].depth > h[j].depth
}

func (h *nodeHeap) Pop() any {
	last := len(*h) - 1
	n := (*h)[last]
	*h = slices.Delete(*h, last, last+1)
	return n
}
