package jobs

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/semaphore"
	"golang.org/x/sync/singleflight"
	"golang.org/x/time/rate"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

// The errors that a caller can act on.
var (
	ErrNotFound    = errors.New("no such job")
	ErrKeyReused   = errors.New("the idempotency key belongs to a different request")
	ErrUnfinished  = errors.New("the job has not finished: cancel it first")
	ErrNotAdmin    = errors.New("only an admin may list the jobs of all callers")
	ErrQueueFull   = errors.New("too many unfinished jobs")
	ErrStoreFull   = errors.New("the job store is full")
	ErrUnavailable = errors.New("the job store does not answer")
	ErrNewerFormat = errors.New("the job was stored by a newer release")
	ErrDamaged     = errors.New("part of the job is missing from the store")
)

// Config sets up a store. The greatest value of its type lifts a limit.
type Config struct {
	Settings      // as this node wants them
	Follows  bool // it never changes the settings that the store has
	Log      *slog.Logger
	Finished func(permoptv1.JobState) // hears of each job that this store finishes
	Noticed  func(Incident)

	Admins      []string // callers that reach every job
	CallerBytes int64    // of the jobs of one named caller; 0 means half of the store
	JobBytes    int64    // of the events of one job
	Unfinished  int      // jobs of one caller
	Attempts    int      // that may be lost before a job fails
}

// An Incident is something that an operator wants counted.
type Incident int

// The incidents.
const (
	Takeover   Incident = iota // a job's worker was lost
	HelperLost                 // one of the other workers of a spread job was
	Retry                      // a step on the store failed, and will be repeated
	Damage                     // part of a job was found missing
	Swept                      // a sweep got through all that had expired
)

// A Store holds jobs. Any number of them, in any processes, may share one NATS.
type Store struct {
	Config
	conn *nats.Conn
	js   jetstream.JetStream
	streams

	inForce  atomic.Pointer[Settings]
	epoch    atomic.Int64 // rises when a stream is made anew, and what is remembered of it is void
	checker  checker
	warnings rate.Sometimes // spaces the log lines about retries

	reads      singleflight.Group
	barrier    barrier
	gaps       gaps
	admission  sync.Mutex   // held to decide on a job that may pass its caller's limit
	credit     atomic.Int64 // bytes of events to write before the next look at the free space
	unfinished atomic.Int64 // jobs of all callers, when last seen
	charges    charges
}

const warningInterval = 10 * time.Second

// Open creates the streams or brings them up to date. It waits for NATS until ctx ends.
func Open(ctx context.Context, conn *nats.Conn, config Config) (*Store, error) {
	js, err := jetstream.New(conn)
	if err != nil {
		return nil, err
	}
	s := &Store{Config: config, conn: conn, js: js, warnings: rate.Sometimes{Interval: warningInterval}}
	s.barrier.turn = semaphore.NewWeighted(1)
	if err := s.open(ctx); err != nil {
		return nil, fmt.Errorf("open the job store: %w", errors.Join(err, conn.LastError()))
	}
	return s, nil
}

func (s *Store) open(ctx context.Context) error {
	var settings Settings
	err := s.retry(ctx, func(ctx context.Context) (err error) {
		settings, err = s.chooseSettings(ctx)
		return err
	})
	if err != nil {
		return err
	}
	if s.streams, err = s.provide(ctx, settings); err != nil {
		return err
	}
	s.adopt(settings)
	return s.defendSettings()
}
