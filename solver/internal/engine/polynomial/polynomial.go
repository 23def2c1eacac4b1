// Package polynomial is the family of engines for products, squares and quadratic assignments.
//
// [Structured] bounds any of them by intervals, and adds what the objective's shape allows: squares for
// rotors and groups, qap for quadratic assignment, qubo and sdp for Booleans, convex for quadratics.
package polynomial

import (
	"slices"

	"github.com/permopt/permopt/solver/internal/engine"
	"github.com/permopt/permopt/solver/internal/engine/polynomial/convex"
	"github.com/permopt/permopt/solver/internal/engine/polynomial/interval"
	"github.com/permopt/permopt/solver/internal/engine/polynomial/qap"
	"github.com/permopt/permopt/solver/internal/engine/polynomial/qubo"
	"github.com/permopt/permopt/solver/internal/engine/polynomial/sdp"
	"github.com/permopt/permopt/solver/internal/engine/polynomial/squares"
	"github.com/permopt/permopt/solver/internal/heuristic"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// Structured is branch and bound with the bounds and the heuristics that suit the objective's shape.
var Structured = &engine.Engine{
	Name:      "intervals",
	Objective: model.FormParts, Constraints: model.FormParts,
	Minimize: minimize,
	Nodes:    func(c *engine.Case) branch.Strategy { return analyse(c).strategy(nil) },
}

// A structure is a model with the special forms that its objective has. Each may be nil.
type structure struct {
	*model.Model
	squares    *squares.Shape
	assignment *qap.Instance
	graph      *qubo.Graph
	linear     branch.Strategy // for a linear objective and the linear rows
}

func analyse(c *engine.Case) *structure {
	run, m := c.Run, c.Model
	s := &structure{Model: m, squares: squares.New(m)}
	if s.squares == nil {
		s.assignment, s.graph = qap.New(m, run.Memory/int64(run.Threads)), qubo.New(m)
	}
	hasRows := slices.ContainsFunc(m.Constraints, func(c model.Constraint) bool { return c.IsLinear() })
	if hasRows && m.Objective().IsLinear() && m.Bits() > quickSize {
		s.linear = c.Planner.NodesWithin(c, model.LinearParts)
	}
	return s
}

func minimize(c *engine.Case, best *search.Best) {
	run, s := c.Run, analyse(c)
	if s.squares != nil {
		best.RaiseTo(s.squares.LatticeBound(), "granularity")
		p := s.squares.Fold()
		if p != nil {
			best.Offer(p)
			best.RaiseTo(s.Objective().Eval(p), "pairing")
		}
	}
	if s.graph != nil && len(s.Constraints) == 0 && leastCut <= s.N && s.N <= largestCut {
		run.Credit("semidefinite")
		sdp.BoundCut(run, s.Model, func(bound float64) { best.Raise(bound, "semidefinite") })
	}
	s.minimize(run, best, s.heuristicShare())
}

// Roof duality says nothing about a maximum cut, and the semidefinite bound much. The tree settles
// a smaller one anyway, and for a larger one the bound would hold back the first point.
const leastCut, largestCut = 40, 200

// minimize searches the tree, and gives the heuristics so many steps for each of the tree's.
func (s *structure) minimize(run *search.Run, best *search.Best, share float64) {
	heuristic.Minimize(run, best, s.strategy(best), func(thread int) *heuristic.Scheduler {
		return &heuristic.Scheduler{
			Run:   run,
			Share: func() float64 { return s.shareNow(run, share) },
			Start: func() []heuristic.Heuristic { return s.heuristics(run, best, run.Rand(1+thread)) },
		}
	})
}

// strategy returns the tree search, which tells best of the root's bound unless that is nil.
func (s *structure) strategy(best *search.Best) branch.Strategy {
	return branch.Strategy{New: func() branch.Relaxation {
		return &branch.Deferred{Best: best, Make: func(first *branch.Node) branch.Relaxation { return s.relaxation(first.Effort) }}
	}}
}

// relaxation chains the bounds that suit the structure, for one thread.
func (s *structure) relaxation(effort *search.Effort) branch.Relaxation {
	var special branch.Relaxation
	switch {
	case s.graph != nil:
		effort.Run.Credit("roof duality")
		special = s.graph.Roof(effort)
	case s.assignment != nil && s.assignment.CanBound(effort.Run):
		effort.Run.Credit("Gilmore–Lawler")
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
		effort.Run.Credit("convex")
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
	e := s.Objective()
	return s.Bits() > quickSize && e.Parts().Within(model.PolynomialParts) && e.Float.Degree() == 2
}
