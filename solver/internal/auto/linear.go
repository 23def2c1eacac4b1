package auto

import (
	"github.com/permopt/permopt/solver/internal/branch"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

func minimizeLinear(run *search.Run, best *search.Best) {
	branch.Minimize(run, best, linearStrategy(run, best.Model))
}

func linearStrategy(*search.Run, *model.Model) branch.Strategy {
	return branch.Strategy{New: func() branch.Relaxation { return branch.Chain{} }}
}
