// Package auto picks the engines that suit a model's structure.
package plan

import (
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// Minimize searches, in the way that suits the model, until best is settled or the run stops.
func Minimize(run *search.Run, best *search.Best) {
	best.Drive(run, func(run *search.Run) {
		if best.Model.Linear() {
			localize(run, best)
		}
		if !run.Stopped() {
			Branch(run, best)
		}
	})
}

// Branch is Minimize by heuristics and branch and bound alone.
func Branch(run *search.Run, best *search.Best) {
	best.Drive(run, func(run *search.Run) {
		switch m := best.Model; {
		case !m.Linear():
			minimizePolynomial(run, best)
		case m.Boolean && !knapsack(m):
			minimizeBoolean(run, best)
		default:
			minimizeLinear(run, best)
		}
	})
}

// Strategy returns the tree search that suits the model, for any cutoff.
func Strategy(run *search.Run, m *model.Model) branch.Strategy {
	switch {
	case !m.Linear():
		return polynomialStrategy(run, m)
	case m.Boolean && !knapsack(m):
		return booleanStrategy(run, m)
	}
	return linearStrategy(run, m)
}

// knapsack reports whether a Boolean model has a few long rows, which suits the linear engine.
func knapsack(m *model.Model) bool { return len(m.Constraints) <= fewRows && longRows(m) }
