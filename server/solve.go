package server

import (
	"context"
	"time"

	"google.golang.org/grpc"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/server/internal/gate"
	"github.com/permopt/permopt/server/internal/wire"
	"github.com/permopt/permopt/solver"
)

type eventStream = grpc.ServerStreamingServer[permoptv1.Event]

// A solveFunc is [solver.Solve], or in a test its stand-in.
type solveFunc func(context.Context, solver.Request, func(solver.Event) error) (solver.Result, error)

type solverService struct {
	permoptv1.UnimplementedSolverServiceServer
	*Server
}

func (s solverService) Solve(request *permoptv1.SolveRequest, stream eventStream) error {
	var sequence uint64
	send := func(event *permoptv1.Event) error {
		sequence++
		event.Sequence = sequence
		return stream.Send(event)
	}
	result, err := s.onWorker(stream.Context(), request, func(event solver.Event) error { return send(wire.Event(event)) })
	if err != nil {
		return s.toStatus(stream.Context(), err)
	}
	return send(wire.Result(result))
}

// onWorker runs a request on a worker, which is free again before the result is sent.
func (s solverService) onWorker(ctx context.Context, message *permoptv1.SolveRequest, emit func(solver.Event) error) (solver.Result, error) {
	forget, err := s.admit(ctx, message)
	if err != nil {
		return solver.Result{}, err
	}
	defer forget()
	request, err := wire.Request(message)
	if err != nil {
		return solver.Result{}, err
	}
	request.Options = s.limits.lower(request.Options)
	arrived := time.Now()
	release, err := s.pool.Acquire(ctx, gate.From(ctx).Account)
	if err != nil {
		return solver.Result{}, err
	}
	defer release()
	s.metrics.waits.Observe(time.Since(arrived).Seconds())
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	defer context.AfterFunc(s.interrupted, stop)()
	return s.run(ctx, request, emit)
}

// run is where calls and jobs alike reach the solver. A panic fails only this request.
func (s *Server) run(ctx context.Context, request solver.Request, emit func(solver.Event) error) (result solver.Result, err error) {
	defer func(start time.Time) {
		if cause := recover(); cause != nil {
			err = panicked(cause)
		}
		s.metrics.solved(request.Task, result, err, time.Since(start))
	}(time.Now())
	return s.solve(ctx, request, emit)
}
