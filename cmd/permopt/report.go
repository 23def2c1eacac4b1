package main

import (
	"errors"
	"fmt"
	"io"
	"iter"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/cmd/permopt/internal/chart"
)

// A stream is the events of one run, in order.
type stream = iter.Seq2[*permoptv1.Event, error]

// A sink takes each event of a run in turn.
type sink func(*permoptv1.Event) error

// A view puts a run into the terms of one command.
type view interface {
	live(*standing) []string // the parts of the live line
	text(io.Writer) sink
	table(*outputFile) sink
	picture(write func(chart.Chart) error) sink
}

// reportFlags say how to report a run.
type reportFlags struct {
	json         bool
	output, plot string
}

func (f *reportFlags) addFlags(flags *pflag.FlagSet) { f.addSomeFlags(flags, "output", "plot") }

// addSomeFlags adds --json and the named flags.
func (f *reportFlags) addSomeFlags(flags *pflag.FlagSet, names ...string) {
	flags.BoolVar(&f.json, "json", false, "print each event as one line of JSON")
	if slices.Contains(names, "output") {
		flags.StringVarP(&f.output, "output", "o", "", "write the answer to a CSV `file`; \"-\" prints only that")
		_ = cobra.MarkFlagFilename(flags, "output", "csv") // fails only if the flag is missing
	}
	if slices.Contains(names, "plot") {
		flags.StringVar(&f.plot, "plot", "", "draw the answer in an SVG or PNG `file`")
		_ = cobra.MarkFlagFilename(flags, "plot", "svg", "png")
	}
}

// print reports the events of a task. The request gives names to what is printed, and may be nil.
func (f *reportFlags) print(cmd *cobra.Command, request *permoptv1.SolveRequest, events stream) error {
	return f.show(cmd, taskView{request: request, rowsInFile: f.output != ""}, events)
}

// show opens its files before the first event, so that a bad path does not cost a long run.
func (f *reportFlags) show(cmd *cobra.Command, v view, events stream) (err error) {
	if err := f.check(); err != nil {
		return err
	}
	var sinks []sink
	switch {
	case f.json:
		sinks = append(sinks, jsonLines(cmd.OutOrStdout()))
	case f.output != "-":
		live := startLiveLine(cmd.ErrOrStderr(), func() int { return liveColumns(cmd) }, v.live)
		defer live.stop()
		sinks = append(sinks, live.around(v.text(cmd.OutOrStdout())))
	}
	for _, target := range []struct {
		path string
		sink func(*outputFile) sink
	}{
		{f.output, v.table},
		{f.plot, func(file *outputFile) sink { return v.picture(file.writeChart) }},
	} {
		if target.path == "" {
			continue
		}
		file, openErr := openOutput(cmd, target.path)
		if openErr != nil {
			return openErr
		}
		defer func() { err = errors.Join(err, file.close()) }()
		sinks = append(sinks, target.sink(file))
	}
	return drain(events, sinks...)
}

// liveColumns is 0 if the output goes into a pipe, whose reader may be writing to the same terminal.
func liveColumns(cmd *cobra.Command) int {
	if isPipe(cmd.OutOrStdout()) {
		return 0
	}
	return terminalWidth(cmd.ErrOrStderr())
}

func extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

func (f *reportFlags) check() error {
	switch {
	case f.plot != "" && extension(f.plot) != ".svg" && extension(f.plot) != ".png":
		return usagef("--plot takes a file that ends in .svg or .png, not %q", f.plot)
	case slices.Contains([]string{".json", ".yaml", ".xls", ".xlsx", ".ods", ".svg", ".png"}, extension(f.output)):
		return usagef("--output writes CSV, which %q does not suggest", f.output)
	case f.json && f.output == "-":
		return usagef("--json and --output - both want standard output")
	}
	return nil
}

// drain hands every event to every sink. One that fails does not keep the event from the others.
func drain(events stream, sinks ...sink) error {
	for event, err := range events {
		if err != nil {
			return err
		}
		for _, take := range sinks {
			err = errors.Join(err, take(event))
		}
		if err != nil {
			return err
		}
		if failure := event.GetResult().GetError(); failure != "" {
			return fmt.Errorf("the job failed: %s", failure)
		}
	}
	return nil
}
