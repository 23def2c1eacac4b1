package plan

import (
	"math/big"

	"github.com/permopt/permopt/solver/internal/engine"
	"github.com/permopt/permopt/solver/internal/engine/feasible"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// Auto is the method that reads the table.
var Auto = Method{&engine.Engine{
	Name:      "auto",
	Objective: model.AnyParts, Constraints: model.AnyParts,
	Minimize: minimizeWithRivals,
	Nodes:    nodes,
	Each: func(c *engine.Case, visit func(model.Point)) bool {
		return first(c, func(e *engine.Engine) bool { return e.Each != nil }).Each(c, visit)
	},
	Count: func(c *engine.Case) (*big.Int, bool) {
		return first(c, func(e *engine.Engine) bool { return e.Count != nil }).Count(c)
	},
}}

// branchAndBound reads only the rows of the table that search the tree.
var branchAndBound = Method{&engine.Engine{
	Name:      "branch",
	Objective: model.AnyParts, Constraints: model.AnyParts,
	Minimize: minimizeInTree,
	Nodes:    nodes,
	Each:     feasible.BranchTree.Each,
	Count:    feasible.BranchTree.Count,
}}

func (r row) takes(f *features, able func(*engine.Engine) bool) bool {
	return able(r.engine) && r.engine.Fits(f.Model) == nil && r.suits(f)
}

// minimizeBy goes down the table, and asks about each engine whether it is able, and then tells of its turn.
func minimizeBy(c *engine.Case, best *search.Best, able func(*engine.Engine) bool, leads func(*engine.Engine)) {
	f := featuresOf(c)
	for _, r := range table {
		if !c.Run.Stopped() && r.takes(f, able) {
			if !r.engine.Recognises {
				c.Run.Credit(r.engine.Name)
			}
			branch.Introduce(c.Run, best, r.engine.Name)
			leads(r.engine)
			r.engine.Minimize(c, best)
		}
	}
}

func minimizeWithRivals(c *engine.Case, best *search.Best) {
	contest, leading := newContest(c.Run, best), *c
	defer contest.close()
	if !branch.Helps(c.Run) { // the rivals of a shared search run where it is led
		leading.Run = c.Run.Watched(contest.watch)
	}
	minimizeBy(&leading, best, func(e *engine.Engine) bool { return e.Minimize != nil }, contest.leader.Store)
}

func minimizeInTree(c *engine.Case, best *search.Best) {
	minimizeBy(c, best, func(e *engine.Engine) bool { return e.Minimize != nil && e.Nodes != nil }, func(*engine.Engine) {})
}

// first returns the first engine of the table that suits the case and is able to do a task.
func first(c *engine.Case, able func(*engine.Engine) bool) *engine.Engine {
	f := featuresOf(c)
	for _, r := range table {
		if r.takes(f, able) {
			c.Run.Credit(r.engine.Name)
			return r.engine
		}
	}
	panic("no engine understands the model") // a test holds the table against every kind of part
}

func nodes(c *engine.Case) branch.Strategy {
	return first(c, func(e *engine.Engine) bool { return e.Nodes != nil }).Nodes(c)
}

// A planner lets engines call on the table.
type planner struct{}

func (planner) Branch(run *search.Run, best *search.Best) {
	best.Drive(run, func(run *search.Run) { minimizeInTree(newCase(run, best.Model), best) })
}

func (planner) Nodes(run *search.Run, m *model.Model) branch.Strategy { return nodes(newCase(run, m)) }

func (planner) Propagation(c *engine.Case) branch.Strategy { return feasible.Propagation(c) }

func (planner) NodesWithin(c *engine.Case, parts model.Parts) branch.Strategy {
	understood := newCase(c.Run, c.Model.Understood(parts))
	// The engine must see the whole model, or it would trust symmetries that the other constraints break.
	return first(understood, func(e *engine.Engine) bool { return e.Nodes != nil }).Nodes(c)
}
