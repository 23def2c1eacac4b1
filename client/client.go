// Package client calls a permopt service.
package client

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

// A Client is a connection to a service. It is safe for concurrent use.
type Client struct {
	conn   *grpc.ClientConn
	solver permoptv1.SolverServiceClient
}

// An Option changes how [Dial] connects.
type Option func(*settings)

type settings struct {
	dial []grpc.DialOption
}

// WithDialOptions passes options to gRPC. They override the client's own.
func WithDialOptions(options ...grpc.DialOption) Option {
	return func(s *settings) { s.dial = append(s.dial, options...) }
}

// Dial returns a client for an address such as "localhost:50051". It connects at the first call.
func Dial(address string, options ...Option) (*Client, error) {
	s := settings{dial: []grpc.DialOption{grpc.WithTransportCredentials(insecure.NewCredentials())}}
	for _, option := range options {
		option(&s)
	}
	conn, err := grpc.NewClient(address, s.dial...)
	if err != nil {
		return nil, fmt.Errorf("address %q: %w", address, err)
	}
	return &Client{conn: conn, solver: permoptv1.NewSolverServiceClient(conn)}, nil
}

// Close ends the connection and every call on it.
func (c *Client) Close() error { return c.conn.Close() }

// Solve runs a request and yields its events. The last is the result, or else an error is yielded:
// a [*FieldError] for a bad request, otherwise a gRPC status. Leaving the loop stops the work.
func (c *Client) Solve(ctx context.Context, request *permoptv1.SolveRequest) iter.Seq2[*permoptv1.Event, error] {
	return events(ctx, func(ctx context.Context) (grpc.ServerStreamingClient[permoptv1.Event], error) {
		return c.solver.Solve(ctx, request)
	})
}

// events opens a stream and yields what it brings, up to its end or an error.
func events(ctx context.Context, open func(context.Context) (grpc.ServerStreamingClient[permoptv1.Event], error)) iter.Seq2[*permoptv1.Event, error] {
	return func(yield func(*permoptv1.Event, error) bool) {
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		stream, err := open(ctx)
		for err == nil {
			var event *permoptv1.Event
			if event, err = stream.Recv(); err == nil && !yield(event, nil) {
				return
			}
		}
		if !errors.Is(err, io.EOF) {
			yield(nil, typed(err))
		}
	}
}
