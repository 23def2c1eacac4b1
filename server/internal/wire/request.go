// Package wire translates between the API's messages and the solver's types.
package wire

import (
	"fmt"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/solver"
)

// The unspecified value of each enum maps to the solver's empty word, which means the default.
var (
	methods = map[permoptv1.Method]solver.Method{
		permoptv1.Method_METHOD_AUTO:       solver.MethodAuto,
		permoptv1.Method_METHOD_BRANCH:     solver.MethodBranch,
		permoptv1.Method_METHOD_HORIZONTAL: solver.MethodHorizontal,
		permoptv1.Method_METHOD_CCM:        solver.MethodCCM,
		permoptv1.Method_METHOD_MCCM:       solver.MethodMCCM,
		permoptv1.Method_METHOD_CPCM:       solver.MethodCPCM,
		permoptv1.Method_METHOD_SCM:        solver.MethodSCM,
		permoptv1.Method_METHOD_PSCM:       solver.MethodPSCM,
		permoptv1.Method_METHOD_CONVEX:     solver.MethodConvex,
		permoptv1.Method_METHOD_PENALTY:    solver.MethodPenalty,
	}
	relaxations = map[permoptv1.Relaxation]solver.Relaxation{
		permoptv1.Relaxation_RELAXATION_POLYHEDRAL:   solver.RelaxationPolyhedral,
		permoptv1.Relaxation_RELAXATION_SEPARATION:   solver.RelaxationSeparation,
		permoptv1.Relaxation_RELAXATION_SEMIDEFINITE: solver.RelaxationSemidefinite,
		permoptv1.Relaxation_RELAXATION_CONVEX:       solver.RelaxationConvex,
	}
	efficiencies = map[permoptv1.Efficiency]solver.Efficiency{
		permoptv1.Efficiency_EFFICIENCY_PARETO: solver.EfficiencyPareto,
		permoptv1.Efficiency_EFFICIENCY_SLATER: solver.EfficiencySlater,
		permoptv1.Efficiency_EFFICIENCY_SMALE:  solver.EfficiencySmale,
	}
)

// Request translates a request that [Inspect] has passed, sharing its lists of numbers. It refuses,
// with a [*solver.FieldError], only what the solver's types cannot say; the solver checks the rest.
func Request(r *permoptv1.SolveRequest) (solver.Request, error) {
	p, err := problem(r.GetProblem())
	if err != nil {
		return solver.Request{}, err
	}
	o := r.GetOptions()
	if limit := o.GetTimeLimit(); limit != nil && !limit.IsValid() {
		return solver.Request{}, Refuse("options.timeLimit", "not a valid duration")
	}
	return solver.Request{Problem: p, Task: Task(r), Options: solver.Options{
		TimeLimit:   o.GetTimeLimit().AsDuration(),
		NodeLimit:   o.GetNodeLimit(),
		MemoryLimit: o.GetMemoryLimit(),
		Threads:     int(o.GetThreads()),
		Seed:        o.GetSeed(),
	}}, nil
}

// Task translates a request's task alone.
func Task(r *permoptv1.SolveRequest) solver.Task {
	switch t := r.GetTask().(type) {
	case *permoptv1.SolveRequest_Solve:
		return solver.Optimize{
			Method:      methods[t.Solve.GetMethod()],
			All:         t.Solve.GetAll(),
			Hint:        t.Solve.GetHint(),
			Gap:         t.Solve.GetGap(),
			RelativeGap: t.Solve.GetRelativeGap(),
			Target:      t.Solve.Target,
			Explain:     t.Solve.GetExplain(),
			Best:        int(t.Solve.GetBest()),
		}
	case *permoptv1.SolveRequest_Enumerate:
		return solver.Enumerate{Method: methods[t.Enumerate.GetMethod()], Limit: t.Enumerate.GetLimit()}
	case *permoptv1.SolveRequest_Count:
		return solver.Count{Method: methods[t.Count.GetMethod()]}
	case *permoptv1.SolveRequest_Bound:
		return solver.Relax{Relaxation: relaxations[t.Bound.GetRelaxation()]}
	case *permoptv1.SolveRequest_Pareto:
		return solver.Pareto{
			Efficiency: efficiencies[t.Pareto.GetEfficiency()],
			All:        t.Pareto.GetAll(),
			Weights:    t.Pareto.GetWeights(),
			Method:     methods[t.Pareto.GetMethod()],
		}
	case *permoptv1.SolveRequest_Check:
		return solver.Check{Point: t.Check.GetPoint()}
	}
	return solver.Optimize{}
}

// TaskName returns the name of a task, as the API spells it.
func TaskName(task solver.Task) string {
	switch task.(type) {
	case solver.Enumerate:
		return "enumerate"
	case solver.Count:
		return "count"
	case solver.Relax:
		return "bound"
	case solver.Pareto:
		return "pareto"
	case solver.Check:
		return "check"
	}
	return "solve"
}

// Refuse returns the refusal of a field.
func Refuse(field, format string, args ...any) *solver.FieldError {
	return &solver.FieldError{Field: field, Reason: fmt.Sprintf(format, args...)}
}
