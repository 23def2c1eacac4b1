package auto

import (
	"github.com/permopt/permopt/solver/internal/branch"
	"github.com/permopt/permopt/solver/internal/interval"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

func minimizePolynomial(run *search.Run, best *search.Best) {
	branch.Minimize(run, best, polynomialStrategy(run, best.Model))
}

func polynomialStrategy(run *search.Run, m *model.Model) branch.Strategy {
	return branch.Strategy{New: func() branch.Relaxation { return interval.New(m, &search.Effort{Run: run}) }}
}
