package branch

import (
	"sync"
	"sync/atomic"
)

// Seats let an outsider stop all threads of a tree between two nodes, where their stacks say exactly
// what is left to do. A thread sits in its seat while it works on a node. A nil value does nothing.
type seats struct {
	own []seat
	// A thread would take its seat again before the outsider woke up, so it waits at this door.
	closing atomic.Bool
	door    sync.RWMutex
}

type seat struct {
	sync.Mutex
	_ [cacheLine]byte
}

const cacheLine = 64

func (s *seats) sit(id int) {
	if s == nil {
		return
	}
	if s.closing.Load() {
		s.door.RLock()
		defer s.door.RUnlock()
	}
	s.own[id].Lock()
}

func (s *seats) rise(id int) {
	if s != nil {
		s.own[id].Unlock()
	}
}

// freeze calls look while no thread works on a node.
func (s *seats) freeze(look func()) {
	s.door.Lock()
	defer s.door.Unlock()
	s.closing.Store(true)
	defer s.closing.Store(false)
	for id := range s.own {
		s.own[id].Lock()
		defer s.own[id].Unlock()
	}
	look()
}

// waitingChildren yields the wanted children on a frozen worker's stack, nearest the root first, each
// with a function that takes it and its elder siblings off the stack.
func (w *worker) waitingChildren(cutoff float64, yield func(subtree task, remove func())) {
	path := pathTo(w.node.Partial, len(w.node.Trail))
	for depth := range w.frames {
		f := &w.frames[depth]
		for at := f.next; at < f.end; at++ {
			if c := w.node.children[at]; !(f.boundOf(c) > cutoff) {
				yield(task{path[:f.filled], child{c.placement, f.boundOf(c)}}, func() { f.next = at + 1 })
			}
		}
	}
}

// An inventory is the open work of a frozen tree's own threads and queue.
type inventory struct {
	tasks []task
	// The first tasks can be given away, if that is done in order and each one's function is called.
	// The rest are the nodes that the threads are at.
	remove []func()
}

// inventory needs a frozen tree, and the queue's lock.
func (t *tree) inventory() (open inventory) {
	add := func(subtree task, remove func()) {
		open.tasks, open.remove = append(open.tasks, subtree), append(open.remove, remove)
	}
	for _, subtree := range t.queue.tasks {
		add(subtree, func() { t.queue.tasks = t.queue.tasks[1:] })
	}
	var current []task
	for _, w := range t.workers {
		if w != nil && w.busy {
			w.waitingChildren(w.node.Cutoff(), add)
			current = append(current, task{pathTo(w.node.Partial, len(w.node.Trail)), child{nowhere, w.node.Bound}})
		}
	}
	open.tasks = append(open.tasks, current...)
	return open
}
