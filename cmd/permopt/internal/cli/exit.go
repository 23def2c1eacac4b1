package cli

import (
	"errors"
	"fmt"
	"strings"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

// The exit statuses.
const (
	ExitResult   = 0 // any result, infeasible included
	ExitFailure  = 1
	ExitBadInput = 2
)

// A UsageError is a mistake in the command line. It is printed with a pointer to the help.
type UsageError struct{ error }

// Usagef returns a [UsageError].
func Usagef(format string, args ...any) error { return UsageError{fmt.Errorf(format, args...)} }

// An inputError is a fault in what the user gave, such as a file that is missing or malformed.
type inputError struct{ error }

// BadInput marks an error as a fault in what the user gave.
func BadInput(err error) error { return inputError{err} }

func (e inputError) Unwrap() error { return e.error }

// ExitStatus returns the status with which an error ends the command.
func ExitStatus(err error) int {
	if errors.As(err, new(inputError)) || status.Code(err) == codes.InvalidArgument {
		return ExitBadInput
	}
	return ExitFailure
}

// Message is the text of an error, without the wrapping that gRPC puts around its own.
func Message(err error) string {
	var rpc interface {
		error
		GRPCStatus() *status.Status
	}
	if !errors.As(err, &rpc) {
		return err.Error()
	}
	text := rpc.GRPCStatus().Message()
	if rpc.GRPCStatus().Code() == codes.Unavailable {
		text = "the server is unavailable: " + text
	}
	return strings.Replace(err.Error(), rpc.Error(), text, 1)
}
