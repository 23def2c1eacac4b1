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

// A node is split once so many rounds, or twice as many at the root, close less than a share of its gap.
const (
	roundsPerCheck = 3
	leastProgress  = 0.2
)

// tighten raises a node's bound while that pays, and fixes pairs. It reports whether the node is still
// open, and then has a free pair.
func (s *searcher) tighten(n *node) (bound float64, open bool) {
	lp := s.lp
	bound, earlier := n.bound, math.Inf(-1)
	span := roundsPerCheck
	if n.depth == 0 {
		span *= 2
	}
	for round := 0; ; round++ {
		proven, cutoff := lp.prove(), s.cutoff()
		bound = max(bound, proven)
		if n.depth == 0 {
			s.raise(bound)
		}
		if bound > cutoff || !s.fixPairs(cutoff-proven) {
			return bound, false
		}
		if len(lp.free) == 0 {
			s.offer(n.fixed.sorted(make([]float64, s.n)))
			return bound, false
		}
		if round%span == 0 && round > 0 {
			if bound-earlier <= leastProgress*(cutoff-bound) {
				return bound, true
			}
			earlier = bound
		}
		if !s.iterate() {
			return bound, true
		}
		if round%4 == 3 {
			s.roundOff()
		}
		s.heuristics.CatchUp(s.effort.Steps)
	}
}

// The centre moves long before the sweeps have converged, which was quicker on every family measured.
const sweepsPerCentre = 2

// iterate does one round of separation and sweeps, and reports whether the run goes on.
func (s *searcher) iterate() bool {
	lp := s.lp
	lp.separate()
	going := s.effort.Spend(s.n*s.n*s.n/6 + 4*s.n*s.n)
	for centres := 0; centres < 4+s.n/16 && going; centres++ {
		for range sweepsPerCentre {
			lp.sweep()
		}
		lp.recentre()
		going = s.effort.Spend(sweepsPerCentre*(8*len(lp.cycles)+s.n*len(lp.windows)) + 2*len(lp.free))
	}
	return going
}

// fixPairs fixes the pairs whose reduced cost is above the gap. It reports whether any order is left.
func (s *searcher) fixPairs(gap float64) bool {
	lp, changed := s.lp, false
	for _, pair := range lp.free {
		reduced := lp.reduced[pair]
		if !(math.Abs(reduced) > gap) {
			continue
		}
		a, b := int(pair)/s.n, int(pair)%s.n
		if reduced > 0 {
			a, b = b, a
		}
		if !lp.fixed.add(a, b) {
			return false
		}
		changed = true
	}
	if changed {
		if !s.narrow(lp.fixed, lp.windows) {
			return false
		}
		lp.fix(lp.fixed)
	}
	return true
}

// rounded returns the items by their positions in the relaxation.
func (s *searcher) rounded() []int {
	positions := make([]float64, s.n)
	for i := range s.n {
		for j := i + 1; j < s.n; j++ {
			x := s.lp.centre[i*s.n+j]
			positions[i] += 1 - x
			positions[j] += x
		}
	}
	return s.lp.fixed.sorted(positions)
}

// roundOff offers the relaxation's order, and the local optimum near it.
func (s *searcher) roundOff() {
	order := s.rounded()
	s.offer(order)
	s.descend(order, &s.effort)
	s.offer(order)
}

// choosePair returns a free pair to branch on, the likelier way round. It prefers one that is
// undecided and in dear cycles.
func (s *searcher) choosePair() (a, b int) {
	lp := s.lp
	weights := lp.reduced
	clear(weights)
	for _, c := range lp.cycles {
		for _, pair := range [...]int32{c.ij, c.jk, c.ik} {
			weights[pair] += lp.gamma * math.Abs(c.price)
		}
	}
	const slight = 1e-3 // keeps either factor from hiding the other at 0
	chosen, highest := lp.free[0], 0.0
	for _, pair := range lp.free {
		x := lp.centre[pair]
		if score := (x*(1-x) + slight) * (weights[pair] + slight); score > highest {
			chosen, highest = pair, score
		}
	}
	a, b = int(chosen)/s.n, int(chosen)%s.n
	if lp.centre[chosen] < 0.5 {
		return b, a
	}
	return a, b
}
