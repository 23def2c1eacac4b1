package main

import (
	"errors"
	"fmt"
	"strings"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

const (
	exitResult   = 0 // any result, infeasible included
	exitFailure  = 1
	exitBadInput = 2
)

// A usageError is a mistake in the command line. It is printed with a pointer to the help.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// An inputError is a fault in what the user gave, such as a file that is missing or malformed.
type inputError struct{ error }

func (e inputError) Unwrap() error { return e.error }

func exitStatus(err error) int {
	if errors.As(err, new(inputError)) || status.Code(err) == codes.InvalidArgument {
		return exitBadInput
	}
	return exitFailure
}

// message is the text of an error, without the wrapping that gRPC puts around its own.
func message(err error) string {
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
