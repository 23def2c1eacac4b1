package main

import (
	"os"
	"strings"

	"github.com/spf13/pflag"
)

// variableOf returns the environment variable of a flag: PERMOPT_MAX_TIME for --max-time.
func variableOf(flag string) string {
	return "PERMOPT_" + strings.ToUpper(strings.ReplaceAll(flag, "-", "_"))
}

// applyEnvironment fills in the flags that the command line left out. The variables are not the
// flags' defaults, because --help would then print the secrets among them.
func applyEnvironment(flags *pflag.FlagSet) (err error) {
	flags.VisitAll(func(flag *pflag.Flag) {
		value := os.Getenv(variableOf(flag.Name))
		if value == "" || flag.Changed || flag.Name == "help" {
			return
		}
		if bad := flag.Value.Set(value); bad != nil {
			err = usagef("%s: %v", variableOf(flag.Name), bad)
		}
	})
	return err
}
