package server

import (
	"errors"
	"math"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/durationpb"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/client"
	"github.com/permopt/permopt/server/internal/sample"
	"github.com/permopt/permopt/solver"
)

func TestSolve(t *testing.T) {
	c := start(t, Config{}).dial()
	if result := sample.Result(t, c.Solve(t.Context(), sample.Sorting(10))); result.GetStatus() != permoptv1.Status_STATUS_OPTIMAL || result.GetBound() != 220 {
		t.Errorf("got %v", result)
	}
	listed := 0
	for _, event := range sample.Must(sample.Collect(c.Solve(t.Context(), sample.Listing(8)))) {
		listed += len(event.GetSolutions().GetItems())
	}
	if listed != 40320 {
		t.Errorf("%d points arrived", listed)
	}
}

func TestRefusalsNameTheField(t *testing.T) {
	c := start(t, Config{Jobs: &JobConfig{DataDir: t.TempDir()}, Limits: Limits{ProblemBytes: 1 << 20}}).dial()
	for field, spoil := range map[string]func(*permoptv1.SolveRequest){
		"problem":                       func(r *permoptv1.SolveRequest) { r.Problem = nil },
		"domain":                        func(r *permoptv1.SolveRequest) { r.Problem.Domain = nil },
		"domain.permutations.values[1]": func(r *permoptv1.SolveRequest) { r.Problem.Domain.GetPermutations().Values[1] = math.NaN() },
		"domain.permutations.subset":    func(r *permoptv1.SolveRequest) { r.Problem.Domain.GetPermutations().Subset = 9 },
		"objectives[0]":                 func(r *permoptv1.SolveRequest) { r.Problem.Objectives[0].Sense = nil },
		"constraints[0].expression":     func(r *permoptv1.SolveRequest) { r.Problem.Constraints = []*permoptv1.Constraint{{Min: new(0.0)}} },
		"request":                       func(r *permoptv1.SolveRequest) { r.ProtoReflect().SetUnknown([]byte{15 << 3, 1}) },
		"options.timeLimit":             func(r *permoptv1.SolveRequest) { r.Options.TimeLimit = durationpb.New(-time.Second) },
		"options.threads":               func(r *permoptv1.SolveRequest) { r.Options.Threads = -1 },
		"constraints[":                  func(r *permoptv1.SolveRequest) { r.Problem.Constraints = make([]*permoptv1.Constraint, 50_000) },
	} {
		request := seeded(0)
		spoil(request)
		_, jobErr := c.CreateJob(t.Context(), &permoptv1.CreateJobRequest{Request: request})
		for _, err := range []error{solveError(t, c, request), jobErr} {
			expectCode(t, err, codes.InvalidArgument)
			if refusal, ok := errors.AsType[*client.FieldError](err); !ok || !strings.HasPrefix(refusal.Field, field) {
				t.Errorf("got %v, want a refusal of %s", err, field)
			}
		}
	}
}

// The largest answer is a verdict on the most positions that breaks the most constraints.
func TestLargestEventFitsADefaultClient(t *testing.T) {
	if testing.Short() {
		t.Skip("large")
	}
	request := sample.Sorting(3)
	broken := &permoptv1.Constraint{Max: new(0.5), Expression: &permoptv1.Expression{Constant: 1}}
	for range 100_000 {
		request.Problem.Constraints = append(request.Problem.Constraints, broken)
	}
	request.Task = &permoptv1.SolveRequest_Check{Check: &permoptv1.CheckTask{Point: request.Problem.Domain.GetPermutations().Values}}
	result := sample.Result(t, start(t, Config{}).dial().Solve(t.Context(), request))
	if len(result.GetVerdict().GetViolations()) != 100_000 {
		t.Fatalf("got %.200v", result)
	}
	point := &permoptv1.Solution{Point: make([]float64, 100_000), Objectives: make([]float64, 16)}
	result.Best, result.Verdict.Better = point, point
	if proto.Size(result) > 4<<20-100 {
		t.Errorf("with both points it would take %d bytes", proto.Size(result))
	}
}

