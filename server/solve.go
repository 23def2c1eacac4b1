package server

import (
	"context"

	"google.golang.org/grpc"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/server/internal/wire"
	"github.com/permopt/permopt/solver"
)

type solverService struct {
	permoptv1.UnimplementedSolverServiceServer
	*Server
}

func (s solverService) Solve(request *permoptv1.SolveRequest, stream grpc.ServerStreamingServer[permoptv1.Event]) error {
	var sequence uint64
	send := func(event *permoptv1.Event) error {
		sequence++
		event.Sequence = sequence
		return stream.Send(event)
	}
	result, err := s.solve(stream.Context(), request, func(event solver.Event) error { return send(wire.Event(event)) })
	if err != nil {
		return s.toStatus(stream.Context(), err)
	}
	return send(wire.Result(result))
}

// solve runs a request on a worker, which is free again before the result is sent.
func (s solverService) solve(ctx context.Context, message *permoptv1.SolveRequest, emit func(solver.Event) error) (solver.Result, error) {
	if err := refusal(message); err != nil {
		return solver.Result{}, err
	}
	request, err := wire.Request(message)
	if err != nil {
		return solver.Result{}, err
	}
	request.Options = s.limits.lower(request.Options)
	release, err := s.pool.Acquire(ctx, "")
	if err != nil {
		return solver.Result{}, err
	}
	defer release()
	return solver.Solve(ctx, request, emit)
}
