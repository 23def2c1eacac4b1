package server

import (
	"context"
	"math"
	"net"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"google.golang.org/grpc/mem"
	"google.golang.org/grpc/peer"
	"google.golang.org/protobuf/proto"
)

// gRPC keeps what a call has sent until the client reads it, even after the call has ended, and has no
// way to reset one stream. So the server counts those bytes, and closes a connection on which the
// calls that ended long ago have left more than this.
const maxUnread = 32 << 20

// unread counts the bytes of one call's answers that gRPC still holds. It is their buffer pool, as
// that is whom gRPC tells when it lets go of them.
type unread struct{ bytes atomic.Int64 }

// Get implements [mem.BufferPool].
func (u *unread) Get(length int) *[]byte {
	u.bytes.Add(int64(length))
	return mem.DefaultBufferPool().Get(length)
}

// Put implements [mem.BufferPool].
func (u *unread) Put(buffer *[]byte) {
	u.bytes.Add(-int64(len(*buffer)))
	mem.DefaultBufferPool().Put(buffer)
}

// A tracked message is counted from the time that the codec encodes it.
type tracked struct {
	proto.Message
	unread *unread
}

func (t tracked) encode() (mem.BufferSlice, error) {
	size, sized := proto.Size(t.Message), proto.MarshalOptions{UseCachedSize: true}
	if mem.IsBelowBufferPoolingThreshold(size) { // gRPC queues at most 64 KiB of these for a call
		data, err := sized.Marshal(t.Message)
		return mem.BufferSlice{mem.SliceBuffer(data)}, err
	}
	buffer := t.unread.Get(size)
	if _, err := sized.MarshalAppend((*buffer)[:0], t.Message); err != nil {
		t.unread.Put(buffer)
		return nil, err
	}
	return mem.BufferSlice{mem.NewBuffer(buffer, t.unread)}, nil
}

// watchUnread gives the client of a call that has ended the time of a stall to read the rest.
func (s *Server) watchUnread(ctx context.Context, rest *unread) {
	from, ok := peer.FromContext(ctx)
	if !ok || rest.bytes.Load() == 0 || s.limits.Stall == math.MaxInt64 {
		return
	}
	if address, ok := from.Addr.(trackedAddress); ok {
		address.connection.leave(rest)
	}
}

// A trackingListener lets a call find its connection, through the peer's address.
type trackingListener struct {
	net.Listener
	server *Server
}

func (l trackingListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	return &connection{Conn: conn, server: l.server}, nil
}

type trackedAddress struct {
	net.Addr
	connection *connection
}

type connection struct {
	net.Conn
	server *Server

	mu       sync.Mutex
	left     []leftover
	watching bool // whether a review is due
	closed   bool
}

// A leftover is what an ended call has sent and its client not read.
type leftover struct {
	*unread
	since time.Time
}

func (l leftover) isRead() bool { return l.bytes.Load() == 0 }

func (c *connection) RemoteAddr() net.Addr { return trackedAddress{c.Conn.RemoteAddr(), c} }

func (c *connection) Close() error {
	c.mu.Lock()
	c.closed, c.left = true, nil
	c.mu.Unlock()
	return c.Conn.Close()
}

func (c *connection) leave(rest *unread) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.left = append(slices.DeleteFunc(c.left, leftover.isRead), leftover{rest, time.Now()})
	c.watch()
}

// watch needs the lock.
func (c *connection) watch() {
	if !c.watching && !c.closed && len(c.left) > 0 {
		c.watching = true
		time.AfterFunc(c.server.limits.Stall, c.review)
	}
}

func (c *connection) review() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.watching, c.left = false, slices.DeleteFunc(c.left, leftover.isRead)
	overdue := int64(0)
	for _, l := range c.left {
		if time.Since(l.since) >= c.server.limits.Stall {
			overdue += l.bytes.Load()
		}
	}
	if overdue <= maxUnread {
		c.watch()
		return
	}
	c.server.log.Warn("closing a connection that does not read its answers", "peer", c.Conn.RemoteAddr().String())
	c.Conn.Close()
}
