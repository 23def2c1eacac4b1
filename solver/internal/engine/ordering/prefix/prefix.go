// Package prefix is the engine for sequences: schedules, routes with time windows, layouts in a row.
// It is the horizontal method with equal states merged, which is dynamic programming over the set placed
// (Held and Karp, "A dynamic programming approach to sequencing problems").
//
// Package stages derives the state and the transitions from the formulas, remainder bounds the rest of an
// order, and beam searches. Package ends replaces the moves and the bounds for flow shops. Packages clock
// and segments add what holds only for one machine, and for paths with precedences.
package prefix

import (
	"errors"
	"math"

	"github.com/permopt/permopt/solver/internal/engine"
	"github.com/permopt/permopt/solver/internal/engine/ordering/prefix/beam"
	"github.com/permopt/permopt/solver/internal/engine/ordering/prefix/stages"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

const name = "dynamic programming"

// Sequences is a beam that widens until it has a proof or fills the memory. It returns at once from a
// model that is no sequence.
var Sequences = &engine.Engine{
	Name:      name,
	Objective: model.AnyParts, Constraints: model.AnyParts,
	Limits:     limits,
	Heuristic:  true,
	Recognises: true,
	Minimize:   func(c *engine.Case, best *search.Best) { minimize(c, best, math.MaxInt64) },
}

// Trial is Sequences with a small budget, for a model that another engine may suit better.
var Trial = &engine.Engine{
	Name:      name,
	Objective: model.AnyParts, Constraints: model.AnyParts,
	Limits:     limits,
	Heuristic:  true,
	Recognises: true,
	Minimize:   func(c *engine.Case, best *search.Best) { minimize(c, best, trialSteps(c.Model.N)) },
}

const (
	// With fewer items any engine will do. With more, even a narrow beam is slower than local search.
	fewestItems, mostItems = 4, 1000
	// Each pass is this many times as wide as the one before.
	widening = 4
	// A pass of this width gives a point that is good enough to orient a reversible programme by.
	orientingWidth = 16
	// A programme that is unlikely to end in a proof gets about this many steps for its beam.
	leastTrial = 1 << 26
	// The bounds get this many steps for each of the beam's.
	boundShare = 2
)

// trialSteps grows as the budget of the engine for tours does, so that neither starves the other.
func trialSteps(n int) int64 {
	const perCube, most = 1500, 1 << 33
	return min(leastTrial+perCube*int64(n*n*n), most)
}

func limits(m *model.Model) error {
	switch {
	case m.Signed || m.Boolean || !m.Full() || m.Subset != model.All:
		return errors.New("needs all orders of all the values")
	case m.N < fewestItems || m.N > mostItems:
		return errors.New("takes 4 to 1,000 items")
	case m.Every(func(e *model.Expr) bool { return e.Parts().Within(model.PolynomialParts | model.AssignmentPart) }):
		return errors.New("leaves polynomials and assignments to their own engines")
	}
	return nil
}

func minimize(c *engine.Case, best *search.Best, mostSteps int64) {
	p := stages.Compile(c.Model, c.Run.Stopped)
	if p == nil {
		return
	}
	if p.Relaxed || p.Diffuse {
		mostSteps = min(mostSteps, leastTrial)
	}
	c.Run.Credit(name)
	best.Drive(c.Run, func(run *search.Run) { widen(run, best, p, mostSteps) })
}

// widen alternates passes of the beam with work on the bounds and with local search.
func widen(run *search.Run, best *search.Best, p *stages.Program, mostSteps int64) {
	plan := planOf(run, best, p)
	passes, local := beam.New(run, best, plan.space, p.N, p.Noise), &side{plan: plan, run: run, best: best}
	widest := passes.Widest(run.Memory / 4 * 3) // the rest is the bounds'
	for width := 1; !run.Stopped(); width = min(width*widening, widest) {
		exhaustive := passes.Pass(width, name)
		if exhaustive || width == widest || passes.Steps > mostSteps/widening {
			return
		}
		if width >= orientingWidth && best.HasPoint() && p.Reversible() {
			p.Orient(p.Order(best.Point()))
		}
		if plan.bounds == nil {
			local.catchUp(passes.Steps)
			continue
		}
		local.catchUp(passes.Steps + plan.bounds.Steps()/boundShare)
		plan.bounds.Improve(boundShare * passes.Steps)
	}
}
