package polynomial

import (
	"github.com/permopt/permopt/solver/internal/engine"
	"github.com/permopt/permopt/solver/internal/engine/polynomial/convex"
	"github.com/permopt/permopt/solver/internal/engine/polynomial/sdp"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

const notPolynomial = "auto or branch, since convex extensions are for polynomials of the values"

// Convex is branch and bound on convex extensions, and their bound.
var Convex = &engine.Engine{
	Name:      "convex",
	Objective: model.PolynomialParts, Constraints: model.PolynomialParts,
	Instead:  notPolynomial,
	Minimize: func(c *engine.Case, best *search.Best) { convex.Minimize(c.Run, best) },
	Bound: func(c *engine.Case, report engine.Report) []float64 {
		convex.Bound(c.Run, c.Model, report)
		return nil
	},
}

// Penalty is the polyhedral-spherical penalty method.
var Penalty = &engine.Engine{
	Name:      "penalty",
	Objective: model.PolynomialParts, Constraints: model.PolynomialParts,
	Instead:   notPolynomial,
	Heuristic: true,
	Minimize:  func(c *engine.Case, best *search.Best) { convex.Penalty(c.Run, best) },
}

// Semidefinite returns the semidefinite bound. Where the polyhedral engine fits, it begins with that
// bound, which takes no time beside its own and which its early iterates are far from.
func Semidefinite(polyhedral *engine.Engine) *engine.Engine {
	return &engine.Engine{
		Name:      "semidefinite",
		Objective: model.FormParts, Constraints: model.LinearParts,
		Limits:  sdp.Fits,
		Instead: "convex, since this one needs linear constraints and at most a quadratic objective",
		Bound: func(c *engine.Case, report engine.Report) []float64 {
			objective := c.Model.Objective()
			first, source := objective.Low, "range"
			if polyhedral.Fits(c.Model) == nil {
				early := *c
				early.Run = c.Run.Phase(0)
				polyhedral.Bound(&early, func(bound float64, by string) {
					if bound > first {
						first, source = bound, by
					}
				})
			}
			report(first, source)
			if first <= objective.High {
				sdp.Bound(c.Run, c.Model, func(bound float64) { report(bound, "semidefinite") })
			}
			return nil
		},
	}
}
