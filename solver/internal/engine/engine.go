// Package engine says what an engine is. The folders below hold one family of engines each, and no
// family imports another: one that wants help asks the [Planner].
package engine

import (
	"fmt"
	"math/big"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/band"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// An Engine is one way to search. It has some of the functions below, and the others are nil.
// They are called only for a model that it [Engine.Fits].
type Engine struct {
	Name string // for people: in refusals and in the statistics

	// Objective and Constraints are the kinds of part that it understands there. It fits nothing else.
	Objective, Constraints model.Parts
	// Limits returns any further reason that a model does not fit. It reads after the name.
	Limits func(*model.Model) error
	// Instead says what to use for a model with other parts.
	Instead string
	// Heuristic says that Minimize may end with no proof however long it may run.
	Heuristic bool
	// Recognises says that Minimize first looks for a shape, and credits the engine only if it finds that.
	Recognises bool

	// Minimize searches until best is settled, the run stops, or a budget of its own is spent.
	Minimize func(c *Case, best *search.Best)
	// Nodes returns its relaxation for the nodes of the tree, for any cutoff.
	Nodes func(c *Case) branch.Strategy
	// Bound solves a relaxation, and reports each bound that it proves on the way. It returns the
	// multipliers of the best, if it has any: λ > 0 prices a constraint's Max, and λ < 0 its Min.
	Bound func(c *Case, report Report) (multipliers []float64)
	// Each calls visit once for every feasible point of a model that has no objective, from several
	// threads at once; the point is the thread's own. It reports whether it got through them all.
	Each func(c *Case, visit func(model.Point)) bool
	// Count returns the number of those points, or a lower bound and false if the run stopped.
	Count func(c *Case) (points *big.Int, complete bool)
}

// A Report takes a proven lower bound, and the name of what proved it. A bound above the objective's
// range proves that no point is feasible.
type Report func(bound float64, source string)

// Fits returns the reason that the engine cannot take a model, or nil.
func (e *Engine) Fits(m *model.Model) error {
	for i, objective := range m.Objectives {
		if parts := objective.Parts(); !parts.Within(e.Objective) {
			return e.refuse(parts&^e.Objective, "objectives", i)
		}
	}
	for i, constraint := range m.Constraints {
		if parts := constraint.Parts(); !parts.Within(e.Constraints) {
			return e.refuse(parts&^e.Constraints, "constraints", i)
		}
	}
	if e.Limits == nil {
		return nil
	}
	if err := e.Limits(m); err != nil {
		return fmt.Errorf("%s %w", e.Name, err)
	}
	return nil
}

func (e *Engine) refuse(parts model.Parts, field string, index int) error {
	return fmt.Errorf("%s does not take %v, as in %s[%d]: use %s", e.Name, parts, field, index, e.Instead)
}

// A Case is a model that is put before an engine.
type Case struct {
	Run   *search.Run
	Model *model.Model
	// Rows returns the model's linear part in integers. It is computed once, when first wanted.
	Rows    func() *band.System
	Planner Planner
}

// A Planner hands a model to whichever engines suit it.
type Planner interface {
	// Branch minimises by heuristics and branch and bound.
	Branch(run *search.Run, best *search.Best)
	// Nodes returns the strongest relaxation for the nodes of the tree.
	Nodes(run *search.Run, m *model.Model) branch.Strategy
	// NodesWithin is Nodes for an objective of the given parts, under the constraints of those parts.
	// It leaves any others to the model.
	NodesWithin(c *Case, parts model.Parts) branch.Strategy
	// Propagation returns a cheap one that only looks at the linear rows, one at a time.
	Propagation(c *Case) branch.Strategy
}
