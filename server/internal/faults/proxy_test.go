//go:build linux

package faults

import (
	"io"
	"net"
	"sync/atomic"
	"testing"
	"time"

	"github.com/permopt/permopt/server/internal/sample"
)

// A proxy is the network between two processes. While it is cut it passes nothing and closes nothing,
// and afterwards it delivers what was sent, as TCP does.
type proxy struct {
	t       *testing.T
	address string
	cut     atomic.Bool
	open    atomic.Int64 // connections
}

func startProxy(t *testing.T, target string) *proxy {
	listener := sample.Must(net.Listen("tcp", freeAddress()))
	t.Cleanup(func() { listener.Close() })
	p := &proxy{t: t, address: listener.Addr().String()}
	go func() {
		for near, err := listener.Accept(); err == nil; near, err = listener.Accept() {
			go p.join(near, target)
		}
	}()
	return p
}

func (p *proxy) join(near net.Conn, target string) {
	defer near.Close()
	p.awaitHealing()
	far, err := net.Dial("tcp", target)
	if err != nil {
		return
	}
	defer far.Close()
	p.open.Add(1)
	defer p.open.Add(-1)
	go func() {
		defer far.Close()
		_, _ = io.Copy(far, delayed{near, p})
	}()
	_, _ = io.Copy(near, delayed{far, p})
}

func (p *proxy) awaitHealing() {
	for p.cut.Load() && p.t.Context().Err() == nil {
		time.Sleep(20 * time.Millisecond)
	}
}

type delayed struct {
	from  io.Reader
	proxy *proxy
}

func (d delayed) Read(buffer []byte) (int, error) {
	defer d.proxy.awaitHealing()
	return d.from.Read(buffer)
}
