// Package plan chooses engines: it computes a model's features once, and reads one table.
package plan

import (
	"github.com/permopt/permopt/solver/internal/engine"
	"github.com/permopt/permopt/solver/internal/engine/feasible"
	"github.com/permopt/permopt/solver/internal/engine/general"
	"github.com/permopt/permopt/solver/internal/engine/linear"
	"github.com/permopt/permopt/solver/internal/engine/ordering/groups"
	"github.com/permopt/permopt/solver/internal/engine/ordering/prefix"
	"github.com/permopt/permopt/solver/internal/engine/ordering/ranking"
	"github.com/permopt/permopt/solver/internal/engine/ordering/tour"
	"github.com/permopt/permopt/solver/internal/engine/polynomial"
)

// A row offers an engine for the models that it fits and that have some features.
type row struct {
	engine *engine.Engine
	suits  func(*features) bool
}

// The table is read from the top. To minimise, each engine that suits has its turn until the best point
// is proven. Any other task takes the first that suits and can do it.
var table = []row{
	{general.Draw, (*features).wantsDraw},

	// Shapes of their own. Each leaves its points and its bound to the next, if it does not settle the model.
	{tour.Plain, always},
	{prefix.Trial, (*features).isTourWithRules},
	{tour.Engine, always},
	{ranking.Engine, always},
	{groups.Engine, always},

	// Equalities can blind a linear programme. These have budgets, and leave what they found to the next.
	{feasible.SubsetSum, (*features).objectiveIsCapped},
	{feasible.Puzzle, (*features).isPuzzle},
	{feasible.RarePoints, (*features).hasRarePoints},
	{general.Bisection, (*features).isBottleneck},

	// Sequences. The beam leaves what it found to the next rows if it fills the memory.
	{prefix.Sequences, always},

	// Branch and bound, which ends only with a proof.
	{tour.Tree(general.Beside), always},
	{general.Formulas, (*features).hasPairRules},
	{linear.Boolean, (*features).isGeneralBoolean},
	{linear.Polyhedral(true), (*features).hasShortRows},
	{linear.Polyhedral(false), always},
	{polynomial.Structured, always},
	{general.Formulas, always},

	// Lists and counts, by the cheapest tree that is likely to be strong enough.
	{feasible.Lister(feasible.HorizontalTree), both((*features).rowsSuffice, (*features).suitsHorizontal)},
	{feasible.Lister(feasible.PropagationTree), (*features).rowsSuffice},
	{feasible.Lister(feasible.Handover(feasible.HorizontalTree)), (*features).suitsHorizontal},
	{feasible.Lister(feasible.Handover(feasible.PropagationTree)), (*features).isLinear},
	{feasible.Lister(feasible.BranchTree), always},
}

// While the engine that minimises stalls, these share a growing part of the time: see rivals.go.
// Whether one suits is asked again before each of its turns.
var rivals = []row{
	{feasible.Elimination, always},
	{feasible.Diagram, (*features).hasNarrowDiagram},
	{feasible.Learning, (*features).hasManyShortRows},
	{feasible.Diagram, (*features).isPointless},
	{feasible.Learning, either((*features).isPointless, (*features).hasShortRows)},
	{general.Formulas, either((*features).isPointless, (*features).hasLocalRules)},
	{feasible.Restarts, (*features).isPointless},
	{linear.Boolean, (*features).isPointless},
	{linear.Polyhedral(true), both((*features).isPointless, (*features).isPermutation)},
}

func always(*features) bool { return true }

func both(first, second func(*features) bool) func(*features) bool {
	return func(f *features) bool { return first(f) && second(f) }
}

func either(first, second func(*features) bool) func(*features) bool {
	return func(f *features) bool { return first(f) || second(f) }
}
