package server

import (
	"context"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/health"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/status"
)

// healthService is gRPC's own, except that a watch does not hold up the drain.
type healthService struct {
	*health.Server
	draining context.Context
}

func (h healthService) Watch(request *grpc_health_v1.HealthCheckRequest, stream grpc_health_v1.Health_WatchServer) error {
	ctx, cancel := context.WithCancel(stream.Context())
	defer cancel()
	defer context.AfterFunc(h.draining, cancel)()
	watch := &healthWatch{Health_WatchServer: stream, ctx: ctx}
	err := h.Server.Watch(request, watch)
	if h.draining.Err() == nil {
		return err
	}
	const down = grpc_health_v1.HealthCheckResponse_NOT_SERVING
	if watch.last != down {
		_ = watch.Send(&grpc_health_v1.HealthCheckResponse{Status: down}) // the status below says the same
	}
	return status.Error(codes.Unavailable, errShuttingDown.Error())
}

type healthWatch struct {
	grpc_health_v1.Health_WatchServer
	ctx  context.Context
	last grpc_health_v1.HealthCheckResponse_ServingStatus
}

func (w *healthWatch) Context() context.Context { return w.ctx }

func (w *healthWatch) Send(response *grpc_health_v1.HealthCheckResponse) error {
	w.last = response.GetStatus()
	return w.Health_WatchServer.Send(response)
}
