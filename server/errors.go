package server

import (
	"context"
	"errors"
	"strings"

	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/permopt/permopt/server/internal/gate"
	"github.com/permopt/permopt/server/internal/jobs"
	"github.com/permopt/permopt/server/internal/pool"
	"github.com/permopt/permopt/solver"
)

var (
	errStalled      = errors.New("the caller stopped sending or reading")
	errShuttingDown = errors.New("the server is shutting down")
	errHeldBytes    = errors.New("the server holds too many large requests")
)

// errorCodes gives the code of each error whose text is meant for the caller.
var errorCodes = []struct {
	err  error
	code codes.Code
}{
	{errStalled, codes.Unavailable},
	{errShuttingDown, codes.Unavailable},
	{errHeldBytes, codes.ResourceExhausted},
	{gate.ErrToken, codes.Unauthenticated},
	{gate.ErrGuess, codes.ResourceExhausted},
	{gate.ErrRate, codes.ResourceExhausted},
	{gate.ErrCalls, codes.ResourceExhausted},
	{pool.ErrFull, codes.ResourceExhausted},
	{jobs.ErrNotFound, codes.NotFound},
	{jobs.ErrNotAdmin, codes.PermissionDenied},
	{jobs.ErrKeyReused, codes.AlreadyExists},
	{jobs.ErrUnfinished, codes.FailedPrecondition},
	{jobs.ErrNewerFormat, codes.FailedPrecondition},
	{jobs.ErrQueueFull, codes.ResourceExhausted},
	{jobs.ErrStoreFull, codes.ResourceExhausted},
	{jobs.ErrUnavailable, codes.Unavailable},
	{jobs.ErrDamaged, codes.DataLoss},
	{context.Canceled, codes.Canceled},
	{context.DeadlineExceeded, codes.DeadlineExceeded},
}

// toStatus turns any error into what the caller sees. An unexpected one is logged in full.
func (s *Server) toStatus(ctx context.Context, err error) error {
	if _, ok := status.FromError(err); ok {
		return err
	}
	if refused, ok := errors.AsType[*solver.FieldError](err); ok {
		// WithDetails fails only for the code OK.
		detailed, _ := status.New(codes.InvalidArgument, refused.Error()).WithDetails(&errdetails.BadRequest{
			FieldViolations: []*errdetails.BadRequest_FieldViolation{{Field: refused.Field, Description: refused.Reason}},
		})
		return detailed.Err()
	}
	for _, known := range errorCodes {
		if errors.Is(err, known.err) {
			return status.Error(known.code, err.Error())
		}
	}
	s.log.ErrorContext(ctx, "call failed", "error", err)
	text, _, _ := strings.Cut(err.Error(), "\n") // the stack of a panic is for the log
	return status.Error(codes.Internal, text)
}
