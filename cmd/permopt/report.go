package main

import (
	"fmt"
	"iter"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

// A stream is the events of one run, in order.
type stream = iter.Seq2[*permoptv1.Event, error]

// A sink takes each event of a run in turn.
type sink func(*permoptv1.Event) error

// reportFlags say how to report a run.
type reportFlags struct {
	json bool
}

func (f *reportFlags) addFlags(flags *pflag.FlagSet) {
	flags.BoolVar(&f.json, "json", false, "print each event as one line of JSON")
}

// print reports the events of a run. The request gives names to what is printed, and may be nil.
func (f *reportFlags) print(cmd *cobra.Command, request *permoptv1.SolveRequest, events stream) error {
	if f.json {
		return drain(events, jsonLines(cmd.OutOrStdout()))
	}
	live := startLiveLine(cmd.ErrOrStderr(), describeStanding)
	defer live.stop()
	return drain(events, live.around(newTextPrinter(cmd.OutOrStdout(), request).print))
}

// drain hands every event to every sink.
func drain(events stream, sinks ...sink) error {
	for event, err := range events {
		if err != nil {
			return err
		}
		for _, take := range sinks {
			if err := take(event); err != nil {
				return err
			}
		}
		if failure := event.GetResult().GetError(); failure != "" {
			return fmt.Errorf("the job failed: %s", failure)
		}
	}
	return nil
}
