package printing

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/permopt/permopt/cmd/permopt/internal/chart"
	"github.com/permopt/permopt/cmd/permopt/internal/cli"
)

// An OutputFile keeps what it held until the first write, so a refused run destroys nothing.
type OutputFile struct {
	out     io.Writer
	file    *os.File // nil for standard output
	created bool
	written bool
}

// OpenOutput opens the file at path, or standard output for "-".
func OpenOutput(cmd *cobra.Command, path string) (*OutputFile, error) {
	if path == "-" {
		return &OutputFile{out: cmd.OutOrStdout()}, nil
	}
	existing, statErr := os.Stat(path)
	for _, input := range cli.InputPaths(cmd) {
		if info, err := os.Stat(input); err == nil && statErr == nil && os.SameFile(info, existing) {
			return nil, cli.Usagef("%s is the input, and would be overwritten", path)
		}
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o666)
	if err != nil {
		return nil, cli.BadInput(err)
	}
	return &OutputFile{out: file, file: file, created: statErr != nil}, nil
}

func (f *OutputFile) Write(p []byte) (int, error) {
	if !f.written && f.isRegular() {
		if err := f.restart(); err != nil {
			return 0, err
		}
	}
	f.written = true
	return f.out.Write(p)
}

func (f *OutputFile) isRegular() bool {
	info, err := f.file.Stat() // an error for a nil file
	return err == nil && info.Mode().IsRegular()
}

// restart takes back all that was written.
func (f *OutputFile) restart() error {
	if !f.isRegular() {
		if f.written {
			return errors.New("the job lists its points again, and a pipe cannot take back the first ones: write to a file")
		}
		return nil
	}
	_, err := f.file.Seek(0, io.SeekStart)
	return errors.Join(err, f.file.Truncate(0))
}

func (f *OutputFile) writeChart(c chart.Chart) error {
	write := c.WriteSVG
	if extension(f.file.Name()) == ".png" {
		write = c.WritePNG
	}
	if err := write(f); err != nil {
		return fmt.Errorf("--plot: %w", err)
	}
	return nil
}

// Close closes the file, and removes it if it is new and nothing was written.
func (f *OutputFile) Close() error {
	if f.file == nil {
		return nil
	}
	err := f.file.Close()
	if f.created && !f.written {
		return errors.Join(err, os.Remove(f.file.Name()))
	}
	return err
}
