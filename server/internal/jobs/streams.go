package jobs

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/nats-io/nats.go/jetstream"
)

const (
	jobStream   = "PERMOPT_JOBS"
	queueStream = "PERMOPT_QUEUE"
	lineStream  = "PERMOPT_LINE"
	usageStream = "PERMOPT_USAGE"
	partStream  = "PERMOPT_PARTS"
)

// streams are what the store keeps in NATS. All but jobs can be rebuilt from that one. The handles
// are only names, and outlive a stream that is lost and made again.
type streams struct {
	jobs, queue, line, usage, parts jetstream.Stream
	offers, vacancies               jetstream.Consumer // of the queue, and of the items of parts
}

// The codes by which NATS refuses a stream's size and its replicas for good.
const (
	codeTooLarge  jetstream.ErrorCode = 10047
	codeNoCluster jetstream.ErrorCode = 10074
)

// provide creates the streams, or gives them the settings.
func (s *Store) provide(ctx context.Context, settings Settings) (made streams, err error) {
	small := func(stream *jetstream.Stream, config jetstream.StreamConfig) func(context.Context) error {
		config.Replicas = settings.Replicas
		return func(ctx context.Context) (err error) {
			*stream, err = s.js.CreateOrUpdateStream(ctx, config)
			return err
		}
	}
	leasing := func(consumer *jetstream.Consumer, stream *jetstream.Stream, name, filter string) func(context.Context) error {
		return func(ctx context.Context) (err error) {
			// There is no limit on deliveries: NATS can lose their count, so the log counts attempts.
			*consumer, err = (*stream).CreateOrUpdateConsumer(ctx, jetstream.ConsumerConfig{
				Durable:       name,
				FilterSubject: filter,
				AckPolicy:     jetstream.AckExplicitPolicy,
				AckWait:       settings.Lease,
				MaxDeliver:    -1,
				MaxAckPending: -1,
			})
			return err
		}
	}
	steps := []func(context.Context) error{
		func(ctx context.Context) (err error) {
			made.jobs, err = s.provideJobs(ctx, settings)
			return err
		},
		small(&made.queue, jetstream.StreamConfig{Name: queueStream, Subjects: []string{queuePrefix + ">"}, Retention: jetstream.WorkQueuePolicy}),
		small(&made.line, jetstream.StreamConfig{Name: lineStream, Subjects: []string{linePrefix + "*"}}),
		small(&made.usage, jetstream.StreamConfig{Name: usageStream, Subjects: []string{usagePrefix + "*"}, MaxMsgsPerSubject: 1}),
		small(&made.parts, jetstream.StreamConfig{
			Name: partStream, Subjects: []string{partPrefix + ">"}, Retention: jetstream.WorkQueuePolicy, MaxMsgsPerSubject: 1,
			RePublish: &jetstream.RePublish{Source: everyPart.ledger(), Destination: part{name: "{{wildcard(4)}}"}.news(), HeadersOnly: true},
		}),
		leasing(&made.offers, &made.queue, "workers", ""),
		leasing(&made.vacancies, &made.parts, "helpers", everyPart.item()),
	}
	for _, step := range steps {
		if err := s.retry(ctx, step); err != nil {
			return made, err
		}
	}
	return made, nil
}

func (s *Store) provideJobs(ctx context.Context, settings Settings) (jetstream.Stream, error) {
	existing, err := s.js.Stream(ctx, jobStream)
	if err != nil && !errors.Is(err, jetstream.ErrStreamNotFound) {
		return nil, err
	}
	// NATS would meet a lower limit by deleting the oldest jobs.
	if err == nil && existing.CachedInfo().State.Bytes > uint64(settings.StoreBytes) {
		return nil, final{fmt.Errorf("it holds %d bytes, more than the limit of %d: raise the limit, and delete jobs before you lower it",
			existing.CachedInfo().State.Bytes, settings.StoreBytes)}
	}
	config := jetstream.StreamConfig{
		Name:     jobStream,
		Subjects: []string{jobPrefix + ">"},
		Replicas: settings.Replicas,
		MaxBytes: settings.StoreBytes,
		Discard:  jetstream.DiscardNew,
		Metadata: settings.metadata(),
		RePublish: &jetstream.RePublish{
			Source:      everyJob.subject("log"),
			Destination: key{"{{wildcard(1)}}", "{{wildcard(2)}}"}.news(),
			HeadersOnly: true,
		},
	}
	if settings.StoreBytes == math.MaxInt64 {
		config.MaxBytes = -1
	}
	stream, err := s.js.CreateOrUpdateStream(ctx, config)
	if refusal, ok := errors.AsType[*jetstream.APIError](err); ok && (refusal.ErrorCode == codeTooLarge || refusal.ErrorCode == codeNoCluster) {
		return nil, final{fmt.Errorf("NATS cannot hold %d bytes in %d replicas: %w", settings.StoreBytes, config.Replicas, err)}
	}
	return stream, err
}
