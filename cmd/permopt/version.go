package main

import (
	"fmt"
	"runtime/debug"

	"github.com/spf13/cobra"
)

// version is also the Python package's, in client/python/src/permopt/_version.py. A test there holds them equal.
const version = "0.2.0"

// buildVersion adds the commit to a build from a checkout, as in 0.2.0+ce53b85. Releases are built without it.
func buildVersion() string {
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return version
	}
	for _, setting := range info.Settings {
		if setting.Key == "vcs.revision" {
			return fmt.Sprintf("%s+%.7s", version, setting.Value)
		}
	}
	return version
}

func newVersionCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "version",
		Short:   "Print the version",
		Example: "  permopt version",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			_, err := fmt.Fprintln(cmd.OutOrStdout(), "permopt", buildVersion())
			return err
		},
	}
}
