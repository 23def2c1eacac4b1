package ranking

import (
	"math"
	"sync"

	"github.com/permopt/permopt/solver/internal/heuristic"
	"github.com/permopt/permopt/solver/internal/heuristic/anneal"
	"github.com/permopt/permopt/solver/internal/model/graph"
	"github.com/permopt/permopt/solver/internal/search"
)

// solve searches the part by branch and bound, until it is settled or the run stops.
func (p *part) solve(run *search.Run) {
	program := sync.OnceValue(func() *anneal.Program { return anneal.NewProgram(p.whole.best.Model, run.Stopped) })
	first := newSearcher(p, run, 0, program)
	children := first.expandRoot()
	if run.Stopped() || p.whole.mixed && len(children) > 0 {
		return
	}
	open := newFrontier(int(run.Memory / (4 * p.stateBytes())))
	report := func(bound float64) {
		if math.IsInf(bound, 1) {
			p.settle()
		} else {
			p.raise(bound)
		}
	}
	report(open.replace(nil, children))
	if len(children) == 0 {
		return
	}
	run.Parallel(p.threads(run), func(thread int) {
		defer open.abandon()
		s := first
		if thread > 0 {
			s = newSearcher(p, run, thread, program)
		}
		for n := open.take(); n != nil; n = open.take() {
			children := s.expand(n)
			if run.Stopped() {
				return
			}
			report(open.replace(n, children))
		}
	})
}

// A part is searched only if there is room for this many states.
const leastStates = 3

// stateBytes estimates the memory of a state, with about two cycles for each pair.
func (p *problem) stateBytes() int64 { return 32 * int64(p.n*(p.n+8)) }

// threads returns how many have the memory for a searcher and the states along its path.
func (p *problem) threads(run *search.Run) int {
	const statesEach = 16
	return max(1, min(run.Threads, int(run.Memory/(statesEach*p.stateBytes()))))
}

// A searcher expands nodes for one thread.
type searcher struct {
	*part
	lp         *relaxation
	effort     search.Effort
	heuristics *heuristic.Scheduler
	ranges     []graph.Range // of the nodes of the other rules, by ID
}

func newSearcher(p *part, run *search.Run, thread int, program func() *anneal.Program) *searcher {
	s := &searcher{part: p, lp: newRelaxation(p.problem), effort: search.Effort{Run: run}}
	s.heuristics = &heuristic.Scheduler{Run: run, Share: func() float64 { return heuristicShare }}
	s.heuristics.Start = func() []heuristic.Heuristic {
		w := newWalk(p, run, thread)
		all := []heuristic.Heuristic{heuristic.InRounds("insertion moves", 1, &w.effort, w.round)}
		if len(p.whole.others) > 0 {
			all = append(all, program().Heuristic(run, p.whole.best, w.random))
		}
		return all
	}
	return s
}

// The steps that heuristics get for each step of the bound.
const heuristicShare = 0.25

// From this many items the root takes long enough for other threads to look for points meanwhile.
const longRoot = 64

func (s *searcher) expandRoot() (children []*node) {
	root := &node{fixed: s.before.clone(), windows: s.windows, start: s.rootState(), bound: s.bound}
	if s.n < longRoot {
		return s.expand(root)
	}
	meanwhile := s.effort.Run.Phase(0)
	meanwhile.Parallel(meanwhile.Threads, func(thread int) {
		if thread == 0 {
			defer meanwhile.End()
			children = s.expand(root)
			return
		}
		w := newWalk(s.part, meanwhile, meanwhile.Threads+thread)
		for !meanwhile.Stopped() {
			w.round()
		}
	})
	return children
}

// expand returns nodes that hold all the wanted orders of one, unless the run stops.
func (s *searcher) expand(n *node) []*node {
	if n.bound > s.cutoff() {
		return nil
	}
	s.effort.Run.Spend(1)
	if !s.narrow(n.fixed, n.windows) {
		return nil
	}
	s.lp.load(n)
	bound, open := s.tighten(n)
	if !open || s.effort.Run.Stopped() {
		return nil
	}
	child := node{n.fixed, n.windows, s.lp.copyTo(state{}), bound, n.depth + 1}
	if children := s.splitWindow(child); children != nil {
		return children
	}
	a, b := s.choosePair()
	other := child
	other.fixed = n.fixed.clone()
	other.fixed.add(b, a)
	child.fixed.add(a, b)
	return []*node{&other, &child}
}
