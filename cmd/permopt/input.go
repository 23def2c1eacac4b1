package main

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/client/format"
)

const problemFileHelp = `FILE is a problem in JSON. "-" is standard input.`

// problemFlags say how to read a problem file.
type problemFlags struct{}

func (f *problemFlags) addFlags(*pflag.FlagSet) {}

func (f *problemFlags) readProblem(cmd *cobra.Command, path string) (*permoptv1.Problem, error) {
	return readInput(cmd, path, func(r io.Reader) (*permoptv1.Problem, error) { return format.Read(r) })
}

// readInput reads the file at path, or standard input for "-". It gives up at Ctrl-C, which a
// read from a terminal or a pipe would not notice.
func readInput[T any](cmd *cobra.Command, path string, read func(io.Reader) (T, error)) (T, error) {
	var content, none T
	input, name := cmd.InOrStdin(), "standard input"
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return none, inputError{err}
		}
		defer file.Close()
		input, name = file, path
	}
	done := make(chan error, 1)
	go func() {
		var err error
		content, err = read(input)
		done <- err
	}()
	select {
	case <-cmd.Context().Done():
		return none, fmt.Errorf("interrupted while reading %s", name)
	case err := <-done:
		if err != nil {
			return none, inputError{fmt.Errorf("%s: %w", name, err)}
		}
		return content, nil
	}
}

func oneFile(_ *cobra.Command, args []string) error {
	switch len(args) {
	case 0:
		return errors.New(`name a file, or "-" for standard input`)
	case 1:
		return nil
	}
	return fmt.Errorf("one file at a time: %q follows %q", args[1], args[0])
}
