package printing

import (
	"context"
	"io"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/spf13/cobra"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/durationpb"

	"github.com/permopt/permopt/cmd/permopt/internal/layout"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

func solutionsEvent(final bool, items ...*permoptv1.Solution) *permoptv1.Event {
	return &permoptv1.Event{Kind: &permoptv1.Event_Solutions{Solutions: &permoptv1.Solutions{Items: items, Final: final}}}
}

func boundEvent(value float64) *permoptv1.Event {
	return &permoptv1.Event{Kind: &permoptv1.Event_Bound{Bound: &permoptv1.Bound{Value: value}}}
}

func resultEvent(status permoptv1.Status) *permoptv1.Event {
	return &permoptv1.Event{Kind: &permoptv1.Event_Result{Result: &permoptv1.Result{Status: status}}}
}

// replay numbers the events and yields them, and then the error if there is one.
func replay(last error, events ...*permoptv1.Event) Stream {
	return func(yield func(*permoptv1.Event, error) bool) {
		for i, event := range events {
			event.Sequence = uint64(i + 1)
			if !yield(event, nil) {
				return
			}
		}
		if last != nil {
			yield(nil, last)
		}
	}
}

func reported(t *testing.T, flags ReportFlags, request *permoptv1.SolveRequest, events Stream) string {
	t.Helper()
	var out strings.Builder
	cmd := &cobra.Command{}
	cmd.SetOut(&out)
	if err := flags.Print(cmd, request, events); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestJSONLinesAreProtobufJSON(t *testing.T) {
	awkward := &permoptv1.Solution{Point: []float64{0, -3, 0.1, 1e-7, 1 << 53, 1e21, -1e100, 5e-324}, Objectives: []float64{1.0 / 3}}
	timed := solutionsEvent(true, awkward, &permoptv1.Solution{Point: []float64{1}})
	timed.Sequence, timed.Elapsed = 7, durationpb.New(time.Millisecond)
	for _, want := range []*permoptv1.Event{timed, solutionsEvent(false, awkward), solutionsEvent(true), boundEvent(0)} {
		line, err := appendEvent(nil, want)
		got := &permoptv1.Event{}
		if err != nil || protojson.Unmarshal(line, got) != nil || !proto.Equal(got, want) || strings.ContainsAny(string(line), " \n") {
			t.Errorf("%v became %s, %v", want, line, err)
		}
	}
}

func TestInterruptionOfARemoteCallEndsInAResult(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	cut := func() Stream {
		best := solutionsEvent(false, &permoptv1.Solution{Point: []float64{2, 1}, Objectives: []float64{0.3}})
		return UntilInterrupted(ctx, replay(context.Canceled, boundEvent(0.1), best))
	}
	lines := slices.Collect(strings.Lines(reported(t, ReportFlags{JSON: true}, nil, cut())))
	const want = `"status":"STATUS_FEASIBLE","limit":"LIMIT_CANCELLED","best":{"point":[2,1],"objectives":[0.3]},"bound":0.1,"gap":0.2`
	if len(lines) != 3 || !strings.HasPrefix(lines[2], `{"sequence":"3"`) || !strings.Contains(lines[2], want) {
		t.Errorf("got %q", lines)
	}
	if got := reported(t, ReportFlags{}, nil, cut()); !strings.HasPrefix(got, "x = 2,1\n\nFeasible: not proven optimal. Interrupted.\n") {
		t.Errorf("got %q", got)
	}
	if err := drain(UntilInterrupted(t.Context(), replay(io.ErrUnexpectedEOF))); err == nil {
		t.Error("a failure passed for an interruption")
	}
}

func TestATakeoverReplacesTheRowsInTheFile(t *testing.T) {
	t.Chdir(t.TempDir())
	point := func(x float64) *permoptv1.Event {
		return solutionsEvent(true, &permoptv1.Solution{Point: []float64{x}})
	}
	takeover := &permoptv1.Event{Kind: &permoptv1.Event_Attempt{Attempt: &permoptv1.Attempt{Number: 2, ResendsFinal: true}}}
	text := reported(t, ReportFlags{Output: "points.csv"}, nil, replay(nil, point(1000), takeover, point(2), resultEvent(permoptv1.Status_STATUS_COMPLETE)))
	if got, _ := os.ReadFile("points.csv"); string(got) != "x0\n2\n" || !strings.Contains(text, "discard the points above") {
		t.Errorf("the file has %q after\n%s", got, text)
	}
}

func TestAFrontCutShortShowsWhatIsUnproven(t *testing.T) {
	point := func(x float64) *permoptv1.Solution {
		return &permoptv1.Solution{Point: []float64{x}, Objectives: []float64{x, -x}}
	}
	request := &permoptv1.SolveRequest{Task: &permoptv1.SolveRequest_Pareto{Pareto: &permoptv1.ParetoTask{}}}
	events := replay(nil, solutionsEvent(false, point(7)), solutionsEvent(true, point(5)), resultEvent(permoptv1.Status_STATUS_FEASIBLE))
	if got := strings.Join(strings.Fields(reported(t, ReportFlags{}, request, events)), " "); !strings.Contains(got, "5 -5 5 Not proven efficient: 7 -7 7") {
		t.Errorf("got %q", got)
	}
}

func TestLiveLine(t *testing.T) {
	for columns, want := range map[int]string{
		0:  "",
		80: "\r100 ms   bound 12.5\r" + layout.Spaces(21) + "\r",
		15: "\r100 ms   bou\r" + layout.Spaces(14) + "\r",
	} {
		synctest.Test(t, func(t *testing.T) {
			var terminal strings.Builder
			live := startLiveLine(&terminal, func() int { return columns }, taskView{}.Live)
			take := live.around(func(*permoptv1.Event) error { return nil })
			_ = take(boundEvent(12.5))
			time.Sleep(livePeriod * 3 / 2)
			_ = take(resultEvent(permoptv1.Status_STATUS_OPTIMAL))
			time.Sleep(time.Second)
			if terminal.String() != want {
				t.Errorf("%d columns: got %q, want %q", columns, &terminal, want)
			}
		})
	}
}

func TestNoColor(t *testing.T) {
	t.Setenv("TERM", "xterm")
	for value, want := range map[string]bool{"": true, "1": false} {
		t.Setenv("NO_COLOR", value)
		if layout.WantsColour() != want {
			t.Errorf("NO_COLOR=%q: colour is %v", value, !want)
		}
	}
}

func BenchmarkPrinting(b *testing.B) {
	const points = 1000
	for kind, unit := range map[string]float64{"integers": 1, "decimals": 100} {
		event := solutionsEvent(true)
		for range points {
			solution := &permoptv1.Solution{Objectives: []float64{123456 / unit}}
			for _, i := range rand.Perm(12) {
				solution.Point = append(solution.Point, float64(7*i+31)/unit)
			}
			event.GetSolutions().Items = append(event.GetSolutions().Items, solution)
		}
		view := taskView{}
		for name, take := range map[string]Sink{"json": jsonLines(io.Discard), "text": view.Text(io.Discard), "csv": view.Table(&OutputFile{out: io.Discard})} {
			b.Run(name+"/"+kind, func(b *testing.B) {
				for b.Loop() {
					if err := take(event); err != nil {
						b.Fatal(err)
					}
				}
				b.ReportMetric(float64(b.N)*points/b.Elapsed().Seconds(), "points/s")
			})
		}
	}
}
