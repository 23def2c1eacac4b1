package plan

import (
	"math/rand/v2"
	"slices"
	"sync/atomic"

	"github.com/permopt/permopt/solver/internal/engine/polynomial/convex"
	"github.com/permopt/permopt/solver/internal/engine/polynomial/interval"
	"github.com/permopt/permopt/solver/internal/engine/polynomial/qap"
	"github.com/permopt/permopt/solver/internal/engine/polynomial/qubo"
	"github.com/permopt/permopt/solver/internal/engine/polynomial/sdp"
	"github.com/permopt/permopt/solver/internal/engine/polynomial/squares"
	"github.com/permopt/permopt/solver/internal/heuristic/swap"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// A structure is a model with the special forms that its objective has. Each may be nil.
type structure struct {
	*model.Model
	squares    *squares.Shape
	assignment *qap.Instance
	graph      *qubo.Graph
	linear     branch.Strategy // for a linear objective and the linear rows
}

func analyse(run *search.Run, m *model.Model) *structure {
	s := &structure{Model: m, squares: squares.New(m)}
	if s.squares == nil {
		s.assignment, s.graph = qap.New(m, run.Memory/int64(run.Threads)), qubo.New(m)
	}
	hasRows := slices.ContainsFunc(m.Constraints, func(c model.Constraint) bool { return c.IsLinear() })
	switch {
	case !hasRows || !m.Objective().IsLinear() || m.Bits() <= quickSize:
	case m.Boolean:
		s.linear = booleanStrategy(run, m)
	default:
		s.linear = linearStrategy(run, m)
	}
	return s
}

func minimizePolynomial(run *search.Run, best *search.Best) {
	s := analyse(run, best.Model)
	if s.squares != nil {
		best.RaiseTo(s.squares.LatticeBound(), "granularity")
		if p := s.squares.Fold(); p != nil {
			best.Offer(p)
			best.RaiseTo(s.Objective().Eval(p), "pairing")
		}
	}
	if s.graph != nil && len(s.Constraints) == 0 && leastCut <= s.N && s.N <= largestCut {
		sdp.BoundCut(run, s.Model, func(bound float64) { best.Raise(bound, "semidefinite") })
	}
	s.minimize(run, best, s.heuristicShare())
}

// Roof duality says nothing about a maximum cut, and the semidefinite bound much. The tree settles
// a smaller one anyway, and for a larger one the bound would hold back the first point.
const leastCut, largestCut = 40, 200

func (s *structure) minimize(run *search.Run, best *search.Best, share float64) {
	var threads atomic.Int64
	newTurns := func() *turns {
		t := &turns{best: best, tree: search.Effort{Run: run}, share: share}
		random := run.Rand(int(threads.Add(1)))
		t.relax = func() branch.Relaxation { return s.relaxation(&t.tree) }
		t.start = func() []*heuristic { return s.heuristics(run, best, random) }
		return t
	}
	if !treeFits(run, s.Domain) {
		run.Parallel(run.Threads, func(thread int) { newTurns().withoutTree(thread) })
		return
	}
	branch.Minimize(run, best, branch.Strategy{New: func() branch.Relaxation { return newTurns() }})
}

func polynomialStrategy(run *search.Run, m *model.Model) branch.Strategy {
	s := analyse(run, m)
	return branch.Strategy{New: func() branch.Relaxation { return s.relaxation(&search.Effort{Run: run}) }}
}

// relaxation chains the bounds that suit the structure, for one thread.
func (s *structure) relaxation(effort *search.Effort) branch.Relaxation {
	var special branch.Relaxation
	switch {
	case s.graph != nil:
		special = s.graph.Roof(effort)
	case s.assignment != nil && s.assignment.CanBound(effort.Run):
		special = s.assignment.Bound(effort)
	}
	var chain branch.Chain
	if special == nil {
		chain = append(chain, interval.New(s.Model, effort))
	} else if len(s.Constraints) > 0 {
		chain = append(chain, interval.New(s.With(nil), effort))
	}
	if special != nil {
		chain = append(chain, special)
	}
	if s.wantsConvex() {
		chain = append(chain, newSparing(convex.NewRelaxation(s.Model, effort), s.N))
	}
	switch {
	case s.squares != nil:
		chain = append(chain, s.squares.Brancher(effort))
	case s.linear.New != nil:
		chain = append(chain, s.linear.New())
	}
	return chain
}

// wantsConvex reports whether the sphere shift may be tight. It is not for higher degrees.
func (s *structure) wantsConvex() bool {
	f := &s.Objective().Float
	return s.Bits() > quickSize && !f.HasTables() && f.Degree() == 2
}

// heuristics returns the searches for points that suit the structure, for one thread.
func (s *structure) heuristics(run *search.Run, best *search.Best, random *rand.Rand) []*heuristic {
	first := &heuristic{effort: &search.Effort{Run: run}, weight: 1}
	switch free := len(s.Constraints) == 0 && s.Subset == model.All; {
	case free && s.assignment != nil:
		first.round = s.assignment.Tabu(best, first.effort, random).Round
		return []*heuristic{first}
	case free && s.graph != nil:
		first.round = s.graph.Flipper(best, first.effort, random).Round
		if s.N <= mostFlipped {
			return []*heuristic{first}
		}
	}
	second := &heuristic{effort: &search.Effort{Run: run}, weight: 1}
	walk := swap.New(best, second.effort, random)
	if walk == nil {
		return nil
	}
	second.round = walk.Round
	if s.squares != nil {
		if balancer := s.squares.Balancer(walk, second.effort); balancer != nil {
			first.round, first.effort, first.weight = balancer.Round, second.effort, 3
		}
	}
	if first.round == nil {
		return []*heuristic{second}
	}
	return []*heuristic{first, second}
}

// A tabu search scans every position for each flip, so beyond this many annealing joins it.
const mostFlipped = 2000

// heuristicShare returns the steps that heuristics get for each step of the tree: few where it
// will soon end, and most of the time where it never will.
func (s *structure) heuristicShare() float64 {
	reach := 1.0
	switch {
	case s.graph != nil:
		reach = 1.6
	case s.assignment == nil:
		reach = 0.8
	}
	switch size := s.Bits() / reach; {
	case size <= quickSize:
		return 0
	case size <= provableSize:
		return 0.1
	case size <= hopelessSize:
		return 1
	}
	return 8
}

// Sizes of domains, in bits. The last two are about 18! and 24!.
const quickSize, provableSize, hopelessSize = 14, 53, 80
