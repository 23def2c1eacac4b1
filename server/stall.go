package server

import (
	"time"

	"google.golang.org/grpc"
	"google.golang.org/protobuf/proto"
)

// cutStalled ends a stream whose caller takes too long over one message. Only the return of the
// handler interrupts a blocked Send, so the rest of the call runs on a goroutine of its own.
func (s *Server) cutStalled(service any, stream grpc.ServerStream, info *grpc.StreamServerInfo, handler grpc.StreamHandler) error {
	if info.IsClientStream { // reflection, which may idle
		return handler(service, stream)
	}
	timed := &timedStream{ServerStream: stream, patience: s.limits.Stall, timer: time.NewTimer(s.limits.Stall)}
	timed.timer.Stop()
	defer s.watchUnread(stream.Context(), &timed.unread)
	done := make(chan error, 1)
	go func() { done <- handler(service, timed) }()
	select {
	case err := <-done:
		return err
	case <-timed.timer.C:
		return s.toStatus(stream.Context(), errStalled)
	}
}

// A timedStream runs its timer while it waits for the caller.
type timedStream struct {
	grpc.ServerStream
	patience time.Duration
	timer    *time.Timer
	unread   unread
}

func (t *timedStream) SendMsg(message any) error {
	t.timer.Reset(t.patience)
	defer t.timer.Stop()
	return t.ServerStream.SendMsg(tracked{message.(proto.Message), &t.unread})
}

func (t *timedStream) RecvMsg(message any) error {
	t.timer.Reset(t.patience)
	defer t.timer.Stop()
	return t.ServerStream.RecvMsg(message)
}
