package gateway

import (
	"context"
	"net"
	"net/http"
	"sync"

	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/peer"
)

// Each request gets a gRPC connection of its own, in memory. The server's end of it carries the
// context in which the gate admitted the request. So the caller's identity is in no header, where
// it could be forged, and no caller waits behind another's flow control.

// enter shows the gate what it would see of a gRPC call: the token, the address and the certificate.
func (g *gateway) enter(ctx context.Context, r *http.Request) (context.Context, error) {
	from := &peer.Peer{Addr: callerAddress{text: r.RemoteAddr}}
	if r.TLS != nil {
		from.AuthInfo = credentials.TLSInfo{State: *r.TLS}
	}
	header := metadata.MD{"authorization": r.Header.Values("Authorization")}
	return g.config.Enter(peer.NewContext(ctx, from), header)
}

// Admitted reports whether a gRPC call comes from the gateway, and so must not meet the gate a second
// time. It then returns the call's context with its caller.
func Admitted(ctx context.Context) (context.Context, bool) {
	from, known := peer.FromContext(ctx)
	if !known {
		return nil, false
	}
	address, piped := from.Addr.(callerAddress)
	if !piped {
		return nil, false
	}
	return admittedContext{Context: ctx, admitted: address.admitted}, true
}

// An admittedContext is that of a gRPC call, with the values that the gate gave its HTTP request.
type admittedContext struct {
	context.Context
	admitted context.Context
}

func (c admittedContext) Value(key any) any {
	if value := c.Context.Value(key); value != nil {
		return value
	}
	return c.admitted.Value(key)
}

// Credentials wraps a server's TLS, so that it is not demanded of the gateway's connections.
func Credentials(network credentials.TransportCredentials) credentials.TransportCredentials {
	return pipeCredentials{network}
}

type pipeCredentials struct {
	credentials.TransportCredentials
}

func (c pipeCredentials) ServerHandshake(conn net.Conn) (net.Conn, credentials.AuthInfo, error) {
	if _, piped := conn.RemoteAddr().(callerAddress); piped {
		return insecure.NewCredentials().ServerHandshake(conn)
	}
	return c.TransportCredentials.ServerHandshake(conn)
}

// A callerAddress is that of an HTTP client.
type callerAddress struct {
	text     string
	admitted context.Context
}

func (callerAddress) Network() string  { return "http" }
func (a callerAddress) String() string { return a.text }

// A pipe is the server's end of a connection in memory.
type pipe struct {
	net.Conn
	caller callerAddress
}

func (p pipe) RemoteAddr() net.Addr { return p.caller }

// A Listener hands the gateway's connections to a gRPC server.
type Listener struct {
	pipes  chan net.Conn
	closed chan struct{}
	once   sync.Once
}

// NewListener returns a listener that nothing outside the process can reach.
func NewListener() *Listener {
	return &Listener{pipes: make(chan net.Conn), closed: make(chan struct{})}
}

// Accept waits for the next request.
func (l *Listener) Accept() (net.Conn, error) {
	select {
	case conn := <-l.pipes:
		return conn, nil
	case <-l.closed:
		return nil, net.ErrClosed
	}
}

// Close makes later requests fail with UNAVAILABLE.
func (l *Listener) Close() error {
	l.once.Do(func() { close(l.closed) })
	return nil
}

// Addr names the listener in logs.
func (*Listener) Addr() net.Addr { return callerAddress{text: "gateway"} }

// dial returns the client's end of a new connection, or false once the listener is closed.
func (l *Listener) dial(caller callerAddress) (net.Conn, bool) {
	client, server := net.Pipe()
	select {
	case l.pipes <- pipe{Conn: server, caller: caller}:
		return client, true
	case <-l.closed:
		return nil, false
	}
}
