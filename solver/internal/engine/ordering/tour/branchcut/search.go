// Package branchcut solves the travelling salesman problem by branch and cut (Padberg and Rinaldi, "A
// branch-and-cut algorithm for the resolution of large-scale symmetric traveling salesman problems").
//
// The linear programme has a few edges for columns (programme.go). Rounds add the cuts that its solution
// breaks and the edges that its multipliers want (relaxation.go), and every round proves a bound over all
// edges (proof.go). The tree branches on edges (split.go), best bound first, and local search takes turns
// with it (heuristics.go).
//
// The caller may have rules and costs that the problem lacks. So a tour closes no node by itself: the
// search goes on to the next best until its bound passes the caller's cutoff.
package branchcut

import (
	"math"
	"sync/atomic"

	"github.com/permopt/permopt/solver/internal/engine/ordering/tour/circuit"
	"github.com/permopt/permopt/solver/internal/search"
)

// A Goal says which tours are wanted, and takes what is found. Several threads may call it at once.
type Goal struct {
	// Start, unless nil, is a tour for the local search to begin with.
	Start []int
	// Cutoff is the highest cost that is still wanted. It is finite, and never rises.
	Cutoff func() float64
	// Reach is called once for every tour that is wanted, and perhaps for others.
	Reach func(tour []int)
	// Offer, unless nil, takes the tours of the local search, which may repeat or break the problem's rules.
	Offer func(tour []int)
	// Raise, unless nil, is told that no wanted tour below a bound is still to be reached.
	Raise func(bound float64)
}

// A tree is the state that the threads of one search share.
type tree struct {
	*graph
	run   *search.Run
	goal  Goal
	queue *queue
	pool  *pool // nil without local search
	root  atomic.Pointer[root]
}

// A root is what the first node leaves to all others.
type root struct {
	programme *programme
	proof     *proof
}

// Search reaches every wanted tour, and returns a bound on those that it did not: above the cutoff,
// unless the run stops.
func Search(run *search.Run, p *circuit.Problem, goal Goal) (bound float64) {
	t := &tree{graph: newGraph(p), run: run, goal: goal, queue: newQueue(run.Threads)}
	if goal.Offer != nil {
		t.pool = newPool(t.graph, goal)
	}
	run.Parallel(run.Threads, func(thread int) {
		defer t.queue.abandon()
		w := &worker{tree: t, thread: thread, effort: &search.Effort{Run: run}}
		w.heuristics = newHeuristics(t.pool, run, thread)
		w.work()
	})
	t.publish()
	return t.queue.bound()
}

func (t *tree) cutoff() float64 { return t.roundDown(t.goal.Cutoff()) }

func (t *tree) publish() {
	if bound := t.queue.bound(); t.goal.Raise != nil && !math.IsInf(bound, -1) {
		t.goal.Raise(bound)
	}
}

// A worker is one thread of the search.
type worker struct {
	*tree
	thread     int
	effort     *search.Effort
	relaxation *relaxation // nil until its first node
	heuristics *heuristics
	fixedFor   float64 // the cutoff for which the reserve was last thinned
}

func (w *worker) work() {
	var n *node
	if w.thread == 0 {
		w.heuristics.catchUp(0, nil)
		n = &node{bound: math.Inf(-1)}
	}
	for over := false; !over && !w.run.Stopped(); {
		switch {
		case n != nil:
			n = w.expand(n)
		case w.heuristics.arePromising():
			n, over = w.queue.take(w.thread, false)
			if n == nil && !over {
				w.heuristics.turn()
			}
		default:
			n, over = w.queue.take(w.thread, true)
		}
	}
}

// expand bounds a node and splits it. It returns the node to go on with, or nil.
func (w *worker) expand(n *node) *node {
	if n.bound > w.cutoff() {
		return nil
	}
	w.publish()
	r := w.enter(n)
	bound, outcome := r.bound(w.planFor(n))
	n.bound = max(n.bound, bound)
	w.run.Spend(1)
	var children []*node
	switch outcome {
	case closed:
		return nil
	case stopped:
		return n
	case integral:
		children = w.splitAtTour(n)
	case fractional:
		if n.depth == 0 {
			w.heuristics.follow(r)
		}
		w.heuristics.catchUp(w.effort.Steps, r)
		if n.bound > w.cutoff() {
			return nil
		}
		children = w.splitAtEdge(n)
	case defeated:
		children = w.splitBlindly(n)
	}
	if n.depth == 0 && len(children) > 0 && r.proof != nil {
		w.root.Store(&root{r.clone(), r.proof})
	}
	return w.choose(children)
}

// planFor works hardest on the root, whose cuts and proof serve the whole tree.
func (w *worker) planFor(n *node) plan {
	switch {
	case n.depth == 0:
		return plan{cutoff: w.cutoff, rounds: 5, share: 0.02, combs: 3, afterRound: func(bound float64) {
			w.queue.hold(w.thread, bound)
			w.publish()
			w.heuristics.catchUp(w.effort.Steps, w.relaxation)
		}}
	case w.Symmetric:
		return plan{cutoff: w.cutoff, rounds: 2, share: 0.05, combs: 1}
	}
	return plan{cutoff: w.cutoff, rounds: 2, share: 0.05} // combs would cost more than they save
}

// enter prepares the thread's relaxation for a node.
func (w *worker) enter(n *node) *relaxation {
	root := w.root.Load()
	if w.relaxation == nil {
		w.relaxation = &relaxation{effort: w.effort, random: w.run.Rand(2 * w.thread), reserve: w.everyEdge()}
		w.fixedFor = math.Inf(1)
		if root == nil {
			w.relaxation.programme = newProgramme(w.graph)
		} else {
			w.relaxation.programme, w.relaxation.proof = root.programme.clone(), root.proof
		}
	}
	r := w.relaxation
	if root != nil {
		w.fixEdges(root.proof)
		r.trim()
	}
	r.enter(n.last)
	r.addCuts(n.cuts)
	return r
}

// fixEdges gives up the edges that the root's proof rules out, whenever its gap has narrowed by a good part.
func (w *worker) fixEdges(root *proof) {
	const narrowing = 0.8
	r, cutoff := w.relaxation, w.cutoff()
	gap := root.gap(cutoff)
	if gap >= narrowing*root.gap(w.fixedFor) {
		return
	}
	kept, steps := root.survivors(r.reserve, cutoff)
	r.reserve, r.steps, w.fixedFor = kept, r.steps+steps, cutoff
	r.dropEdges(func(column int) bool { return root.reduced(r.edges[column]) >= gap })
}

// choose queues the children, but goes on with the first if its bound is near the best: the programme
// is then warm, and deep nodes are where tours are found.
func (w *worker) choose(children []*node) (next *node) {
	if len(children) == 0 {
		return nil
	}
	plunge := 0.3 // of the gap
	if w.pool == nil {
		plunge = 0.02 // a list of the best needs them in order, and may begin with a very wide gap
	}
	least := w.queue.bound()
	if children[0].bound-least <= plunge*(w.cutoff()-least) {
		next, children = children[0], children[1:]
	}
	if !w.queue.give(w.run.Memory/2, children...) {
		w.run.Stop(search.Memory)
	}
	if next != nil {
		w.queue.hold(w.thread, next.bound)
	}
	return next
}
