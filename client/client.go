// Package client calls a permopt service.
package client

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"strings"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/resolver"
	"google.golang.org/grpc/resolver/manual"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

// A Client is a connection to a service. It is safe for concurrent use.
type Client struct {
	conn     *grpc.ClientConn
	solver   permoptv1.SolverServiceClient
	jobs     permoptv1.JobServiceClient
	patience time.Duration
}

// Dial returns a client for an address such as "localhost:50051", or for several nodes of one
// service, separated by commas. It connects at the first call, and spreads calls over the nodes.
func Dial(address string, options ...Option) (*Client, error) {
	if scheme, _, isURL := strings.Cut(address, "://"); isURL && (scheme == "http" || scheme == "https") {
		return nil, fmt.Errorf("address %q: write host:port, without %s://", address, scheme)
	}
	s := settings{transport: insecure.NewCredentials(), patience: defaultPatience}
	for _, option := range options {
		option(&s)
	}
	dial := []grpc.DialOption{
		grpc.WithTransportCredentials(s.transport),
		grpc.WithDisableServiceConfig(), // its look-up in DNS can take seconds
		grpc.WithDefaultServiceConfig(`{"loadBalancingConfig": [{"round_robin": {}}]}`),
		// gRPC's own backoff grows to two minutes, long after a restarted server is back.
		grpc.WithConnectParams(grpc.ConnectParams{
			Backoff:           backoff.Config{BaseDelay: firstPause, Multiplier: 1.6, Jitter: 0.2, MaxDelay: longestPause},
			MinConnectTimeout: 20 * time.Second,
		}),
		grpc.WithKeepaliveParams(keepalive.ClientParameters{Time: 20 * time.Second, Timeout: 20 * time.Second}),
	}
	target := address
	if strings.Contains(address, ",") {
		target, dial = "nodes:///", append(dial, grpc.WithResolvers(nodes(address)))
	}
	conn, err := grpc.NewClient(target, append(dial, s.dial...)...)
	if err != nil {
		return nil, fmt.Errorf("address %q: %w", address, err)
	}
	return &Client{
		conn:     conn,
		solver:   permoptv1.NewSolverServiceClient(conn),
		jobs:     permoptv1.NewJobServiceClient(conn),
		patience: s.patience,
	}, nil
}

func nodes(addresses string) resolver.Builder {
	var state resolver.State
	for address := range strings.SplitSeq(addresses, ",") {
		address = strings.TrimSpace(address)
		state.Addresses = append(state.Addresses, resolver.Address{Addr: address, ServerName: address})
	}
	fixed := manual.NewBuilderWithScheme("nodes")
	fixed.InitialState(state)
	return fixed
}

// Conn returns the connection, for other services on it, such as gRPC's health check.
func (c *Client) Conn() grpc.ClientConnInterface { return c.conn }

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
