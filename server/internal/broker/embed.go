package broker

import (
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"sync/atomic"
	"time"

	"github.com/gofrs/flock"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
)

// Embed starts a NATS server on a data folder, which it creates and locks. It opens no port.
func Embed(dir string, log *slog.Logger) (*Conn, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, fmt.Errorf("create the data folder: %w", err)
	}
	// NATS itself lets two servers open one store, and then loses acknowledged writes.
	lock := flock.New(filepath.Join(dir, "lock"))
	if locked, err := lock.TryLock(); err != nil {
		return nil, fmt.Errorf("lock the data folder: %w", err)
	} else if !locked {
		return nil, fmt.Errorf("the data folder %s is in use by another server", dir)
	}
	embedded, err := start(dir, log)
	if err != nil {
		return nil, errors.Join(err, lock.Close())
	}
	release := func() {
		embedded.Shutdown()
		embedded.WaitForShutdown()
		lock.Close()
	}
	conn, err := nats.Connect("", nats.InProcessServer(embedded), nats.Timeout(time.Minute),
		nats.MaxReconnects(-1), nats.ReconnectWait(100*time.Millisecond), logErrors(log))
	if err != nil {
		release()
		return nil, fmt.Errorf("connect to the embedded NATS: %w", err)
	}
	return &Conn{Conn: conn, release: release}, nil
}

func options(dir string) *server.Options {
	return &server.Options{
		DontListen: true,
		NoSigs:     true,
		JetStream:  true,
		StoreDir:   dir,
		SyncAlways: true, // by default a write is acknowledged up to two minutes before it is synced
		// The job stream has the real limit. A stream above the server's would not be recovered.
		JetStreamMaxStore:  1 << 62,
		JetStreamMaxMemory: 1 << 20,
	}
}

func start(dir string, log *slog.Logger) (*server.Server, error) {
	embedded, err := server.NewServer(options(dir))
	if err != nil {
		return nil, fmt.Errorf("set up the embedded NATS: %w", err)
	}
	notes := &serverLog{log: log.With("source", "nats")}
	embedded.SetLogger(notes, false, false)
	embedded.Start() // returns once the store is recovered
	if notes.fatal.Load() || !embedded.ReadyForConnections(time.Minute) {
		embedded.Shutdown()
		return nil, fmt.Errorf("the embedded NATS did not start on %s: the log says why", dir)
	}
	return embedded, nil
}

// serverLog passes on the embedded server's warnings and errors.
type serverLog struct {
	log   *slog.Logger
	fatal atomic.Bool
}

func (l *serverLog) Tracef(string, ...any)          {}
func (l *serverLog) Debugf(string, ...any)          {}
func (l *serverLog) Noticef(string, ...any)         {}
func (l *serverLog) Warnf(format string, v ...any)  { l.log.Warn(fmt.Sprintf(format, v...)) }
func (l *serverLog) Errorf(format string, v ...any) { l.log.Error(fmt.Sprintf(format, v...)) }

func (l *serverLog) Fatalf(format string, v ...any) {
	l.fatal.Store(true)
	l.Errorf(format, v...)
}
