// Package solver optimises, lists and counts over permutations, signed permutations and Boolean
// vectors. [Solve] is the one way in.
//
// To follow a request, read solve.go, then the task's file (optimize.go), then internal/plan,
// which picks the engines.
package solver

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"time"

	"github.com/permopt/permopt/solver/internal/presolve"
	"github.com/permopt/permopt/solver/internal/search"
)

const defaultMemory = 2 << 30

// Solve carries out a request, and tells emit, which may be nil, of its steps.
//
// Emit is called on the caller's goroutine. While it blocks the search goes on, dropping bounds
// and points that later ones supersede; only final solutions make the search wait. An error from
// emit stops the run and is returned.
//
// The end of ctx stops the run with a result, not an error: LimitCancelled, the best point and a
// valid bound. A bad request gives a [*FieldError]. A panic in the search is returned as an error.
func Solve(ctx context.Context, request Request, emit func(Event) error) (Result, error) {
	start := time.Now()
	options := request.Options
	if err := options.validate(); err != nil {
		return Result{}, err
	}
	processors := runtime.GOMAXPROCS(0)
	run, release := search.Start(ctx, search.Settings{
		Time:    options.TimeLimit,
		Nodes:   options.NodeLimit,
		Memory:  cmp.Or(options.MemoryLimit, defaultMemory),
		Threads: min(cmp.Or(options.Threads, processors), max(processors, minThreadCap)),
		Seed:    options.Seed,
	})
	defer release()
	emit = request.Frontier.attach(run, request.Task, emit)

	result := Result{Status: StatusUnknown}
	m, task, err := prepare(request, run.Stopped)
	if err != nil {
		return Result{}, err
	}
	if task != nil {
		done := run.Go(func() { result = task(run) })
		stream := stream{run: run, model: m, emit: emit, start: start}
		if err := cmp.Or(stream.forward(done), run.Err()); err != nil {
			return Result{}, err
		}
		result.Exact = m.Whole.Exact() && !m.rounded
	}
	if result.Limit == "" && (result.Status == StatusFeasible || result.Status == StatusUnknown) {
		result.Limit = Limit(run.Limit())
	}
	result.Engines = run.Engines()
	result.Statistics = Statistics{
		Nodes:           run.Nodes(),
		Iterations:      run.Iterations.Load(),
		Evaluated:       run.Evaluated.Load(),
		Cuts:            run.Cuts.Load(),
		GapClosedByCuts: run.GapClosedByCuts.Load(),
		Threads:         run.Threads,
	}
	result.Elapsed = time.Since(start)
	return result, nil
}

// Validate returns the [*FieldError] that Solve would return for the request, or nil.
func Validate(request Request) error { return ValidateContext(context.Background(), request) }

// ValidateContext is [Validate] that gives up when ctx ends, with its error.
func ValidateContext(ctx context.Context, request Request) error {
	if err := request.Options.validate(); err != nil {
		return err
	}
	_, _, err := prepare(request, func() bool { return ctx.Err() != nil })
	return cmp.Or(err, ctx.Err())
}

// prepare compiles the problem and plans the task. It returns no work if stopped on the way.
func prepare(request Request, stopped func() bool) (*compiled, work, error) {
	if request.Task == nil {
		request.Task = Optimize{}
	}
	optimize, wantsOptima := request.Task.(Optimize)
	// With no objective the seed draws a point, and every one should have its chance.
	wantsOne := wantsOptima && !optimize.All && optimize.Best == 0 && len(request.Problem.Objectives) > 0
	m, err := compile(request.Problem, presolve.Options{Merge: wantsOne, Stopped: stopped})
	if errors.Is(err, errStopped) {
		return nil, nil, nil
	} else if err != nil {
		return nil, nil, err
	}
	m.simplify(request, stopped)
	task, err := request.Task.plan(m)
	return m, task, err
}

// Threads beyond the processors only take turns, so a request gets no more than this many.
const minThreadCap = 8

func (o Options) validate() error {
	switch {
	case o.TimeLimit < 0:
		return refuse("options.timeLimit", "%v is negative", o.TimeLimit)
	case o.NodeLimit < 0:
		return refuse("options.nodeLimit", "%d is negative", o.NodeLimit)
	case o.MemoryLimit < 0:
		return refuse("options.memoryLimit", "%d is negative", o.MemoryLimit)
	case o.Threads < 0:
		return refuse("options.threads", "%d is negative", o.Threads)
	}
	return nil
}
