// Package prefix is the engine for sequences: schedules, routes with time windows, layouts in a row.
// It is the horizontal method with equal states merged, which is dynamic programming over the set placed
// (Held and Karp, "A dynamic programming approach to sequencing problems").
//
// Package stages derives the state and the transitions from the formulas, remainder bounds the rest of an
// order, and beam searches. Package ends replaces the moves and the bounds for flow shops.
package prefix

import (
	"errors"
	"sync"

	"github.com/permopt/permopt/solver/internal/engine"
	"github.com/permopt/permopt/solver/internal/engine/ordering/prefix/beam"
	"github.com/permopt/permopt/solver/internal/engine/ordering/prefix/ends"
	"github.com/permopt/permopt/solver/internal/engine/ordering/prefix/remainder"
	"github.com/permopt/permopt/solver/internal/engine/ordering/prefix/stages"
	"github.com/permopt/permopt/solver/internal/heuristic"
	"github.com/permopt/permopt/solver/internal/heuristic/anneal"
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
	Minimize:   minimize,
}

const (
	// With fewer items any engine will do. With more, even a narrow beam is slower than local search.
	fewestItems, mostItems = 4, 1000
	// Each pass is this many times as wide as the one before.
	widening = 4
	// A programme that is unlikely to end in a proof gets this many steps: about a third of a second.
	trialSteps = 1 << 28
	// The bounds get this many steps for each of the beam's.
	boundShare = 1.0
	// Local search gets this share, once the beam has had so many steps.
	annealShare, stepsBeforeAnnealing = 0.25, 1 << 24
)

func limits(m *model.Model) error {
	switch {
	case !m.IsPermutation() || m.Subset != model.All:
		return errors.New("needs all orders of distinct values")
	case m.N < fewestItems || m.N > mostItems:
		return errors.New("takes 4 to 1,000 items")
	case m.Every(func(e *model.Expr) bool { return e.Parts().Within(model.PolynomialParts | model.AssignmentPart) }):
		return errors.New("leaves polynomials and assignments to their own engines")
	}
	return nil
}

func minimize(c *engine.Case, best *search.Best) {
	if p := stages.Compile(c.Model, c.Run.Stopped); p != nil {
		c.Run.Credit(name)
		best.Drive(c.Run, func(run *search.Run) { widen(run, best, p) })
	}
}

// widen alternates passes of the beam with work on the bounds and with local search.
func widen(run *search.Run, best *search.Best, p *stages.Program) {
	var space beam.Space
	improve := func(int64) {}
	if both := ends.New(p); both != nil {
		space = both
	} else {
		bounds := remainder.New(p, run, best)
		space, improve = forward{bounds}, bounds.Improve
	}
	passes, annealers := beam.New(run, best, space, p.N, p.Noise), annealers(run, best)
	widest := passes.Widest(run.Memory / 4 * 3) // the rest is the bounds'
	for width := 1; !run.Stopped(); width = min(width*widening, widest) {
		exhaustive := passes.Pass(width, name)
		if exhaustive || width == widest || (p.Relaxed || p.Diffuse) && passes.Steps*widening > trialSteps {
			return
		}
		improve(int64(boundShare * float64(passes.Steps)))
		if passes.Steps > stepsBeforeAnnealing {
			run.Parallel(run.Threads, func(thread int) { annealers[thread].CatchUp(passes.Steps / int64(run.Threads)) })
		}
	}
}

func annealers(run *search.Run, best *search.Best) []*heuristic.Scheduler {
	program := sync.OnceValue(func() *anneal.Program { return anneal.NewProgram(best.Model, run.Stopped) })
	schedulers := make([]*heuristic.Scheduler, run.Threads)
	for thread := range schedulers {
		start := func() []heuristic.Heuristic {
			return []heuristic.Heuristic{program().Heuristic(run, best, run.Rand(1+thread))}
		}
		schedulers[thread] = &heuristic.Scheduler{Run: run, Share: func() float64 { return annealShare }, Start: start}
	}
	return schedulers
}
