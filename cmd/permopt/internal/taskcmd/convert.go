package taskcmd

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/permopt/permopt/cmd/permopt/internal/cli"
	"github.com/permopt/permopt/cmd/permopt/internal/printing"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/client/format"
)

// NewConvert returns the command convert.
func NewConvert() *cobra.Command {
	var (
		flags  cli.ProblemFlags
		output string
	)
	cmd := &cobra.Command{
		Use:   "convert FILE",
		Short: "Write a file of another format as a JSON problem",
		Long:  "Write a problem as the JSON that the service takes.\n\n" + cli.ProblemFileHelp,
		Example: `  permopt convert examples/rack.yaml
  permopt convert model.mps.gz --output model.json`,
		Args: cli.OneFile,
		RunE: func(cmd *cobra.Command, args []string) error {
			problem, err := flags.ReadProblem(cmd, args[0])
			if err != nil {
				return err
			}
			return WriteProblem(cmd, output, problem)
		},
	}
	cmd.Flags().StringVarP(&output, "output", "o", "-", "the `file` to write")
	flags.AddFlags(cmd.Flags())
	return cmd
}

// WriteProblem writes a problem file, or standard output for "-".
func WriteProblem(cmd *cobra.Command, path string, problem *permoptv1.Problem) error {
	if kind := format.ByName(path); kind != "" && kind != format.JSON {
		return cli.Usagef("this writes JSON, which %q does not suggest", path)
	}
	file, err := printing.OpenOutput(cmd, path)
	if err != nil {
		return err
	}
	return errors.Join(format.WriteJSON(file, problem), file.Close())
}
