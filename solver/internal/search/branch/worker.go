package branch

import (
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

// A worker searches subtrees depth first, on one thread.
type worker struct {
	id         int
	relaxation Relaxation
	aside      func(steps int64) // may be nil
	meter      search.Meter
	node       Node
	frames     []frame
	visited    int
	busy       bool // whether node and frames are open work
}

// A frame is a node on the path that has been split.
type frame struct {
	filled    int // positions filled in the node
	next, end int // its children still to search
	bound     float64
}

const (
	// A worker reports its bound after this many nodes.
	reportInterval = 4096
	// A node takes this many steps besides those that its relaxations count.
	nodeSteps  = 64
	childBytes = 48 // with the slack of a growing slice
)

func newWorker(t *tree, id int) *worker {
	w := &worker{
		id: id, relaxation: t.strategy.New(), meter: t.run.Meter(),
		node: Node{Partial: model.NewPartial(t.model.Domain), Run: t.run, Effort: &search.Effort{Run: t.run}, tree: t},
	}
	if t.strategy.Aside != nil {
		w.aside = t.strategy.Aside(id)
	}
	return w
}

// search explores a subtree, and reports whether it finished.
func (w *worker) search(subtree task) bool {
	defer w.meter.Flush()
	node, t := &w.node, w.node.tree
	node.Undo(0)
	w.frames, node.first, node.parent, node.Bound = w.frames[:0], 0, frame{}, subtree.bound
	if t.seats != nil && node.Closed() { // it may have waited long
		return true
	}
	for _, step := range subtree.path {
		if !node.Fix(step.position, step.rank) {
			return true
		}
	}
	if subtree.placement != nowhere && !node.Fix(subtree.position, subtree.rank) {
		return true
	}
	for w.busy = true; w.busy; w.busy = w.advance() {
		w.betweenNodes()
		if !w.meter.Tick() {
			t.queue.hold(w.id, w.openBound())
			return false
		}
		w.visited++
		if w.visited%reportInterval == 0 {
			t.queue.hold(w.id, w.openBound())
			t.publishBound()
		}
		w.expand()
		if t.queue.hungry.Load() {
			w.share()
		}
	}
	return true
}

// betweenNodes lets heuristics have their turn, and a frontier look at the open work.
func (w *worker) betweenNodes() {
	if seats := w.node.tree.seats; seats != nil {
		seats.rise(w.id)
		defer seats.sit(w.id)
	}
	if w.aside != nil {
		w.aside(w.node.Effort.Steps)
	}
}

// expand bounds the current node, and splits it if it stays open.
func (w *worker) expand() {
	node := &w.node
	node.Depth = len(w.frames)
	node.Effort.Note(nodeSteps + node.N)
	node.Split(model.Free)
	if node.Open() > 0 {
		w.relaxation.Tighten(node)
	}
	switch {
	case node.Closed():
		return
	case node.Open() == 0:
		node.Reach(node.Point)
		return
	case node.position == model.Free || node.position != byValue && node.Point[node.position] != model.Free:
		node.SplitFully(slices.Index(node.Point, model.Free))
	}
	w.frames = append(w.frames, frame{len(node.Trail), node.first, len(node.children), node.Bound})
	if int64(len(node.children))*childBytes > node.Run.Memory/int64(node.Run.Threads) {
		node.Run.Stop(search.Memory)
	}
}

// advance moves to the next node, and reports whether there is one.
func (w *worker) advance() bool {
	node := &w.node
	for ; len(w.frames) > 0; w.frames = w.frames[:len(w.frames)-1] {
		f := &w.frames[len(w.frames)-1]
		node.Undo(f.filled)
		for f.next < f.end {
			c := node.children[f.next]
			f.next++
			node.Bound = f.boundOf(c)
			if !node.Closed() && node.Allows(c.position, c.rank) {
				node.Place(c.position, c.rank)
				node.first, node.parent = f.end, *f
				return true
			}
		}
	}
	return false
}

func (f *frame) boundOf(c child) float64 {
	if c.bound > f.bound {
		return c.bound
	}
	return f.bound
}

// share gives away the open child nearest the root, which likely holds the most work.
func (w *worker) share() {
	node := &w.node
	for depth := range w.frames {
		f := &w.frames[depth]
		if open := f.end - f.next; open == 0 || open == 1 && depth == len(w.frames)-1 {
			continue
		}
		c := node.children[f.next]
		f.next++
		node.tree.queue.give(task{pathTo(node.Partial, f.filled), child{c.placement, f.boundOf(c)}})
		return
	}
}

// openBound returns the least bound of the current node and those that wait on the path.
func (w *worker) openBound() float64 {
	bound := w.node.Bound
	for _, f := range w.frames {
		for _, c := range w.node.children[f.next:f.end] {
			bound = min(bound, f.boundOf(c))
		}
	}
	return bound
}

// pathTo returns the first placements of a partial point.
func pathTo(p *model.Partial, filled int) []placement {
	path := make([]placement, 0, filled)
	for _, i := range p.Trail[:filled] {
		path = append(path, placement{i, p.Point[i]})
	}
	return path
}

// Fits reports whether the children along one path of the tree fit the memory.
func Fits(run *search.Run, d *model.Domain) bool {
	const leastMemory = 1 << 16
	return int64(d.N)*int64(len(d.Values))*childBytes <= max(run.Memory/int64(run.Threads), leastMemory)
}
