package main

import (
	"errors"

	"github.com/spf13/cobra"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/client/format"
)

func newConvertCommand() *cobra.Command {
	var (
		flags  problemFlags
		output string
	)
	cmd := &cobra.Command{
		Use:   "convert FILE",
		Short: "Write a file of another format as a JSON problem",
		Long:  "Write a problem as the JSON that the service takes.\n\n" + problemFileHelp,
		Example: `  permopt convert examples/rack.yaml
  permopt convert model.mps.gz --output model.json`,
		Args: oneFile,
		RunE: func(cmd *cobra.Command, args []string) error {
			problem, err := flags.readProblem(cmd, args[0])
			if err != nil {
				return err
			}
			return writeProblem(cmd, output, problem)
		},
	}
	cmd.Flags().StringVarP(&output, "output", "o", "-", "the `file` to write")
	flags.addFlags(cmd.Flags())
	return cmd
}

func writeProblem(cmd *cobra.Command, path string, problem *permoptv1.Problem) error {
	if kind := format.ByName(path); kind != "" && kind != format.JSON {
		return usagef("this writes JSON, which %q does not suggest", path)
	}
	file, err := openOutput(cmd, path)
	if err != nil {
		return err
	}
	return errors.Join(format.WriteJSON(file, problem), file.close())
}
