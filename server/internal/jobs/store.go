package jobs

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/singleflight"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

// The errors that a caller can act on.
var (
	ErrNotFound    = errors.New("no such job")
	ErrKeyReused   = errors.New("the idempotency key belongs to a different request")
	ErrUnfinished  = errors.New("the job has not finished: cancel it first")
	ErrQueueFull   = errors.New("too many unfinished jobs")
	ErrStoreFull   = errors.New("the job store is full")
	ErrUnavailable = errors.New("the job store does not answer")
	ErrNewerFormat = errors.New("the job was stored by a newer release")
	ErrDamaged     = errors.New("part of the job is missing from the store")
)

// Config sets up a store. Every field must be set; the greatest value of its type lifts a limit.
type Config struct {
	Log        *slog.Logger
	Finished   func(permoptv1.JobState) // hears of each job that this store finishes
	Replicas   int                      // 0 means three in a cluster, else one
	StoreBytes int64                    // of all jobs
	JobBytes   int64                    // of the events of one job
	Unfinished int                      // jobs of one caller
	Retention  time.Duration            // of a finished job
	Lease      time.Duration            // of silence, after which a worker's job is offered to others
	Attempts   int                      // that may be lost before a job fails
}

// A Store holds jobs. Any number of them, in any processes, may share one NATS.
type Store struct {
	Config
	conn   *nats.Conn
	js     jetstream.JetStream
	jobs   jetstream.Stream
	queue  jetstream.Stream
	offers jetstream.Consumer
	reads  singleflight.Group
	credit atomic.Int64 // bytes of events to write before the next look at the free space
}

const (
	jobStream   = "PERMOPT_JOBS"
	queueStream = "PERMOPT_QUEUE"
)

// The codes by which NATS refuses a stream's size and its replicas for good.
const (
	codeTooLarge  jetstream.ErrorCode = 10047
	codeNoCluster jetstream.ErrorCode = 10074
)

// Open creates the streams or brings their settings up to date. It waits for NATS until ctx ends.
func Open(ctx context.Context, conn *nats.Conn, config Config) (*Store, error) {
	js, err := jetstream.New(conn)
	if err != nil {
		return nil, err
	}
	s := &Store{Config: config, conn: conn, js: js}
	for _, step := range []func(context.Context) error{s.openJobs, s.openQueue, s.openOffers} {
		if err := retry(ctx, step); err != nil {
			return nil, fmt.Errorf("open the job store: %w", errors.Join(err, conn.LastError()))
		}
	}
	return s, nil
}

func (s *Store) openJobs(ctx context.Context) error {
	existing, err := s.js.Stream(ctx, jobStream)
	if err != nil && !errors.Is(err, jetstream.ErrStreamNotFound) {
		return err
	}
	// NATS would meet a lower limit by deleting the oldest jobs.
	if err == nil && existing.CachedInfo().State.Bytes > uint64(s.StoreBytes) {
		return final{fmt.Errorf("it holds %d bytes, more than the limit of %d: raise the limit, and delete jobs before you lower it",
			existing.CachedInfo().State.Bytes, s.StoreBytes)}
	}
	config := jetstream.StreamConfig{
		Name:     jobStream,
		Subjects: []string{"permopt.job.>"},
		Replicas: s.replicas(),
		MaxBytes: s.StoreBytes,
		Discard:  jetstream.DiscardNew,
		RePublish: &jetstream.RePublish{
			Source:      everyJob.subject("log"),
			Destination: key{"{{wildcard(1)}}", "{{wildcard(2)}}"}.news(),
			HeadersOnly: true,
		},
	}
	if s.StoreBytes == math.MaxInt64 {
		config.MaxBytes = -1
	}
	s.jobs, err = s.js.CreateOrUpdateStream(ctx, config)
	if refusal, ok := errors.AsType[*jetstream.APIError](err); ok && (refusal.ErrorCode == codeTooLarge || refusal.ErrorCode == codeNoCluster) {
		return final{fmt.Errorf("NATS cannot hold %d bytes in %d replicas: %w", s.StoreBytes, config.Replicas, err)}
	}
	return err
}

func (s *Store) openQueue(ctx context.Context) (err error) {
	s.queue, err = s.js.CreateOrUpdateStream(ctx, jetstream.StreamConfig{
		Name:      queueStream,
		Subjects:  []string{queuePrefix + ">"},
		Replicas:  s.replicas(),
		Retention: jetstream.WorkQueuePolicy,
	})
	return err
}

// openOffers sets no limit on deliveries: NATS can lose their count, so the log counts attempts.
func (s *Store) openOffers(ctx context.Context) (err error) {
	s.offers, err = s.queue.CreateOrUpdateConsumer(ctx, jetstream.ConsumerConfig{
		Durable:       "workers",
		AckPolicy:     jetstream.AckExplicitPolicy,
		AckWait:       s.Lease,
		MaxDeliver:    -1,
		MaxAckPending: -1,
	})
	return err
}

func (s *Store) replicas() int {
	switch {
	case s.Replicas != 0:
		return s.Replicas
	case s.conn.ConnectedClusterName() != "":
		return 3
	}
	return 1
}

// Usage returns the number of unfinished jobs, and the bytes that all jobs take.
func (s *Store) Usage(ctx context.Context) (unfinished, bytes uint64, err error) {
	queue, err := s.queue.Info(ctx)
	if err != nil {
		return 0, 0, err
	}
	jobs, err := s.jobs.Info(ctx)
	if err != nil {
		return 0, 0, err
	}
	return queue.State.Msgs, jobs.State.Bytes, nil
}
