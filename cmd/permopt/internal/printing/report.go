package printing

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

	"github.com/permopt/permopt/cmd/permopt/internal/cli"
	"github.com/permopt/permopt/cmd/permopt/internal/layout"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/cmd/permopt/internal/chart"
)

// A Stream is the events of one run, in order.
type Stream = iter.Seq2[*permoptv1.Event, error]

// A Sink takes each event of a run in turn.
type Sink func(*permoptv1.Event) error

// A view puts a run into the terms of one command.
type view interface {
	Live(*Standing) []string // the parts of the live line
	Text(io.Writer) Sink
	Table(*OutputFile) Sink
	Picture(write func(chart.Chart) error) Sink
}

// ReportFlags say how to report a run.
type ReportFlags struct {
	JSON         bool
	Output, plot string
}

// AddFlags adds --json, --output and --plot.
func (f *ReportFlags) AddFlags(flags *pflag.FlagSet) { f.AddSomeFlags(flags, "output", "plot") }

// AddSomeFlags adds --json and the named flags.
func (f *ReportFlags) AddSomeFlags(flags *pflag.FlagSet, names ...string) {
	flags.BoolVar(&f.JSON, "json", false, "print each event as one line of JSON")
	if slices.Contains(names, "output") {
		flags.StringVarP(&f.Output, "output", "o", "", "write the answer to a CSV `file`; \"-\" prints only that")
		_ = cobra.MarkFlagFilename(flags, "output", "csv") // fails only if the flag is missing
	}
	if slices.Contains(names, "plot") {
		flags.StringVar(&f.plot, "plot", "", "draw the answer in an SVG or PNG `file`")
		_ = cobra.MarkFlagFilename(flags, "plot", "svg", "png")
	}
}

// Print reports the events of a task. The request gives names to what is printed, and may be nil.
func (f *ReportFlags) Print(cmd *cobra.Command, request *permoptv1.SolveRequest, events Stream) error {
	return f.Show(cmd, taskView{request: request, rowsInFile: f.Output != ""}, events)
}

// Show opens its files before the first event, so that a bad path does not cost a long run.
func (f *ReportFlags) Show(cmd *cobra.Command, v view, events Stream) (err error) {
	if err := f.check(); err != nil {
		return err
	}
	var sinks []Sink
	switch {
	case f.JSON:
		sinks = append(sinks, jsonLines(cmd.OutOrStdout()))
	case f.Output != "-":
		live := startLiveLine(cmd.ErrOrStderr(), func() int { return liveColumns(cmd) }, v.Live)
		defer live.stop()
		sinks = append(sinks, live.around(v.Text(cmd.OutOrStdout())))
	}
	for _, target := range []struct {
		path string
		sink func(*OutputFile) Sink
	}{
		{f.Output, v.Table},
		{f.plot, func(file *OutputFile) Sink { return v.Picture(file.writeChart) }},
	} {
		if target.path == "" {
			continue
		}
		file, openErr := OpenOutput(cmd, target.path)
		if openErr != nil {
			return openErr
		}
		defer func() { err = errors.Join(err, file.Close()) }()
		sinks = append(sinks, target.sink(file))
	}
	return drain(events, sinks...)
}

// liveColumns is 0 if the output goes into a pipe, whose reader may be writing to the same terminal.
func liveColumns(cmd *cobra.Command) int {
	if layout.IsPipe(cmd.OutOrStdout()) {
		return 0
	}
	return layout.TerminalWidth(cmd.ErrOrStderr())
}

func extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

func (f *ReportFlags) check() error {
	switch {
	case f.plot != "" && extension(f.plot) != ".svg" && extension(f.plot) != ".png":
		return cli.Usagef("--plot takes a file that ends in .svg or .png, not %q", f.plot)
	case slices.Contains([]string{".json", ".yaml", ".xls", ".xlsx", ".ods", ".svg", ".png"}, extension(f.Output)):
		return cli.Usagef("--output writes CSV, which %q does not suggest", f.Output)
	case f.JSON && f.Output == "-":
		return cli.Usagef("--json and --output - both want standard output")
	}
	return nil
}

// drain hands every event to every sink. One that fails does not keep the event from the others.
func drain(events Stream, sinks ...Sink) error {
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
