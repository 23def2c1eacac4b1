package main

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/permopt/permopt/cmd/permopt/internal/chart"
)

// An outputFile keeps what it held until the first write, so a refused run destroys nothing.
type outputFile struct {
	out     io.Writer
	file    *os.File // nil for standard output
	created bool
	written bool
}

// openOutput opens the file at path, or standard output for "-".
func openOutput(cmd *cobra.Command, path string) (*outputFile, error) {
	if path == "-" {
		return &outputFile{out: cmd.OutOrStdout()}, nil
	}
	existing, statErr := os.Stat(path)
	for _, input := range cmd.Flags().Args() {
		if info, err := os.Stat(input); err == nil && statErr == nil && os.SameFile(info, existing) {
			return nil, usagef("%s is the input, and would be overwritten", path)
		}
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o666)
	if err != nil {
		return nil, inputError{err}
	}
	return &outputFile{out: file, file: file, created: statErr != nil}, nil
}

func (f *outputFile) Write(p []byte) (int, error) {
	if !f.written && f.isRegular() {
		if err := f.restart(); err != nil {
			return 0, err
		}
	}
	f.written = true
	return f.out.Write(p)
}

func (f *outputFile) isRegular() bool {
	info, err := f.file.Stat() // an error for a nil file
	return err == nil && info.Mode().IsRegular()
}

// restart takes back all that was written.
func (f *outputFile) restart() error {
	if !f.isRegular() {
		if f.written {
			return errors.New("the job lists its points again, and a pipe cannot take back the first ones: write to a file")
		}
		return nil
	}
	_, err := f.file.Seek(0, io.SeekStart)
	return errors.Join(err, f.file.Truncate(0))
}

func (f *outputFile) writeChart(c chart.Chart) error {
	write := c.WriteSVG
	if extension(f.file.Name()) == ".png" {
		write = c.WritePNG
	}
	if err := write(f); err != nil {
		return fmt.Errorf("--plot: %w", err)
	}
	return nil
}

func (f *outputFile) close() error {
	if f.file == nil {
		return nil
	}
	err := f.file.Close()
	if f.created && !f.written {
		return errors.Join(err, os.Remove(f.file.Name()))
	}
	return err
}
