package jobcmd

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/permopt/permopt/cmd/permopt/internal/cli"
	"github.com/permopt/permopt/cmd/permopt/internal/layout"
	"github.com/permopt/permopt/cmd/permopt/internal/printing"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/client"
)

func newListCommand() *cobra.Command {
	var (
		filter permoptv1.ListJobsRequest
		state  = cli.Choice{Word: "any", Words: []string{"any", "queued", "running", "done", "cancelled", "failed"}}
		asJSON bool
	)
	cmd := &cobra.Command{
		Use:     "list",
		Short:   "List your jobs, oldest first",
		Example: "  permopt jobs list --label ship=aurora",
		Args:    cobra.NoArgs,
	}
	cmd.Flags().Var(&state, "state", "only jobs in this state: "+state.List())
	cmd.Flags().StringToStringVar(&filter.Labels, "label", nil, "only jobs with this `name=value`; may be repeated")
	cmd.Flags().BoolVar(&filter.AllCallers, "all-callers", false, "the jobs of every caller; for admins")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print each job as one line of JSON")
	return onServer(cmd, briefPatience, func(remote *client.Client, _ []string) error {
		filter.State = permoptv1.JobState(permoptv1.JobState_value["JOB_STATE_"+strings.ToUpper(state.Word)])
		var jobs []*permoptv1.Job
		for job, err := range remote.ListJobs(cmd.Context(), &filter) {
			if err != nil {
				return err
			}
			jobs = append(jobs, job)
		}
		if asJSON {
			return printJobLines(cmd.OutOrStdout(), jobs)
		}
		return printJobTable(cmd.OutOrStdout(), jobs, filter.GetAllCallers())
	})
}

func printJobLines(w io.Writer, jobs []*permoptv1.Job) error {
	for _, job := range jobs {
		line, err := printing.AppendProtoJSON(nil, job)
		if err == nil {
			_, err = fmt.Fprintf(w, "%s\n", line)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func printJobTable(w io.Writer, jobs []*permoptv1.Job, withCallers bool) error {
	rows := [][]string{{"id", "created", "task", "state", "answer", "name", "labels"}}
	for _, job := range jobs {
		var labels []string
		for _, name := range slices.Sorted(maps.Keys(job.GetLabels())) {
			labels = append(labels, name+"="+job.GetLabels()[name])
		}
		rows = append(rows, []string{
			layout.Plain(job.GetId()),
			job.GetCreateTime().AsTime().Local().Format("2006-01-02 15:04"),
			layout.Plain(job.GetTask()),
			stateWord(job.GetState()) + workersInBrief(job),
			answerInBrief(job.GetResult()),
			layout.Plain(job.GetName()),
			layout.Plain(strings.Join(labels, ",")),
		})
	}
	if withCallers {
		rows[0] = slices.Insert(rows[0], 1, "caller")
		for i, job := range jobs {
			rows[i+1] = slices.Insert(rows[i+1], 1, layout.Plain(job.GetCaller()))
		}
	}
	_, err := fmt.Fprintln(w, strings.Join(layout.AlignRows(rows, strings.Repeat("l", len(rows[0]))), "\n"))
	return err
}

func stateWord(state permoptv1.JobState) string {
	return strings.ToLower(strings.TrimPrefix(state.String(), "JOB_STATE_"))
}

func workersInBrief(job *permoptv1.Job) string {
	if job.GetWorkers() == 0 {
		return ""
	}
	return fmt.Sprintf(" on %d of %d", job.GetWorkers(), job.GetSpread())
}

// answerInBrief is the status and the one number that says most.
func answerInBrief(result *permoptv1.Result) string {
	if result == nil {
		return ""
	}
	status := strings.ToLower(strings.TrimPrefix(result.GetStatus().String(), "STATUS_"))
	switch {
	case len(result.GetBest().GetObjectives()) > 0:
		return status + " " + string(layout.AppendNumbers(nil, result.GetBest().GetObjectives()))
	case result.GetCount() != "":
		return status + ", " + layout.Counted(layout.Plain(result.GetCount()), "point")
	case result.Bound != nil:
		return status + ", bound " + layout.Number(result.GetBound())
	}
	return status
}
