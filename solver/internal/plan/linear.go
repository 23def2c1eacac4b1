package plan

import (
	"github.com/permopt/permopt/solver/internal/engine/feasible/propagate"
	"github.com/permopt/permopt/solver/internal/engine/linear/relax"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/band"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// minimizeLinear bounds the model by its polytope, repairs the relaxation's point, and searches the
// tree in rounds. Rounds find no point until the last, so heuristics get a share of the time.
func minimizeLinear(run *search.Run, best *search.Best) {
	m := best.Model
	var onBound func(float64)
	if size := coefficients(m); size >= slowRoot {
		repairEarly(run, best, size)
		onBound = func(bound float64) { best.Raise(bound, "polyhedral") }
	}
	root := relax.Solve(run, m, onBound)
	best.Raise(root.Bound, "polyhedral")
	if root.Point == nil {
		return
	}
	best.Offer(root.Point)
	if run.Stopped() {
		return
	}
	helper := &heuristics{run: run, best: best, root: root, since: run.Nodes()}
	helper.start()
	strategy := polyhedralStrategy(run, m, root)
	strategy.Aspiration, strategy.Aside = root.Step(), helper.resume
	branch.Minimize(run, best, strategy)
}

// With this many coefficients the relaxation takes long enough that a caller wants news meanwhile.
const slowRoot = 30_000

func coefficients(m *model.Model) (count int) {
	m.Every(func(e *model.Expr) bool {
		count += len(e.Float.Linear) + len(e.Float.Assignment)
		return true
	})
	return count
}

func linearStrategy(run *search.Run, m *model.Model) branch.Strategy {
	return polyhedralStrategy(run, m, relax.Solve(run, m, nil))
}

func polyhedralStrategy(run *search.Run, m *model.Model, root *relax.Root) branch.Strategy {
	if root.Complete && (root.Rows() <= fewRows || longRows(m)) {
		return branch.Strategy{New: func() branch.Relaxation { return root.Relaxation(run, m) }}
	}
	// Short rows, and those that the relaxation has no room for, are better propagated.
	network := propagate.Link(band.Of(m, run.Stopped))
	return branch.Strategy{New: func() branch.Relaxation { return branch.Chain{network.New(), root.Relaxation(run, m)} }}
}

// Up to this many rows, the polytope and joins do more than propagation or a general simplex.
const fewRows = 6

// longRows reports whether the constraints have, on average, a coefficient for every other position.
func longRows(m *model.Model) bool {
	entries := 0
	for _, c := range m.Constraints {
		entries += len(c.Float.Linear) + min(len(c.Float.Assignment), m.N)
	}
	return 2*entries >= len(m.Constraints)*m.N
}
