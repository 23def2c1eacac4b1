package taskcmd

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/permopt/permopt/cmd/permopt/internal/cli"
	"github.com/permopt/permopt/cmd/permopt/internal/printing"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

// A task is a question about a problem file, and a command of the same name.
type task struct {
	name, short, long, example string
	flags                      []string // of taskFlags.own
	files                      []string // the flags of reportFlags that write a file
}

var tasks = []task{{
	name:  "solve",
	short: "Find an optimum and prove it",
	long:  "Find a best point and prove that none is better. A limit or Ctrl-C keeps the best point so far\nand a proven bound.",
	example: `  permopt solve examples/deck.json
  permopt solve examples/deck.json --time-limit 10s --output plan.csv --plot progress.png
  permopt solve model.mps.gz --relative-gap 0.01 --json`,
	flags: []string{"method", "all", "best", "explain", "hint", "gap", "relative-gap", "target"},
	files: []string{"output", "plot"},
}, {
	name:  "enumerate",
	short: "List every feasible point",
	long:  "List every point that meets the constraints, each once, with the values of any objectives.",
	example: `  permopt enumerate examples/deck.json --limit 10
  permopt enumerate problem.yaml --output points.csv`,
	flags: []string{"method", "limit"},
	files: []string{"output"},
}, {
	name:    "count",
	short:   "Count the feasible points",
	long:    "Count the points that meet the constraints, exactly, without listing them.",
	example: `  permopt count problem.yaml --time-limit 1m`,
	flags:   []string{"method"},
}, {
	name:  "bound",
	short: "Bound the optimum by a relaxation",
	long:  "Compute the value of a relaxation. No feasible point is better. It is not rounded to an integer.",
	example: `  permopt bound examples/deck.json
  permopt bound quadratic.json --relaxation semidefinite`,
	flags: []string{"relaxation"},
	files: []string{"plot"},
}, {
	name:  "pareto",
	short: "Find the efficient points of several objectives",
	long:  "Find one point for each efficient vector of objective values.",
	example: `  permopt pareto problem.yaml --output front.csv --plot front.png
  permopt pareto problem.yaml --weights 1,2`,
	flags: []string{"efficiency", "all", "weights", "method"},
	files: []string{"output", "plot"},
}, {
	name:    "check",
	short:   "Judge a given point",
	long:    "Say whether a point is feasible, what it violates, and whether another point beats it.",
	example: `  permopt check problem.yaml --point 3,1,2`,
	flags:   []string{"point"},
}}

// TaskNames returns the names of the tasks.
func TaskNames() []string {
	names := make([]string, len(tasks))
	for i, t := range tasks {
		names[i] = t.name
	}
	return names
}

// taskNamed returns the zero task for an unknown name.
func taskNamed(name string) task {
	for _, t := range tasks {
		if t.name == name {
			return t
		}
	}
	return task{}
}

// NewTasks returns a command for each task.
func NewTasks() []*cobra.Command {
	commands := make([]*cobra.Command, len(tasks))
	for i, t := range tasks {
		commands[i] = newTaskCommand(t)
	}
	return commands
}

func newTaskCommand(t task) *cobra.Command {
	var (
		flags  TaskFlags
		report printing.ReportFlags
		server cli.Connection
	)
	cmd := &cobra.Command{
		Use:     t.name + " FILE",
		Short:   t.short,
		Long:    t.long + "\n\n" + cli.ProblemFileHelp,
		Example: t.example,
		Args:    cli.OneFile,
		RunE: func(cmd *cobra.Command, args []string) error {
			request, err := flags.Request(cmd, t.name, args[0])
			if err != nil {
				return err
			}
			return flags.Locate(report.Print(cmd, request, Solve(cmd.Context(), &server, request)))
		},
	}
	cmd.Flags().SortFlags = false
	flags.AddFlags(cmd.Flags(), t.name)
	report.AddSomeFlags(cmd.Flags(), t.files...)
	server.AddFlags(cmd.Flags())
	return cmd
}

// Solve runs a request. Its events end in a result even after Ctrl-C.
func Solve(ctx context.Context, server *cli.Connection, request *permoptv1.SolveRequest) printing.Stream {
	return printing.UntilInterrupted(ctx, func(yield func(*permoptv1.Event, error) bool) {
		client, closeClient, err := server.Open(ctx)
		if err != nil {
			yield(nil, err)
			return
		}
		defer closeClient()
		call := ctx
		if server.InProcess() {
			call = context.WithoutCancel(ctx) // the service stops the search, and sends its own result
		}
		client.Solve(call, request)(yield)
	})
}
