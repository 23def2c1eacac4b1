package auto

import (
	"github.com/permopt/permopt/solver/internal/boolean"
	"github.com/permopt/permopt/solver/internal/branch"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

func minimizeBoolean(run *search.Run, best *search.Best) {
	program := boolean.Compile(run, best.Model)
	program.Prepare(best)
	branch.Minimize(run, best, branch.Strategy{New: program.Relaxation})
}

func booleanStrategy(run *search.Run, m *model.Model) branch.Strategy {
	return branch.Strategy{New: boolean.Compile(run, m).Relaxation}
}
