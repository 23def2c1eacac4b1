package convex

import (
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

// The rounds of multipliers that a bound may take, and those that show which extension is best.
const boundRounds, trialRounds = 200, 4

// Bound tells report of ever better bounds on a model of polynomials: the best that any of the extensions
// proves on the polytope, or that a quadratic does on the sphere. A bound above the objective's
// range shows that no point is feasible.
func Bound(run *search.Run, m *model.Model, report func(bound float64, source string)) {
	report(m.Objective().Low, "range") // which, unlike a tangent, is exactly 0 for a sum of squares
	if _, p := strongest(m, &search.Effort{Run: run}, report); p != nil {
		p.solve(gradientProjection, boundRounds, m.Objective().High, func(bound float64) { report(bound, "convex") })
	}
}

// strongest tries each construction briefly, and returns the best with its program, or nil if stopped.
func strongest(m *model.Model, effort *search.Effort, report func(bound float64, source string)) (construction, *program) {
	var best *program
	chosen, ceiling := sphereShift, m.Objective().High
	for _, how := range []construction{sphereShift, recursive, smooth} {
		p := newProgram(m, how, effort)
		if p == nil {
			continue
		}
		if s, ok := p.objective.(*shifted); ok {
			report(s.sphereBound(), "sphere")
		}
		// Conditional gradient needs no scale, and so makes the better start.
		p.descend(conditionalGradient, stepsPerRound/4, 0, ceiling)
		p.solve(gradientProjection, trialRounds, ceiling, func(bound float64) { report(bound, "convex") })
		if best == nil || p.bound > best.bound {
			chosen, best = how, p
		}
	}
	return chosen, best
}
