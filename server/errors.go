package server

import (
	"context"
	"errors"
	"strings"

	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/permopt/permopt/server/internal/pool"
	"github.com/permopt/permopt/solver"
)

var (
	errStalled      = errors.New("the caller stopped sending or reading")
	errShuttingDown = errors.New("the server is shutting down")
)

// errorCodes gives the code of each error whose text is meant for the caller.
var errorCodes = []struct {
	err  error
	code codes.Code
}{
	{context.Canceled, codes.Canceled},
	{context.DeadlineExceeded, codes.DeadlineExceeded},
	{errStalled, codes.DeadlineExceeded},
	{errShuttingDown, codes.Unavailable},
	{pool.ErrFull, codes.ResourceExhausted},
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
	s.log.ErrorContext(ctx, "request failed", "error", err)
	return status.Errorf(codes.Internal, "internal error: %s", firstLine(err.Error()))
}

// firstLine leaves out the stack of a panic.
func firstLine(text string) string {
	line, _, _ := strings.Cut(text, "\n")
	return line
}
