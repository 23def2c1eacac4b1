// Package broker connects to NATS JetStream: a server in this process, or a cluster elsewhere.
package broker

import (
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net/url"
	"strings"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
)

// A Conn is a connection to NATS, with the embedded server if there is one.
type Conn struct {
	*nats.Conn
	release func()
	mend    func() error
}

// Mend does what can be done here for a store that takes no writes: it moves to another server of the
// cluster, since this one may be cut off from the rest, or starts the embedded server again.
func (c *Conn) Mend() error { return c.mend() }

// Close ends the connection, and stops the embedded server.
func (c *Conn) Close() {
	c.Conn.Close()
	c.release()
}

// warningSeconds spaces the warnings of a connection that tries several times a second.
const warningSeconds = 10

const (
	// The client gives a server up when a third ping is due and two are unanswered.
	pingsPerLease = 5
	// A busy machine misses pings that come faster.
	leastPingInterval = 250 * time.Millisecond
)

// Dial connects to one of the comma-separated URLs, and keeps trying for as long as the connection
// is open. The file of credentials and the TLS settings are optional. It leaves a server that has
// frozen well within the lease.
func Dial(urls, credentials string, secure *tls.Config, lease time.Duration, log *slog.Logger) (*Conn, error) {
	// The parser's own error would quote the URL, and with it the password.
	for address := range strings.SplitSeq(urls, ",") {
		if !strings.Contains(address, "://") {
			address = "nats://" + strings.TrimSpace(address)
		}
		if _, err := url.Parse(strings.TrimSpace(address)); err != nil {
			return nil, errors.New("the NATS URL is malformed: it should look like nats://user:password@host:4222")
		}
	}
	var lastWarning atomic.Int64
	options := []nats.Option{
		nats.Name("permopt"),
		nats.RetryOnFailedConnect(true),
		nats.MaxReconnects(-1),
		nats.ReconnectWait(250 * time.Millisecond),
		nats.IgnoreAuthErrorAbort(),
		nats.ReconnectBufSize(-1), // every caller retries, so a write should fail and not linger
		nats.PingInterval(max(lease/pingsPerLease, leastPingInterval)),
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) {
			if err != nil {
				log.Warn("lost the connection to NATS", "error", err)
			}
		}),
		nats.ReconnectErrHandler(func(_ *nats.Conn, err error) {
			if now := time.Now().Unix(); now-lastWarning.Load() >= warningSeconds {
				lastWarning.Store(now)
				log.Warn("cannot connect to NATS", "error", err)
			}
		}),
		nats.ReconnectHandler(func(c *nats.Conn) { log.Info("connected to NATS", "address", c.ConnectedAddr()) }),
		logErrors(log),
	}
	if credentials != "" {
		options = append(options, nats.UserCredentials(credentials))
	}
	if secure != nil {
		options = append(options, nats.Secure(secure))
	}
	conn, err := nats.Connect(urls, options...)
	if err != nil {
		return nil, fmt.Errorf("connect to NATS: %w", err)
	}
	move := func() error {
		if !conn.IsConnected() || len(conn.Servers()) == 1 && conn.ConnectedClusterName() == "" {
			return nil
		}
		log.Warn("leaving a NATS server through which the store fails", "address", conn.ConnectedAddr())
		return conn.ForceReconnect()
	}
	return &Conn{Conn: conn, release: func() {}, mend: move}, nil
}

func logErrors(log *slog.Logger) nats.Option {
	return nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
		log.Warn("NATS reports an error", "error", err)
	})
}
