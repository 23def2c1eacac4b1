package main

import (
	"context"
	"net"

	"github.com/spf13/pflag"
	"google.golang.org/grpc"
	"google.golang.org/grpc/test/bufconn"

	"github.com/permopt/permopt/client"
	"github.com/permopt/permopt/server"
)

// connection holds the flags that say where the service is.
type connection struct {
	address string
}

func (c *connection) addFlags(flags *pflag.FlagSet) {
	flags.StringVar(&c.address, "server", "", "`address` of a permopt service, such as localhost:50051")
}

// open returns a client and the function that releases it. Without --server the service runs in
// this process.
func (c *connection) open(context.Context) (*client.Client, func(), error) {
	if c.address == "" {
		return openInProcess()
	}
	remote, err := client.Dial(c.address)
	if err != nil {
		return nil, nil, err
	}
	return remote, func() { remote.Close() }, nil
}

// pipeBytes is the buffer of the in-process connection, in each direction.
const pipeBytes = 256 << 10

func openInProcess() (*client.Client, func(), error) {
	// The only caller is the user, who may well leave the output in a pager.
	service, err := server.New(server.Config{Limits: server.Limits{
		MessageBytes: server.Unlimited,
		ProblemBytes: server.Unlimited,
		MemoryBytes:  server.Unlimited,
		Stall:        server.Unlimited,
	}})
	if err != nil {
		return nil, nil, err
	}
	listener := bufconn.Listen(pipeBytes)
	go service.Serve(listener) //nolint:errcheck // a listener in memory fails only by being closed
	stop := func() {
		now, cancel := context.WithCancel(context.Background())
		cancel()
		_ = service.Shutdown(now) // says only that it did not wait
	}
	local, err := client.Dial("passthrough:///permopt", client.WithDialOptions(
		grpc.WithContextDialer(func(ctx context.Context, _ string) (net.Conn, error) { return listener.DialContext(ctx) }),
	))
	if err != nil {
		stop()
		return nil, nil, err
	}
	return local, func() {
		local.Close()
		stop()
	}, nil
}
