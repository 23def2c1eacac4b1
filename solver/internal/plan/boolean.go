package plan

import (
	"github.com/permopt/permopt/solver/internal/engine/linear/boolean"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

func minimizeBoolean(run *search.Run, best *search.Best) { boolean.Minimize(run, best) }

func booleanStrategy(run *search.Run, m *model.Model) branch.Strategy {
	return branch.Strategy{New: boolean.Compile(run, m).Relaxation}
}
