package auto

import (
	"github.com/permopt/permopt/solver/internal/branch"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

func minimizeBoolean(run *search.Run, best *search.Best) {
	branch.Minimize(run, best, booleanStrategy(run, best.Model))
}

func booleanStrategy(*search.Run, *model.Model) branch.Strategy {
	return branch.Strategy{New: func() branch.Relaxation { return branch.Chain{} }}
}
