package auto

import (
	"github.com/permopt/permopt/solver/internal/branch"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/relax"
	"github.com/permopt/permopt/solver/internal/search"
)

func minimizeLinear(run *search.Run, best *search.Best) {
	m := best.Model
	root := relax.Solve(run, m, nil)
	if best.Raise(root.Bound, "polyhedral"); root.Point == nil {
		return
	}
	best.Offer(root.Point)
	strategy := polyhedralStrategy(run, m, root)
	strategy.Aspiration = root.Step()
	branch.Minimize(run, best, strategy)
}

func linearStrategy(run *search.Run, m *model.Model) branch.Strategy {
	return polyhedralStrategy(run, m, relax.Solve(run, m, nil))
}

func polyhedralStrategy(run *search.Run, m *model.Model, root *relax.Root) branch.Strategy {
	return branch.Strategy{New: func() branch.Relaxation { return root.Relaxation(run, m) }}
}
