// Package linear is the family of engines for models that are linear on the permutation matrix.
//
// [Polyhedral] puts the constraints into the objective with multipliers, and minimises what remains by
// one sort: relax finds the multipliers at the root, ties at the nodes, and join finishes the last
// levels. [Boolean] is a small branch and cut for 0/1 models with many or short rows.
package linear

import (
	"github.com/permopt/permopt/solver/internal/engine"
	"github.com/permopt/permopt/solver/internal/engine/linear/boolean"
	"github.com/permopt/permopt/solver/internal/engine/linear/relax"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// Polyhedral bounds by the domain's polytope. If asked to, it also propagates each row by itself.
func Polyhedral(propagates bool) *engine.Engine {
	return &engine.Engine{
		Name:      "polyhedral",
		Objective: model.LinearParts, Constraints: model.LinearParts,
		Instead:  "convex, or semidefinite for a quadratic objective",
		Minimize: func(c *engine.Case, best *search.Best) { minimize(c, best, propagates) },
		Nodes: func(c *engine.Case) branch.Strategy {
			return strategy(c, relax.Solve(c.Run, c.Model, nil), propagates)
		},
		Bound: bound,
	}
}

// Boolean propagates and cuts on a general dual simplex.
var Boolean = &engine.Engine{
	Name:      "branch and cut",
	Objective: model.LinearPart, Constraints: model.LinearPart,
	Limits:   boolean.Fits,
	Minimize: func(c *engine.Case, best *search.Best) { boolean.Minimize(c.Run, best) },
	Nodes: func(c *engine.Case) branch.Strategy {
		return branch.Strategy{New: boolean.Compile(c.Run, c.Model).Relaxation}
	},
}

func bound(c *engine.Case, report engine.Report) []float64 {
	multipliers, solved := relax.Bound(c.Run, c.Model, func(bound float64) { report(bound, "polyhedral") })
	if !solved {
		c.Run.End() // the bound holds, but is not the relaxation's value
	}
	return multipliers
}

// With this many coefficients the relaxation takes long enough that a caller wants news meanwhile.
const slowRoot = 30_000

// minimize bounds the model by its polytope, repairs the relaxation's point, and searches the tree in
// rounds. Rounds find no point until the last, so heuristics get a share of the time.
func minimize(c *engine.Case, best *search.Best, propagates bool) {
	run := c.Run
	var onBound func(float64)
	if size := coefficients(c.Model); size >= slowRoot {
		repairEarly(run, best, size)
		onBound = func(bound float64) { best.Raise(bound, "polyhedral") }
	}
	root := relax.Solve(run, c.Model, onBound)
	best.Raise(root.Bound, "polyhedral")
	if root.Point == nil {
		return
	}
	best.Offer(root.Point)
	if !best.Settled() {
		boundByRearrangement(c.Model, best)
	}
	if run.Stopped() {
		return
	}
	tree := strategy(c, root, propagates)
	tree.Aspiration = root.Step()
	tree.Aside = startHeuristics(run, best, root, tree.New)
	branch.Minimize(run, best, tree)
}

func coefficients(m *model.Model) (count int) {
	m.Every(func(e *model.Expr) bool {
		count += len(e.Float.Linear) + len(e.Float.Assignment)
		return true
	})
	return count
}

func strategy(c *engine.Case, root *relax.Root, propagates bool) branch.Strategy {
	if root.Complete && (!propagates || root.Rows() <= relax.FewRows) {
		return branch.Strategy{New: func() branch.Relaxation { return root.Relaxation(c.Run, c.Model) }}
	}
	// Short rows, and those that the relaxation has no room for, are better propagated.
	propagation := c.Planner.Propagation(c)
	return branch.Strategy{New: func() branch.Relaxation {
		return branch.Chain{propagation.New(), root.Relaxation(c.Run, c.Model)}
	}}
}
