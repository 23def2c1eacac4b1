package branch

import (
	"math"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

// A Strategy says how to search one model.
type Strategy struct {
	// New returns a relaxation for one thread. Several threads may call it at once.
	New func() Relaxation
	// Aspiration, if not 0, makes the search go in rounds. The first wants only points within this
	// distance of the bound, and each later one looks further. A low cutoff is what lets a
	// relaxation fix positions, and each round that ends proves a bound.
	Aspiration float64
	// Aside, if not nil, returns what a thread does before each node, such as heuristics. That is told
	// the steps that the thread's nodes have taken so far.
	Aside func(thread int) func(steps int64)
}

// A tree is the state that the threads of one search share.
type tree struct {
	run      *search.Run
	model    *model.Model
	strategy Strategy
	workers  []*worker

	best   *search.Best      // nil when listing
	visit  func(model.Point) // nil when minimising
	diving bool              // whether it covers only part of the domain

	level      model.Level // the highest that this round wants
	aspiration float64     // the same as a cutoff
	queue      queue

	// Only a tree that has a [Frontier] uses these.
	seats      *seats
	tally      Tally // nil unless counting
	pace       pace
	roundStart int64 // the run's nodes when this round began
}

// Minimize searches until best is settled or the run stops.
func Minimize(run *search.Run, best *search.Best, strategy Strategy) {
	best.Drive(run, func(run *search.Run) {
		t := newTree(run, best.Model, strategy, run.Threads)
		t.best = best
		t.pace = pace{base: best.Bound(), reach: strategy.Aspiration}
		frontier := frontierOf(run)
		if !frontier.claimForMinimum(t) {
			t.rounds(nil)
			return
		}
		frontier.search(t, t.rounds)
	})
}

// rounds minimises until the run stops, from a checkpoint unless that is nil.
func (t *tree) rounds(from *note) bool {
	if from != nil {
		t.pace, t.roundStart = from.Pace.restore(), t.run.Nodes()-from.Nodes
		t.round(from.Level, from.tasks)
		t.pace.widen(t.run.Nodes() - t.roundStart)
	}
	for best := t.best; !t.run.Stopped(); {
		level := model.Top
		if target := max(t.pace.target(), best.Bound()); t.strategy.Aspiration > 0 && t.pace.worthARound(best.Cutoff()) {
			level = t.model.Objective().Ceil(target)
		}
		t.roundStart = t.run.Nodes()
		t.round(level, root(best.Bound()))
		t.pace.widen(t.run.Nodes() - t.roundStart)
	}
	return t.best.Settled()
}

// Each calls visit once for every feasible point whose objective is at most the level, from several
// threads at once; the point is the thread's own. It reports whether it got through them all.
func Each(run *search.Run, m *model.Model, level model.Level, strategy Strategy, visit func(model.Point)) bool {
	t := newTree(run, m, strategy, run.Threads)
	t.visit = visit
	return t.round(level, root(m.Objective().Low))
}

// Dive searches the completions of a partial point for better ones, on the caller's thread. That
// proves no bound. It reports whether it got through them all.
func Dive(run *search.Run, best *search.Best, relaxation Relaxation, from *model.Partial) bool {
	t := newTree(run, best.Model, Strategy{New: func() Relaxation { return relaxation }}, 1)
	t.best, t.diving, t.aspiration = best, true, best.Cutoff()
	return newWorker(t, 0).search(task{pathTo(from, len(from.Trail)), child{nowhere, math.Inf(-1)}})
}

func newTree(run *search.Run, m *model.Model, strategy Strategy, threads int) *tree {
	t := &tree{run: run, model: m, strategy: strategy, workers: make([]*worker, threads)}
	t.queue.init(threads)
	return t
}

// round searches subtrees for points up to a level, and reports whether it finished.
func (t *tree) round(level model.Level, subtrees []task) bool {
	t.aim(level)
	t.queue.start(level, subtrees)
	t.work()
	t.publishBound()
	bound, _ := t.queue.bound()
	return math.IsInf(bound, 1)
}

// aim sets what the threads look for. They must be idle.
func (t *tree) aim(level model.Level) {
	objective := t.model.Objective()
	t.level, t.aspiration = level, min(objective.Ceiling(level), objective.High)
}

// work runs the threads until the queue sends them home.
func (t *tree) work() {
	t.run.Parallel(len(t.workers), func(id int) {
		defer t.queue.abandon()
		for t.queue.await(id) {
			if !t.searchNext(id) {
				return
			}
		}
	})
}

// searchNext searches a subtree from the queue, if one is left. It fails if the run stops.
func (t *tree) searchNext(id int) bool {
	t.seats.sit(id)
	defer t.seats.rise(id)
	subtree, ok := t.queue.take(id)
	if !ok {
		return true
	}
	if t.workers[id] == nil {
		t.workers[id] = newWorker(t, id)
	}
	return t.workers[id].search(subtree)
}

// publishBound passes on what the round has proved so far.
func (t *tree) publishBound() {
	if t.best != nil && !t.diving {
		objective := t.model.Objective()
		bound, level := t.queue.bound()
		t.best.RaiseTo(min(objective.Ceil(bound), objective.Next(level)), "search")
	}
}
