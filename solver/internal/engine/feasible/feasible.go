// Package feasible is the family of engines that look for points within bands, and need no objective:
// the horizontal method, propagation, meeting in the middle, decision diagrams, clause learning, and
// counting without listing.
package feasible

import (
	"math/big"

	"github.com/permopt/permopt/solver/internal/engine"
	"github.com/permopt/permopt/solver/internal/engine/feasible/diagram"
	"github.com/permopt/permopt/solver/internal/engine/feasible/eliminate"
	"github.com/permopt/permopt/solver/internal/engine/feasible/horizontal"
	"github.com/permopt/permopt/solver/internal/engine/feasible/learn"
	"github.com/permopt/permopt/solver/internal/engine/feasible/propagate"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// Horizontal is the horizontal method alone.
var Horizontal = &engine.Engine{
	Name:      HorizontalTree.name,
	Objective: model.LinearParts, Constraints: model.LinearParts,
	Instead:  "auto or branch, since the horizontal method needs linear expressions",
	Minimize: minimizeHorizontally,
	Each:     HorizontalTree.Each,
	Count:    HorizontalTree.Count,
}

// These serve linear models whose equalities make the linear programme useless. Each has a budget.
var (
	// SubsetSum is for an objective that a constraint caps: see [CapOnObjective].
	SubsetSum = budgeted("subset sum", fillToCap)
	// Puzzle is for many short equalities.
	Puzzle = budgeted(PropagationTree.name, solvePuzzle)
	// RarePoints is for a few long ones.
	RarePoints = budgeted(meetingName, findRarePoints)
)

// Restarts searches by propagation, in one random order after another.
var Restarts = budgeted("restarts", func(c *engine.Case, best *search.Best) {
	strategy := shuffledPropagation(c.Run, c.Rows())
	restart(c.Run, c.Rows(), func(try *search.Run) { branch.Minimize(try, best, strategy) })
})

// Diagram is dynamic programming over the positions in one order. It ends when its memory is spent.
var Diagram = &engine.Engine{
	Name:      "decision diagram",
	Objective: model.FormParts, Constraints: model.FormParts,
	Limits:    diagram.Fits,
	Heuristic: true,
	Minimize:  func(c *engine.Case, best *search.Best) { diagram.New(c.Model, c.Run.Stopped).Minimize(c.Run, best) },
}

// Elimination takes the Booleans of a sparse model away one by one. It returns at once from a dense one.
var Elimination = &engine.Engine{
	Name:      "elimination",
	Objective: model.LinearPart | model.TermsPart, Constraints: model.PolynomialParts,
	Limits:    eliminate.Fits,
	Heuristic: true, Recognises: true,
	Minimize: func(c *engine.Case, best *search.Best) {
		if plan := eliminate.New(c.Model, c.Run.Stopped); plan != nil {
			c.Run.Credit("elimination")
			plan.Minimize(c.Run, best)
		}
	},
}

// Learning is conflict-driven clause learning.
var Learning = &engine.Engine{
	Name:      "clause learning",
	Objective: model.FormParts, Constraints: model.FormParts,
	Limits:   learn.Fits,
	Minimize: func(c *engine.Case, best *search.Best) { learn.Minimize(c.Run, best) },
}

// IsNarrow reports whether [Diagram], which must fit, has a fair chance to get through all its states.
func IsNarrow(c *engine.Case) bool {
	plan := diagram.New(c.Model, c.Run.Stopped)
	return plan.Bits <= diagram.NarrowBits || plan.IsChain()
}

const meetingName = "meet in the middle"

func budgeted(name string, minimize func(*engine.Case, *search.Best)) *engine.Engine {
	return &engine.Engine{Name: name, Objective: model.LinearParts, Constraints: model.LinearParts, Heuristic: true, Minimize: minimize}
}

// Lister returns the engine that lists and counts by a tree, unless a shortcut is quicker. The
// shortcuts see only linear rows, and leave any other constraint to the model.
func Lister(tree Tree) *engine.Engine {
	return &engine.Engine{
		Name:        tree.name,
		Constraints: model.AnyParts,
		Each:        func(c *engine.Case, visit func(model.Point)) bool { return each(c, tree, visit) },
		Count:       func(c *engine.Case) (*big.Int, bool) { return countPoints(c, tree) },
	}
}

// Propagation returns the relaxation that narrows each position by the linear rows, one at a time.
func Propagation(c *engine.Case) branch.Strategy {
	network := propagate.Link(c.Rows())
	return branch.Strategy{New: func() branch.Relaxation { return network.New() }}
}

func minimizeHorizontally(c *engine.Case, best *search.Best) {
	s := c.Rows()
	if s.Empty {
		best.RaiseTo(model.Top, "range")
		return
	}
	if s.Objective != nil {
		source := "rearrangement"
		if len(s.Objective.Table) != 0 {
			source = "range"
		}
		best.Raise(s.Objective.Floor(s.Objective.Range.Low), source)
	}
	method := horizontal.Plan(s)
	branch.Minimize(c.Run, best, branch.Strategy{New: func() branch.Relaxation { return method.New(nil) }})
}
