package gateway

import (
	"context"
	"errors"
	"io"
	"net"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

// windowBytes is how far the server may run ahead of a slow reader. gRPC's own window grows to 16 MiB.
const windowBytes = 256 << 10

// A connector is the routes' gRPC client. It opens a connection for each call.
type connector struct{ listener *Listener }

func (c connector) Invoke(ctx context.Context, method string, request, response any, options ...grpc.CallOption) error {
	if err := callOf(ctx).handOver(request); err != nil {
		return err
	}
	conn, err := c.connect(ctx)
	if err != nil {
		return err
	}
	return conn.Invoke(ctx, method, request, response, options...)
}

func (c connector) NewStream(ctx context.Context, description *grpc.StreamDesc, method string, options ...grpc.CallOption) (grpc.ClientStream, error) {
	conn, err := c.connect(ctx)
	if err != nil {
		return nil, err
	}
	stream, err := conn.NewStream(ctx, description, method, options...)
	if err != nil {
		return nil, err
	}
	return eventStream{ClientStream: stream, call: callOf(ctx)}, nil
}

// connect returns a connection that closes when the call ends.
func (c connector) connect(ctx context.Context) (*grpc.ClientConn, error) {
	pipe, open := c.listener.dial(callerAddress{text: callOf(ctx).request.RemoteAddr, admitted: context.WithoutCancel(ctx)})
	if !open {
		return nil, status.Error(codes.Unavailable, "the server is shutting down")
	}
	context.AfterFunc(ctx, func() { pipe.Close() })
	unused := make(chan net.Conn, 1)
	unused <- pipe
	conn, err := grpc.NewClient("passthrough:///gateway",
		grpc.WithContextDialer(func(context.Context, string) (net.Conn, error) {
			select {
			case first := <-unused:
				return first, nil
			default:
				return nil, errors.New("the server has closed the connection")
			}
		}),
		grpc.WithTransportCredentials(insecure.NewCredentials()),
		grpc.WithStaticStreamWindowSize(windowBytes),
		grpc.WithStaticConnWindowSize(windowBytes),
		grpc.WithDisableRetry(),
	)
	if err != nil {
		return nil, err
	}
	context.AfterFunc(ctx, func() { conn.Close() })
	return conn, nil
}

// handOver is the last step before a decoded request goes to the server, which counts its memory from then on.
func (c *call) handOver(request any) error {
	c.body.release()
	return checkQuery(c.request, request.(proto.Message).ProtoReflect().Descriptor())
}

// An eventStream is a call of Solve or WatchJob.
type eventStream struct {
	grpc.ClientStream
	call *call
}

func (s eventStream) SendMsg(request any) error {
	if err := s.call.handOver(request); err != nil {
		return err
	}
	return s.ClientStream.SendMsg(request)
}

// Header returns the error of a call that fails before its stream begins. The routes then report it
// as that of any other call, with an HTTP status, and not as a line of the stream.
func (s eventStream) Header() (metadata.MD, error) {
	header, err := s.ClientStream.Header()
	if header != nil || err != nil {
		s.call.body.file = nil // no refusal can follow, and the stream may last for hours
		return header, err
	}
	err = s.RecvMsg(new(permoptv1.Event)) // without a header there is no event, only the status
	if errors.Is(err, io.EOF) {
		return nil, nil
	}
	return nil, err
}