func TestFullQueueRefusesAndLeavingFrees(t *testing.T) {
	n := start(t, Config{Limits: Limits{Workers: 1, Queue: 1}})
	c := n.dial()
	leaveRunning := occupy(t, c, seeded(seedHang))
	n.awaitLoad(1, 0)
	leaveWaiting := occupy(t, c, seeded(seedHang))
	n.awaitLoad(1, 1)
	expectCode(t, solveError(t, c, seeded(0)), codes.ResourceExhausted)
	leaveWaiting()
	n.awaitLoad(1, 0)
	leaveRunning()
	n.awaitLoad(0, 0)
	expectCode(t, solveError(t, c, seeded(0)), codes.OK)
}

func TestPanicFailsOneRequest(t *testing.T) {
	c := start(t, Config{Jobs: &JobConfig{DataDir: t.TempDir()}, Limits: Limits{Workers: 2}}).dial()
	for range 3 {
		err := solveError(t, c, seeded(seedPanic))
		expectCode(t, err, codes.Internal)
		if strings.Contains(err.Error(), "goroutine") {
			t.Errorf("the caller sees the stack: %v", err)
		}
	}
	if result := sample.Result(t, c.WatchJob(t.Context(), submit(t, c, seeded(seedPanic)), 0)); result.GetError() != "panic: boom" {
		t.Errorf("got %v", result)
	}
	expectCode(t, solveError(t, c, seeded(0)), codes.OK)
}

func TestStalledReaderLosesItsWorker(t *testing.T) {
	n := start(t, Config{Limits: Limits{Stall: 500 * time.Millisecond}})
	var last error
	for event, err := range n.dial().Solve(t.Context(), seeded(seedFlood)) {
		last = err
		if event.GetSequence() == 1 {
			n.awaitLoad(0, 0)
		}
	}
	expectCode(t, last, codes.Unavailable)
}

func TestLimitsOnRequests(t *testing.T) {
	n := start(t, Config{Limits: Limits{MessageBytes: 1 << 20, HeldBytes: 1 << 20}})
	c := n.dial()
	expectCode(t, solveError(t, c, sample.Sorting(70_000)), codes.ResourceExhausted)

	large := sample.Sorting(40_000)
	large.Options = &permoptv1.Options{Seed: seedHang}
	leave := occupy(t, c, large)
	n.awaitLoad(1, 0)
	expectCode(t, solveError(t, c, large), codes.ResourceExhausted)
	expectCode(t, solveError(t, c, seeded(0)), codes.OK)
	leave()
	sample.Eventually(t, "its memory is free", func() bool {
		_, err := n.held.take("another", 1<<20)
		return err == nil
	})
}

func TestLimitsLowerOptions(t *testing.T) {
	limits := Limits{Time: time.Minute, MemoryBytes: 100, Threads: 1}.resolved()
	for asked, want := range map[solver.Options]solver.Options{
		{}: {TimeLimit: time.Minute, MemoryLimit: 100, Threads: 1},
		{TimeLimit: time.Hour, MemoryLimit: 101, Threads: 2}:  {TimeLimit: time.Minute, MemoryLimit: 100, Threads: 1},
		{TimeLimit: time.Second, MemoryLimit: 99, Threads: 1}: {TimeLimit: time.Second, MemoryLimit: 99, Threads: 1},
	} {
		if got := limits.lower(asked); got != want {
			t.Errorf("%+v: got %+v", asked, got)
		}
	}
	c := start(t, Config{Limits: Limits{Time: 50 * time.Millisecond}}).dial()
	if result := sample.Result(t, c.Solve(t.Context(), sample.Layout(40, 1))); result.GetLimit() != permoptv1.Limit_LIMIT_TIME {
		t.Errorf("got %v", result)
	}
}
