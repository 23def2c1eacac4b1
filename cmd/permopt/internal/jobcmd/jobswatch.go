package jobcmd

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/permopt/permopt/cmd/permopt/internal/printing"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/client"
)

func newWatchCommand() *cobra.Command {
	var (
		report printing.ReportFlags
		after  uint64
	)
	cmd := &cobra.Command{
		Use:     "watch ID",
		Short:   "Follow a job from its start to its result",
		Long:    "Replay a job's events and follow it to its result, across restarts. Ctrl-C leaves the job running.",
		Example: "  permopt jobs watch $id --after 100 --json",
		Args:    oneJob,
	}
	cmd.Flags().Uint64Var(&after, "after", 0, "skip the events up to this sequence `number`")
	report.AddFlags(cmd.Flags())
	return onServer(cmd, longPatience, func(remote *client.Client, args []string) error {
		job, err := jobWithRequest(cmd.Context(), remote, args[0])
		if err != nil {
			return err
		}
		defer noteSpreadAtEnd(cmd, remote, job)
		return report.Print(cmd, job.GetRequest(), remote.WatchJob(cmd.Context(), job.GetId(), after))
	})
}

func newResultCommand() *cobra.Command {
	var (
		report printing.ReportFlags
		wait   bool
	)
	cmd := &cobra.Command{
		Use:     "result ID",
		Short:   "Print the answer of a finished job",
		Long:    "Print the answer of a finished job: its final solutions, each once, and its result.",
		Example: "  permopt jobs result $id --wait --output plan.csv",
		Args:    oneJob,
	}
	cmd.Flags().BoolVar(&wait, "wait", false, "wait for the job to finish")
	report.AddSomeFlags(cmd.Flags(), "output")
	return onServer(cmd, longPatience, func(remote *client.Client, args []string) error {
		job, err := jobWithRequest(cmd.Context(), remote, args[0])
		if err != nil {
			return err
		}
		if job.GetResult() == nil && !wait {
			return fmt.Errorf("the job is %s: try again later, or add --wait", stateWord(job.GetState()))
		}
		var start uint64
		if job.GetResult() == nil || job.GetAttempts() > 1 {
			if start, err = lastRestart(remote.WatchJob(cmd.Context(), job.GetId(), 0)); err != nil {
				return err
			}
		}
		defer noteSpreadAtEnd(cmd, remote, job)
		return report.Print(cmd, job.GetRequest(), answerOnly(remote.WatchJob(cmd.Context(), job.GetId(), start)))
	})
}

func newCancelCommand() *cobra.Command {
	var report printing.ReportFlags
	cmd := &cobra.Command{
		Use:     "cancel ID",
		Short:   "Stop a job, and print its best point and bound",
		Example: "  permopt jobs cancel $id",
		Args:    oneJob,
	}
	report.AddSomeFlags(cmd.Flags())
	return onServer(cmd, briefPatience, func(remote *client.Client, args []string) error {
		if _, err := remote.CancelJob(cmd.Context(), args[0]); err != nil {
			return err
		}
		job, err := jobWithRequest(cmd.Context(), remote, args[0])
		if err != nil {
			return err
		}
		return report.Print(cmd, job.GetRequest(), remote.WatchJob(cmd.Context(), job.GetId(), job.GetLastSequence()-1))
	})
}

// noteSpreadAtEnd asks again, as only its end shows whether a job could be split.
func noteSpreadAtEnd(cmd *cobra.Command, remote *client.Client, job *permoptv1.Job) {
	if job.GetSpread() > 1 && job.GetResult() == nil {
		job, _ = remote.GetJob(cmd.Context(), &permoptv1.GetJobRequest{Id: job.GetId()}) // a note is not worth an error
	}
	noteSpread(cmd, job)
}

// jobWithRequest fetches the request too, for the names in it.
func jobWithRequest(ctx context.Context, remote *client.Client, id string) (*permoptv1.Job, error) {
	return remote.GetJob(ctx, &permoptv1.GetJobRequest{Id: id, WithRequest: true})
}

// lastRestart returns the sequence number after which no final solution is sent again.
func lastRestart(events printing.Stream) (sequence uint64, err error) {
	for event, err := range events {
		if err != nil {
			return 0, err
		}
		if event.GetAttempt().GetResendsFinal() {
			sequence = event.GetSequence()
		}
	}
	return sequence, nil
}

func answerOnly(events printing.Stream) printing.Stream {
	return func(yield func(*permoptv1.Event, error) bool) {
		for event, err := range events {
			if (err != nil || event.GetSolutions().GetFinal() || event.GetResult() != nil) && !yield(event, err) {
				return
			}
		}
	}
}
