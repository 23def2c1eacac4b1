package general

import (
	"slices"

	"github.com/permopt/permopt/solver/internal/engine"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/graph"
	"github.com/permopt/permopt/solver/internal/search"
)

// Bisection minimises the greatest of some terms. It asks the other engines for a point that keeps them
// all below a threshold, which is a model with simple rules, and halves the range of thresholds.
// It ends at the first that they cannot decide within a budget.
var Bisection = &engine.Engine{
	Name:      "bisection",
	Objective: model.FormulaPart, Constraints: model.AnyParts,
	Heuristic: true,
	Minimize:  bisect,
}

// IsBottleneck reports whether the objective is the greatest of many terms, each of one or two atoms.
// A few terms are better bounded together, and so are long ones.
func IsBottleneck(m *model.Model) bool {
	const fewestTerms = 3
	if m.Objective().Parts() != model.FormulaPart {
		return false
	}
	_, terms := graph.Terms(m.Node(m.Objective()))
	if len(terms) != 1 || len(terms[0].Node.Args) < fewestTerms {
		return false
	}
	n, sign := terms[0].Node, terms[0].Weight.Sign()
	return (n.Op == graph.Max && sign > 0 || n.Op == graph.Min && sign < 0) && !slices.ContainsFunc(n.Args, func(arg *graph.Node) bool { return arg.Wide })
}

// A threshold gets this many nodes, and so many more for each position.
const thresholdNodes, nodesPerPosition = 1 << 14, 1 << 8

func bisect(c *engine.Case, best *search.Best) {
	m, e := c.Model, c.Model.Objective()
	for !c.Run.Stopped() {
		threshold := e.Ceil(e.High)
		if best.HasPoint() {
			threshold = min(e.Ceil((best.Bound()+e.Value(best.Level()))/2), e.Below(best.Level()))
		}
		trial := search.NewBest(m.With(guide(m), model.Between(e, model.Bottom, threshold)))
		trial.Hint, trial.AnyWillDo = best.Point(), true
		if !trial.Settled() {
			c.Planner.Branch(c.Run.Phase(int64(thresholdNodes+nodesPerPosition*m.N)), trial)
		}
		switch {
		case trial.HasPoint():
			best.Offer(trial.Point())
		case trial.Settled():
			best.RaiseTo(e.Next(threshold), "bisection")
		default:
			return
		}
	}
}

// guide returns the expression of the first budget among the constraints, or nil. As an objective it is
// bounded far better than as a constraint.
func guide(m *model.Model) *model.Expr {
	for _, c := range m.Constraints {
		if c.IsLinear() && c.Min <= c.Low && c.Max > c.Low && c.Max < c.High {
			return c.Expr
		}
	}
	return nil
}
