package broker

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"sync"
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
	e := &embedded{dir: dir, log: log}
	if err := e.start(); err != nil {
		return nil, errors.Join(err, lock.Close())
	}
	release := func() {
		e.close()
		lock.Close()
	}
	conn, err := nats.Connect("", nats.InProcessServer(e), nats.Timeout(time.Minute), nats.ReconnectBufSize(-1),
		nats.MaxReconnects(-1), nats.ReconnectWait(100*time.Millisecond), logErrors(log))
	if err != nil {
		release()
		return nil, fmt.Errorf("connect to the embedded NATS: %w", err)
	}
	return &Conn{Conn: conn, release: release, mend: e.restartIfBroken}, nil
}

// embedded is the NATS server in this process, over all its restarts.
type embedded struct {
	dir     string
	log     *slog.Logger
	current atomic.Pointer[server.Server]

	mu     sync.Mutex // held to stop or start the server
	notes  *serverLog
	closed bool
}

// InProcessConn implements [nats.InProcessConnProvider].
func (e *embedded) InProcessConn() (net.Conn, error) {
	current := e.current.Load()
	if current == nil {
		return nil, errors.New("the embedded NATS is not running")
	}
	return current.InProcessConn()
}

// restartIfBroken starts a server again that has met a write error, once the disk takes writes. NATS
// keeps such an error for good.
func (e *embedded) restartIfBroken() error {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.closed || !e.notes.failed.Load() {
		return nil
	}
	if err := tryDisk(e.dir); err != nil {
		return fmt.Errorf("the data folder takes no writes: %w", err)
	}
	e.log.Warn("restarting the embedded NATS after an error")
	e.stop()
	return e.start()
}

// Recovery may rewrite a block of the store, so a restart waits until there is room for two.
const recoveryBytes = 16 << 20

func tryDisk(dir string) error {
	file, err := os.Create(filepath.Join(dir, "trial"))
	if err != nil {
		return err
	}
	_, err = io.CopyN(file, rand.Reader, recoveryBytes) // zeros might be compressed
	return errors.Join(err, file.Sync(), file.Close(), os.Remove(file.Name()))
}

func (e *embedded) stop() {
	if current := e.current.Swap(nil); current != nil {
		current.Shutdown()
		current.WaitForShutdown()
	}
}

func (e *embedded) close() {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.closed = true
	e.stop()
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

func (e *embedded) start() error {
	started, err := server.NewServer(options(e.dir))
	if err != nil {
		return fmt.Errorf("set up the embedded NATS: %w", err)
	}
	e.notes = &serverLog{log: e.log.With("source", "nats")}
	started.SetLogger(e.notes, false, false)
	started.Start() // returns once the store is recovered
	if e.notes.fatal.Load() || !started.ReadyForConnections(time.Minute) {
		started.Shutdown()
		e.notes.failed.Store(true)
		return fmt.Errorf("the embedded NATS did not start on %s: the log says why", e.dir)
	}
	e.current.Store(started)
	return nil
}

// serverLog passes on the embedded server's warnings and errors.
type serverLog struct {
	log           *slog.Logger
	failed, fatal atomic.Bool // whether it has logged an error; one that ends the server
}

func (l *serverLog) Tracef(string, ...any)         {}
func (l *serverLog) Debugf(string, ...any)         {}
func (l *serverLog) Noticef(string, ...any)        {}
func (l *serverLog) Warnf(format string, v ...any) { l.log.Warn(fmt.Sprintf(format, v...)) }

func (l *serverLog) Errorf(format string, v ...any) {
	l.failed.Store(true)
	l.log.Error(fmt.Sprintf(format, v...))
}

func (l *serverLog) Fatalf(format string, v ...any) {
	l.fatal.Store(true)
	l.Errorf(format, v...)
}
