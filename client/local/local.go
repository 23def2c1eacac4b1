// Package local runs the service in the caller's own process, so that a program can solve what
// package format has read without a server. Nothing listens on the network, and nothing is stored.
package local

import (
	"context"
	"net"

	"google.golang.org/grpc"
	"google.golang.org/grpc/test/bufconn"

	"github.com/permopt/permopt/client"
	"github.com/permopt/permopt/server"
)

// pipeBytes is the buffer of the connection, in each direction.
const pipeBytes = 256 << 10

// Open starts a service, and returns its client and the function that ends both. The service takes
// no jobs, and has none of the limits that protect a shared one.
//
// The end of ctx interrupts every search. A call whose own context lives on then still gets its
// result, with the best point so far.
func Open(ctx context.Context) (c *client.Client, stop func(), err error) {
	service, err := server.New(ctx, server.Config{Limits: server.Limits{
		MessageBytes: server.Unlimited,
		ProblemBytes: server.Unlimited,
		MemoryBytes:  server.Unlimited,
		Stall:        server.Unlimited, // the only caller may well leave the output in a pager
	}})
	if err != nil {
		return nil, nil, err
	}
	listener := bufconn.Listen(pipeBytes)
	go service.Serve(listener) //nolint:errcheck // a listener in memory fails only by being closed
	forget := context.AfterFunc(ctx, service.Interrupt)
	stopService := func() {
		forget()
		now, cancel := context.WithCancel(context.Background())
		cancel()
		_ = service.Shutdown(now) // says only that it did not wait
	}
	c, err = client.Dial("passthrough:///permopt", client.WithDialOptions(
		grpc.WithContextDialer(func(ctx context.Context, _ string) (net.Conn, error) { return listener.DialContext(ctx) }),
	))
	if err != nil {
		stopService()
		return nil, nil, err
	}
	return c, func() {
		c.Close()
		stopService()
	}, nil
}
