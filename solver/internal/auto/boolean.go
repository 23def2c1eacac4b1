package auto

import (
	"github.com/permopt/permopt/solver/internal/boolean"
	"github.com/permopt/permopt/solver/internal/branch"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

func minimizeBoolean(run *search.Run, best *search.Best) { boolean.Minimize(run, best) }

func booleanStrategy(run *search.Run, m *model.Model) branch.Strategy {
	return branch.Strategy{New: boolean.Compile(run, m).Relaxation}
}
