package convex

import (
	"github.com/permopt/permopt/solver/internal/engine/polynomial/interval"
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
	report(leastByIntervals(m), "range")
	_, p := strongest(m, allConstructions, &search.Effort{Run: run}, report)
	if p != nil {
		p.solve(gradientProjection, boundRounds, m.Objective().High, func(bound float64) { report(bound, "convex") })
	}
}

// leastByIntervals bounds the objective term by term, which beats any extension where terms are few.
func leastByIntervals(m *model.Model) float64 {
	ranger := interval.NewRanger(m.Domain, m.Objective().Float.Degree())
	ranger.Restrict(model.NewPartial(m.Domain))
	return ranger.Of(m.Objective()).Low
}

// strongest tries each construction briefly, and returns the best with its program, or nil if stopped.
func strongest(m *model.Model, constructions []construction, effort *search.Effort, report func(bound float64, source string)) (construction, *program) {
	var best *program
	chosen, ceiling := sphereShift, m.Objective().High
	for _, how := range constructions {
		p := newProgram(m, how, effort)
		if p == nil {
			continue
		}
		if s, ok := p.objective.(spherical); ok {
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
