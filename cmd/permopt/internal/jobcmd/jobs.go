package jobcmd

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/spf13/cobra"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/permopt/permopt/cmd/permopt/internal/cli"
	"github.com/permopt/permopt/cmd/permopt/internal/layout"
	"github.com/permopt/permopt/cmd/permopt/internal/taskcmd"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/client"
)

// New returns the command jobs, with those below it.
func New() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "jobs",
		Short: "Run tasks as durable jobs on a server",
		Long:  "A job outlives this command, a restart of the server and the loss of a worker.",
		Example: `  id=$(permopt jobs submit examples/deck.json --time-limit 1h)
  permopt jobs watch $id`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(newSubmitCommand(), newListCommand(), newWatchCommand(), newResultCommand(), newCancelCommand(), newDeleteCommand())
	return cmd
}

// How long the commands keep trying an unavailable server: those that wait for a job sit out a restart.
const (
	briefPatience = 10 * time.Second
	longPatience  = time.Minute
)

// onServer adds the flags of a connection to a command, and makes it do its work with a client.
func onServer(cmd *cobra.Command, patience time.Duration, work func(remote *client.Client, args []string) error) *cobra.Command {
	server := cli.Connection{Address: cli.DefaultAddress}
	cmd.Flags().SortFlags = false
	server.AddFlags(cmd.Flags())
	cli.DurationVar(cmd.Flags(), &patience, "patience", patience, "how long to keep trying while the server is unavailable")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		note := sync.OnceFunc(func() {
			fmt.Fprintf(cmd.ErrOrStderr(), "permopt: %s is unavailable; trying for %v\n", layout.Plain(server.Address), patience)
		})
		remote, closeClient, err := server.Open(cmd.Context(), client.WithPatience(patience), onUnavailable(note))
		if err != nil {
			return err
		}
		defer closeClient()
		switch err = work(remote, args); {
		case status.Code(err) == codes.Unimplemented:
			return errors.New("that server takes no jobs: it runs with --no-jobs or as a worker")
		case status.Code(err) == codes.NotFound, status.Code(err) == codes.AlreadyExists:
			return cli.BadInput(err)
		case err != nil && cmd.Context().Err() != nil:
			return errors.New("interrupted; this does not stop a job")
		}
		return err
	}
	return cmd
}

func onUnavailable(note func()) client.Option {
	return client.WithDialOptions(grpc.WithChainUnaryInterceptor(
		func(ctx context.Context, method string, in, out any, conn *grpc.ClientConn, invoke grpc.UnaryInvoker, options ...grpc.CallOption) error {
			err := invoke(ctx, method, in, out, conn, options...)
			if status.Code(err) == codes.Unavailable {
				note()
			}
			return err
		}))
}

func oneJob(_ *cobra.Command, args []string) error {
	if len(args) != 1 {
		return errors.New("name one job by its id")
	}
	return nil
}

func newSubmitCommand() *cobra.Command {
	var (
		flags  taskcmd.TaskFlags
		task   = cli.Choice{Word: "solve", Words: taskcmd.TaskNames()}
		create permoptv1.CreateJobRequest
	)
	cmd := &cobra.Command{
		Use:   "submit FILE",
		Short: "Store a task as a job, and print its id",
		Long:  "Store a task as a job, and print its id once it is durable.\n\n" + cli.ProblemFileHelp,
		Example: `  permopt jobs submit examples/deck.json --time-limit 1h --label ship=aurora
  permopt jobs submit problem.yaml --task enumerate --key nightly-17
  permopt jobs submit problem.yaml --task count --spread 16`,
		Args: cli.OneFile,
	}
	cmd.Flags().Var(&task, "task", "what to find out: "+task.List())
	cmd.Flags().StringVar(&create.IdempotencyKey, "key", "", "idempotency key: the same `text` again gives the same job")
	cmd.Flags().StringToStringVar(&create.Labels, "label", nil, "a `name=value` to find the job by; may be repeated")
	cmd.Flags().Int32Var(&create.Spread, "spread", 0, "let up to this `number` of idle workers share the search (solve, count, enumerate)")
	flags.AddFlags(cmd.Flags(), taskcmd.TaskNames()...)
	return onServer(cmd, briefPatience, func(remote *client.Client, args []string) (err error) {
		if create.Request, err = flags.Request(cmd, task.Word, args[0]); err != nil {
			return err
		}
		job, err := remote.CreateJob(cmd.Context(), &create)
		if refusal, ok := errors.AsType[*client.FieldError](err); ok && slices.Contains([]string{"labels", "idempotencyKey", "spread"}, refusal.Field) {
			return err
		} else if err != nil {
			return flags.Locate(err)
		}
		noteSpread(cmd, job)
		_, err = fmt.Fprintln(cmd.OutOrStdout(), job.GetId())
		return err
	})
}

// noteSpread says so if a job that was to be spread has one worker because it cannot be split.
func noteSpread(cmd *cobra.Command, job *permoptv1.Job) {
	if note := job.GetSpreadNote(); note != "" {
		fmt.Fprintf(cmd.ErrOrStderr(), "permopt: the job has one worker: %s\n", layout.Plain(note))
	}
}

func newDeleteCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "delete ID...",
		Short:   "Remove finished jobs and their events",
		Example: "  permopt jobs delete $id",
		Args:    cobra.MinimumNArgs(1),
	}
	return onServer(cmd, briefPatience, func(remote *client.Client, ids []string) error {
		for _, id := range ids {
			if err := remote.DeleteJob(cmd.Context(), id); err != nil {
				return fmt.Errorf("%s: %w", id, err)
			}
		}
		return nil
	})
}
