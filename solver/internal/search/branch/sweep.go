package branch

import (
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

// Sweep is [Each] on one thread, for a caller whose wants shrink: visit returns the highest level
// that is still wanted.
func Sweep(run *search.Run, m *model.Model, level model.Level, strategy Strategy, visit func(model.Point) model.Level) bool {
	run = run.Phase(0)
	run.Threads = 1
	t := newTree(run, m, strategy, run.Threads)
	t.visit = func(p model.Point) {
		if level := visit(p); level < t.level {
			t.level, t.aspiration = level, min(t.aspiration, m.Objective().Ceiling(level))
		}
	}
	return t.round(level, root(m.Objective().Low))
}
