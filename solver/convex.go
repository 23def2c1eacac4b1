package solver

import (
	"github.com/permopt/permopt/solver/internal/engine/polynomial/convex"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

func convexEngine(m *model.Model, method Method) (engine, error) {
	minimize := convex.Minimize
	if method == MethodPenalty {
		minimize = convex.Penalty
	}
	return func(run *search.Run, best *search.Best, _ *Statistics) { minimize(run, best) }, convex.Fits(m)
}

func convexBounder(m *model.Model) (bounder, error) {
	return func(run *search.Run, report func(float64)) []float64 {
		convex.Bound(run, m, report)
		return nil
	}, convex.Fits(m)
}
