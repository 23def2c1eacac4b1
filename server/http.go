package server

import (
	"context"
	"net/http"

	"github.com/permopt/permopt/server/internal/gateway"
)

// Gateway returns a handler that serves the same calls as HTTP and JSON below /v1/, with the same
// tokens and limits, and at / a page that shows the caller's jobs. It works until Shutdown.
//
// Serve it with Config.TLS, if there is one: a client's certificate then names the caller as it does
// over gRPC. Without TLS a request must name the server as localhost, by an IP address or by one of
// the hosts, so that a page on another site cannot reach it. The host "*" allows any name.
func (s *Server) Gateway(hosts ...string) http.Handler {
	listener := gateway.NewListener()
	go s.grpc.Serve(listener) //nolint:errcheck // this listener fails only by being closed, at Shutdown
	return gateway.New(gateway.Config{
		Hosts:    hosts,
		Listener: listener,
		Enter:    s.askGate,
		Hold: func(ctx context.Context, bytes int64) (func(), error) {
			release, err := s.hold(ctx, bytes)
			return release, s.toStatus(ctx, err)
		},
		MessageBytes: s.limits.MessageBytes,
		ProblemBytes: s.limits.ProblemBytes,
		Stall:        s.limits.Stall,
	})
}
