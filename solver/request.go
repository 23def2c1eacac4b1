package solver

import (
	"fmt"
	"time"

	"github.com/permopt/permopt/solver/internal/presolve"
	"github.com/permopt/permopt/solver/internal/search"
)

// A Request is a problem, one task and options.
type Request struct {
	Problem  Problem
	Task     Task // Optimize{} if nil
	Options  Options
	Frontier *Frontier // nil unless the search is to be saved, resumed or shared
}

// Options apply to every task. The zero value sets no limit but that on memory.
type Options struct {
	TimeLimit   time.Duration
	NodeLimit   int64
	MemoryLimit int64  // bytes for the search's own tables; 0 means 2 GiB
	Threads     int    // the most to use; 0 means one for each processor
	Seed        uint64 // with one thread and no time limit, the same request gives the same result
}

// A Task says what to find out: [Optimize], [Enumerate], [Count], [Relax], [Pareto] or [Check].
type Task interface {
	// plan refuses a task that does not fit the model, at little cost, or returns its work.
	plan(m *compiled) (work, error)
}

// work carries out a task. Solve adds the limit, the exactness and the counters to its result.
type work func(run *search.Run) Result

// compiled is a model, whose objectives are all minimised, with the way back to the user's terms.
type compiled struct {
	*presolve.Reduction
	stated presolve.Problem
	series []compiledSeries
	signs  []float64 // −1 for each objective that the user maximises, else 1
	// rounded is set by a task that minimises an inexact expression of its own.
	rounded bool
}

// Optimize finds an optimum of at most one objective.
type Optimize struct {
	Method      Method
	All         bool      // stream every optimum as final, and count them
	Hint        []float64 // a point of the domain to start from; it need not be feasible
	Gap         float64   // stop once |best − bound| is at most this
	RelativeGap float64   // stop once |best − bound| is at most this share of |best|
	Target      *float64  // stop at a point at least this good
	Best        int       // stream so many of the best points as final, best first, and count them
	Explain     bool      // name conflicting constraints if the problem is infeasible

	// ProvenBound resumes from the bound of an earlier run on the same problem.
	// It is trusted: a wrong one makes the result wrong.
	ProvenBound *float64
}

// Enumerate streams every feasible point once, as final.
type Enumerate struct {
	Method Method
	Limit  int64 // stop after this many points; 0 means no limit
}

// Count counts the feasible points without streaming them.
type Count struct {
	Method Method
}

// Relax bounds one objective by a relaxation's own value, not rounded to an integer.
type Relax struct {
	Relaxation Relaxation
}

// Pareto streams, as final, one point for each efficient vector of objective values.
type Pareto struct {
	Efficiency Efficiency
	All        bool      // every efficient point, not one for each vector
	Weights    []float64 // only an efficient point that is best for this weighted sum
	Method     Method    // for each minimisation on the way
}

// Check judges one point.
type Check struct {
	Point []float64
}

// A Method is a way to search. One that does not fit the problem is refused with the reason.
type Method string

// The methods. The empty one means MethodAuto.
const (
	MethodAuto       Method = "auto"
	MethodBranch     Method = "branch"
	MethodHorizontal Method = "horizontal"
	MethodCCM        Method = "ccm"
	MethodMCCM       Method = "mccm"
	MethodCPCM       Method = "cpcm"
	MethodSCM        Method = "scm"
	MethodPSCM       Method = "pscm"
	MethodConvex     Method = "convex"
	MethodPenalty    Method = "penalty"
)

// A Relaxation is an easier problem whose value bounds the optimum.
type Relaxation string

// The relaxations. The empty one means RelaxationPolyhedral.
const (
	RelaxationPolyhedral   Relaxation = "polyhedral"
	RelaxationSeparation   Relaxation = "separation"
	RelaxationSemidefinite Relaxation = "semidefinite"
	RelaxationConvex       Relaxation = "convex"
)

// Efficiency says which feasible points count as unbeaten.
type Efficiency string

// The kinds of efficiency. The empty one means EfficiencyPareto.
const (
	EfficiencyPareto Efficiency = "pareto" // no point is as good in every objective and better in one
	EfficiencySlater Efficiency = "slater" // no point is better in every objective
	EfficiencySmale  Efficiency = "smale"  // no other point is as good in every objective
)

// A FieldError refuses a request. Field is a path as a problem file spells it, such as
// "constraints[2].expression.linear", or for the rest of the request, such as "solve.hint".
type FieldError struct {
	Field  string
	Reason string
}

func (e *FieldError) Error() string { return e.Field + ": " + e.Reason }

func refuse(field, format string, args ...any) error {
	return &FieldError{Field: field, Reason: fmt.Sprintf(format, args...)}
}
