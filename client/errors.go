package client

import (
	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

// A FieldError is the service's refusal of a request. Field is a path as a problem file spells it,
// such as "constraints[2].expression.linear", or for the rest of the request, such as "solve.hint".
type FieldError struct {
	Field  string
	Reason string
}

func (e *FieldError) Error() string { return e.Field + ": " + e.Reason }

// GRPCStatus makes status.Code report INVALID_ARGUMENT.
func (e *FieldError) GRPCStatus() *status.Status { return status.New(codes.InvalidArgument, e.Error()) }

// typed turns a status that names a field into a FieldError, and leaves other errors as they are.
func typed(err error) error {
	if s := status.Convert(err); s.Code() == codes.InvalidArgument {
		for _, detail := range s.Details() {
			if bad, ok := detail.(*errdetails.BadRequest); ok && len(bad.GetFieldViolations()) > 0 {
				first := bad.GetFieldViolations()[0]
				return &FieldError{Field: first.GetField(), Reason: first.GetDescription()}
			}
		}
	}
	return err
}
