package taskcmd

import (
	"slices"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"google.golang.org/protobuf/types/known/durationpb"

	"github.com/permopt/permopt/cmd/permopt/internal/cli"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

// OptionFlags are the limits and settings of any run.
type OptionFlags struct {
	TimeLimit   time.Duration
	NodeLimit   int64
	memoryLimit cli.ByteSize
	threads     int32
	seed        uint64
}

// AddFlags adds the limits and the settings.
func (f *OptionFlags) AddFlags(flags *pflag.FlagSet) {
	cli.DurationVar(flags, &f.TimeLimit, "time-limit", 0, "stop after this long, such as 10s or 2m")
	flags.Int64Var(&f.NodeLimit, "node-limit", 0, "stop after this many nodes")
	flags.Var(&f.memoryLimit, "memory-limit", "the most memory for the search's tables, such as 2GB")
	flags.Int32Var(&f.threads, "threads", 0, "the most threads to use (default: the server chooses)")
	flags.Uint64Var(&f.seed, "seed", 0, "seed of the heuristics")
}

// Options returns what the flags ask for.
func (f *OptionFlags) Options() *permoptv1.Options {
	options := &permoptv1.Options{NodeLimit: f.NodeLimit, MemoryLimit: int64(f.memoryLimit), Threads: f.threads, Seed: f.seed}
	if f.TimeLimit != 0 {
		options.TimeLimit = durationpb.New(f.TimeLimit)
	}
	return options
}

// TaskFlags turn a command line into a request for one of the tasks.
type TaskFlags struct {
	OptionFlags
	cli.ProblemFlags
	method, relaxation, efficiency cli.Choice
	hint, point                    cli.Point
	weights                        cli.NumberList
	all, explain                   bool
	gap, relativeGap               float64
	target                         cli.OptionalNumber
	limit                          int64
	best                           int32

	own *pflag.FlagSet // the flags that only some tasks take
}

// AddFlags adds the flags of the named tasks.
func (f *TaskFlags) AddFlags(flags *pflag.FlagSet, names ...string) {
	f.method = cli.EnumChoice(permoptv1.Method(0))
	f.relaxation = cli.EnumChoice(permoptv1.Relaxation(0))
	f.efficiency = cli.EnumChoice(permoptv1.Efficiency(0))

	f.own = pflag.NewFlagSet("", pflag.ContinueOnError)
	f.own.Var(&f.method, "method", "how to search: "+f.method.List())
	f.own.BoolVar(&f.all, "all", false, "list every point of the answer, ties included")
	f.own.Int32Var(&f.best, "best", 0, "list the `K` best points, best first")
	f.own.BoolVar(&f.explain, "explain", false, "if the problem is infeasible, name the constraints in conflict")
	f.own.Var(&f.hint, "hint", "a point to start from: its values, as in 3,1,2, or its items' names")
	f.own.Float64Var(&f.gap, "gap", 0, "stop once |best - bound| is at most this")
	f.own.Float64Var(&f.relativeGap, "relative-gap", 0, "stop once |best - bound| is at most this share of |best|, such as 0.01")
	f.own.Var(&f.target, "target", "stop at a point at least this good")
	f.own.Int64Var(&f.limit, "limit", 0, "stop after this many points")
	f.own.Var(&f.relaxation, "relaxation", "which relaxation: "+f.relaxation.List())
	f.own.Var(&f.efficiency, "efficiency", "what counts as unbeaten: "+f.efficiency.List())
	f.own.Var(&f.weights, "weights", "one weight for each objective, such as 1,2: find only the point that they pick")
	f.own.Var(&f.point, "point", "the point to judge: its values, as in 3,1,2, or its items' names")

	for _, name := range names {
		for _, flag := range taskNamed(name).flags {
			if flags.Lookup(flag) == nil {
				flags.AddFlag(f.own.Lookup(flag))
			}
		}
	}
	f.OptionFlags.AddFlags(flags)
	f.ProblemFlags.AddFlags(flags)
}

// Request reads the problem at path, and builds the request for the named task.
func (f *TaskFlags) Request(cmd *cobra.Command, name, path string) (*permoptv1.SolveRequest, error) {
	request, err := f.emptyRequest(name)
	if err != nil {
		return nil, err
	}
	request.Problem, err = f.ReadProblem(cmd, path)
	if err != nil {
		return nil, err
	}
	items := request.GetProblem().GetDomain().GetPermutations().GetItems()
	flag := ""
	switch task := request.GetTask().(type) {
	case *permoptv1.SolveRequest_Solve:
		flag = "hint"
		task.Solve.Hint, err = f.hint.Numbers(items)
	case *permoptv1.SolveRequest_Check:
		flag = "point"
		task.Check.Point, err = f.point.Numbers(items)
	}
	if err != nil {
		return nil, cli.Usagef("--%s: %w", flag, err)
	}
	return request, nil
}

// emptyRequest builds what does not depend on the problem, so that a slip in a flag is told at once.
func (f *TaskFlags) emptyRequest(name string) (*permoptv1.SolveRequest, error) {
	var err error
	f.own.VisitAll(func(flag *pflag.Flag) {
		if flag.Changed && !slices.Contains(taskNamed(name).flags, flag.Name) {
			err = cli.Usagef("--%s does not apply to the task %s", flag.Name, name)
		}
	})
	if err != nil {
		return nil, err
	}
	request := &permoptv1.SolveRequest{Options: f.Options()}
	method := permoptv1.Method(f.method.Number())
	switch name {
	case "solve":
		request.Task = &permoptv1.SolveRequest_Solve{Solve: &permoptv1.SolveTask{
			Method: method, All: f.all, Best: f.best, Explain: f.explain,
			Gap: f.gap, RelativeGap: f.relativeGap, Target: f.target.Value,
		}}
	case "enumerate":
		request.Task = &permoptv1.SolveRequest_Enumerate{Enumerate: &permoptv1.EnumerateTask{Method: method, Limit: f.limit}}
	case "count":
		request.Task = &permoptv1.SolveRequest_Count{Count: &permoptv1.CountTask{Method: method}}
	case "bound":
		request.Task = &permoptv1.SolveRequest_Bound{Bound: &permoptv1.BoundTask{Relaxation: permoptv1.Relaxation(f.relaxation.Number())}}
	case "pareto":
		request.Task = &permoptv1.SolveRequest_Pareto{Pareto: &permoptv1.ParetoTask{
			Efficiency: permoptv1.Efficiency(f.efficiency.Number()), All: f.all, Weights: f.weights, Method: method,
		}}
	case "check":
		if len(f.point) == 0 {
			return nil, cli.Usagef("check needs a point, as in --point 3,1,2")
		}
		request.Task = &permoptv1.SolveRequest_Check{Check: &permoptv1.CheckTask{}}
	default:
		return nil, cli.Usagef("unknown task %.40q", name)
	}
	return request, nil
}
