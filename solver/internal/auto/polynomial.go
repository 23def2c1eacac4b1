package auto

import (
	"github.com/permopt/permopt/solver/internal/branch"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

func minimizePolynomial(run *search.Run, best *search.Best) {
	branch.Minimize(run, best, polynomialStrategy(run, best.Model))
}

func polynomialStrategy(*search.Run, *model.Model) branch.Strategy {
	return branch.Strategy{New: func() branch.Relaxation { return branch.Chain{} }}
}
