package cli

import (
	"os"
	"strings"

	"github.com/spf13/pflag"
)

// variableOf returns the environment variable of a flag: PERMOPT_MAX_TIME for --max-time.
func variableOf(flag string) string {
	return "PERMOPT_" + strings.ToUpper(strings.ReplaceAll(flag, "-", "_"))
}

// ApplyEnvironment fills in the flags that the command line left out. The variables are not the
// flags' defaults, because --help would then print the secrets among them.
func ApplyEnvironment(flags *pflag.FlagSet) (err error) {
	flags.VisitAll(func(flag *pflag.Flag) {
		value := os.Getenv(variableOf(flag.Name))
		if value == "" || flag.Changed || flag.Name == "help" {
			return
		}
		if bad := flag.Value.Set(value); bad != nil {
			err = Usagef("%s: %v", variableOf(flag.Name), bad)
		}
	})
	return err
}
