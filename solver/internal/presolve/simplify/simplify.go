// Package simplify makes an exact model smaller, or gives it a shape that engines know.
//
// It works on a copy in integers (program.go), so nothing is rounded. Each step keeps the feasible points
// one for one, with their objective values, unless the [Options] allow more. The steps depend on nothing
// but the model and the options.
//
// The steps on rows and Booleans are those of Achterberg, Bixby, Gu, Rothberg and Weninger, "Presolve
// reductions in mixed integer programming".
package simplify

import (
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
)

// Options say what the task allows.
type Options struct {
	// One says that any one optimum will do, so that others may be merged or lost.
	One bool
	// Order says that of the one objective's values only their order matters to the search.
	Order   bool
	Stopped func() bool
}

// A Result is a simpler model, with the ways between it and the given one.
type Result struct {
	Model *model.Model
	// Forward returns nil for a point that the simpler model has lost. Neither changes its argument.
	Forward, Back func(model.Point) model.Point
	// Worth takes a value of the simpler objective to the given one's, and keeps their order. It is nil
	// if they are the same.
	Worth func(value float64) float64
}

// Each round can open the way for another, but the first few do nearly all that is to be done.
const mostRounds = 8

// Model returns a simpler model, or nil if it finds none or is stopped.
func Model(m *model.Model, options Options) *Result {
	p := newProgram(m, options)
	if p == nil {
		return nil
	}
	p.tidyRows()
	p.recogniseMatrix()
	p.factorTables()
	p.mergeEqualValues()
	for round, again := 0, true; again && round < mostRounds && p.goesOn(); round++ {
		p.removeOffsets()
		again = false
		for _, step := range []func() bool{p.splitDigits, p.cancel, p.splitClasses, p.removePositions} {
			if p.goesOn() && step() {
				again, p.changed = true, true
				p.tidyRows()
			}
		}
	}
	for _, step := range []func(){p.checkCongruences, p.matchObjectives, p.shrinkObjective, p.implyCardinality} {
		if p.goesOn() {
			step()
		}
	}
	switch {
	case options.Stopped():
		return nil
	case p.infeasible:
		return refuted(m)
	case !p.changed:
		return nil
	}
	return p.result(m)
}

func (p *program) goesOn() bool { return !p.infeasible && !p.Stopped() }

// refuted returns the model with one constraint that every engine sees to be false.
func refuted(m *model.Model) *Result {
	never := model.NewConstraint(model.Compile(m.Domain, model.Form[float64]{}, nil), 1, 1)
	never.Lo, never.Hi = 1, 0
	same := func(p model.Point) model.Point { return p }
	return &Result{Model: &model.Model{Domain: m.Domain, Objectives: m.Objectives, Constraints: []model.Constraint{never}}, Forward: same, Back: same}
}

// A move is a change of domain: the way forward for a point, which may return nil, and the way back.
type move struct{ forward, back func(model.Point) model.Point }

type moves []move

func (all moves) forward(p model.Point) model.Point {
	for _, m := range all {
		if p != nil {
			p = m.forward(p)
		}
	}
	return p
}

func (all moves) back(p model.Point) model.Point {
	for _, m := range slices.Backward(all) {
		p = m.back(p)
	}
	return p
}
