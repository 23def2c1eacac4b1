// Permopt finds the best way to place given values into positions under constraints, and proves it.
// The packages below hold only flags and printing: the work is in the packages client, server and solver.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/permopt/permopt/cmd/permopt/internal/cli"
	"github.com/permopt/permopt/cmd/permopt/internal/jobcmd"
	"github.com/permopt/permopt/cmd/permopt/internal/layout"
	"github.com/permopt/permopt/cmd/permopt/internal/modelcmd"
	"github.com/permopt/permopt/cmd/permopt/internal/privatecmd"
	"github.com/permopt/permopt/cmd/permopt/internal/servecmd"
	"github.com/permopt/permopt/cmd/permopt/internal/taskcmd"
)

func main() {
	raiseHeapFloor()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second Ctrl-C ends the process at once
	os.Exit(run(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

// run executes one command line and returns its exit status.
func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	root := newRootCommand()
	root.SetArgs(args)
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)
	started := false
	onStart(root, func() { started = true })
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return cli.ExitResult
	}
	fmt.Fprintln(stderr, "permopt:", layout.PlainLines(cli.Message(err)))
	if !started || errors.As(err, new(cli.UsageError)) {
		fmt.Fprintf(stderr, "See '%s --help'.\n", cmd.CommandPath())
		return cli.ExitBadInput
	}
	return cli.ExitStatus(err)
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "permopt",
		Short: "Exact optimisation over permutations, signed permutations and Boolean vectors",
		Long: `permopt finds the best way to place given values into positions under constraints, and proves it.

The exit status is 0 for any result, infeasible included; 2 for bad input or usage; otherwise 1.`,
		Example: `  permopt solve examples/deck.json
  permopt balance examples/blades.csv --plot rotor.png
  permopt serve --listen 127.0.0.1:50051`,
		Version:       buildVersion(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetVersionTemplate("permopt {{.Version}}\n")
	addGroup(root, "Tasks on a problem file:", taskcmd.NewTasks()...)
	addGroup(root, "Ready-made models for a table of items:", modelcmd.NewBalance(), modelcmd.NewGroups())
	addGroup(root, "The service:", servecmd.NewServe(), jobcmd.New(), servecmd.NewHealth())
	root.AddCommand(taskcmd.NewConvert(), newVersionCommand())
	root.AddCommand(privatecmd.New())
	cli.CompleteChoices(root)
	cli.FitHelpToPage(root)
	return root
}

func addGroup(root *cobra.Command, title string, commands ...*cobra.Command) {
	root.AddGroup(&cobra.Group{ID: title, Title: title})
	for _, cmd := range commands {
		cmd.GroupID = title
		root.AddCommand(cmd)
	}
}

// onStart calls started when any command begins its work. Cobra's errors have no type, but all
// that come earlier are about usage.
func onStart(cmd *cobra.Command, started func()) {
	if work := cmd.RunE; work != nil {
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			started()
			return work(cmd, args)
		}
	}
	for _, sub := range cmd.Commands() {
		onStart(sub, started)
	}
}
