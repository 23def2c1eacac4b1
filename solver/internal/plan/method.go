package plan

import (
	"math/big"
	"sync"

	"github.com/permopt/permopt/solver/internal/engine"
	"github.com/permopt/permopt/solver/internal/engine/cutting"
	"github.com/permopt/permopt/solver/internal/engine/feasible"
	"github.com/permopt/permopt/solver/internal/engine/linear"
	"github.com/permopt/permopt/solver/internal/engine/polynomial"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/band"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// A Method is an engine as the tasks use it. Each of its functions needs a model that it Fits, and
// an engine that has the function of that name.
type Method struct{ *engine.Engine }

// Methods are the engines that a user can name.
var Methods = map[string]Method{
	"auto":       Auto,
	"branch":     branchAndBound,
	"horizontal": {feasible.Horizontal},
	"ccm":        {cutting.CCM},
	"mccm":       {cutting.MCCM},
	"cpcm":       {cutting.CPCM},
	"scm":        {cutting.SCM},
	"pscm":       {cutting.PSCM},
	"convex":     {polynomial.Convex},
	"penalty":    {polynomial.Penalty},
}

// Relaxations are the engines whose bound a user can ask for.
var Relaxations = map[string]Method{
	"polyhedral":   {linear.Polyhedral(false)},
	"separation":   {cutting.Separation},
	"semidefinite": {polynomial.Semidefinite(linear.Polyhedral(false))},
	"convex":       {polynomial.Convex},
}

func newCase(run *search.Run, m *model.Model) *engine.Case {
	rows := sync.OnceValue(func() *band.System { return band.Of(m, run.Stopped) })
	return &engine.Case{Run: run, Model: m, Rows: rows, Planner: planner{}}
}

// open returns the case for a model, and credits the engine unless that only chooses others.
func (method Method) open(run *search.Run, m *model.Model) *engine.Case {
	if method != Auto && method != branchAndBound {
		run.Credit(method.Name)
	}
	return newCase(run, m)
}

// Minimize searches until best is settled or the run stops.
func (method Method) Minimize(run *search.Run, best *search.Best) {
	branch.Introduce(run, best, method.Name)
	best.Drive(run, func(run *search.Run) { method.Engine.Minimize(method.open(run, best.Model), best) })
}

// Nodes returns the tree search for a model, for any cutoff.
func (method Method) Nodes(run *search.Run, m *model.Model) branch.Strategy {
	return method.Engine.Nodes(method.open(run, m))
}

// Bound is [engine.Engine.Bound].
func (method Method) Bound(run *search.Run, m *model.Model, report engine.Report) (multipliers []float64) {
	return method.Engine.Bound(newCase(run, m), report)
}

// Each is [engine.Engine.Each]. It ignores the objectives.
func (method Method) Each(run *search.Run, m *model.Model, visit func(model.Point)) bool {
	c := method.open(run, m.With(nil))
	return c.Rows().Empty || method.Engine.Each(c, visit)
}

// Count is [engine.Engine.Count]. It ignores the objectives.
func (method Method) Count(run *search.Run, m *model.Model) (points *big.Int, complete bool) {
	c := method.open(run, m.With(nil))
	if c.Rows().Empty {
		return new(big.Int), true
	}
	return method.Engine.Count(c)
}

// EachOptimum is Each for the optima of a model, given the highest level that ties with its optimum.
// A method that cannot list leaves that to Auto.
func (method Method) EachOptimum(run *search.Run, m *model.Model, level model.Level, visit func(model.Point)) bool {
	if method.Engine.Each == nil {
		method = Auto
	}
	optima := optimaOf(m, level)
	if method.Engine.Nodes == nil || method == Auto && listsAsConstraint(run, m, optima) {
		return method.Each(run, optima, visit)
	}
	// The bounds that proved the optimum are the best guide to its ties.
	return branch.Each(run, m, level, method.Nodes(run, m), visit)
}

// optimaOf returns the model whose feasible points are those of m at the optimum's level.
func optimaOf(m *model.Model, level model.Level) *model.Model {
	switch e := m.Objective(); {
	case len(m.Objectives) == 0:
		return m
	case e.Exact():
		return m.With(nil, model.Between(e, level, level))
	default:
		return m.With(nil, model.Between(e, model.Bottom, level))
	}
}

// listsAsConstraint reports whether the optima are best found with the objective as one more row.
func listsAsConstraint(run *search.Run, m, optima *model.Model) bool {
	if len(m.Objectives) == 0 {
		return true
	}
	_, capped := feasible.CapOnObjective(m)
	return optima.Linear() && (capped && len(m.Constraints) == 1 || featuresOf(newCase(run, optima)).isSimple())
}
