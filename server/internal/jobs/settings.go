package jobs

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// Settings are what all nodes of one store must agree on, so the store keeps them and every node
// obeys those. They change once no running node that has a say wants them any more. So a rolling
// restart changes them, and one node with a wrong flag does not.
type Settings struct {
	Replicas   int           // 0 means three in a cluster, else one
	StoreBytes int64         // of all jobs
	Retention  time.Duration // of a finished job
	Lease      time.Duration // of silence, after which a worker's job is offered to others
}

func (s Settings) String() string {
	return fmt.Sprintf("%d replicas, %d bytes, retention %v, lease %v", s.Replicas, s.StoreBytes, s.Retention, s.Lease)
}

const retentionKey, leaseKey = "permopt.retention", "permopt.lease"

func (s Settings) metadata() map[string]string {
	return map[string]string{retentionKey: s.Retention.String(), leaseKey: s.Lease.String()}
}

// subject is where the nodes that want these settings answer.
func (s Settings) subject() string { return "permopt.settings." + digest(s.String()) }

// agreed returns the settings in force.
func (s *Store) agreed() Settings { return *s.inForce.Load() }

// wanted returns this node's own settings. It needs a connection.
func (s *Store) wanted() Settings {
	wanted := s.Settings
	switch {
	case wanted.Replicas != 0:
	case s.conn.ConnectedClusterName() != "":
		wanted.Replicas = 3
	default:
		wanted.Replicas = 1
	}
	return wanted
}

// settingsIn reads the settings of the job stream. The first format kept no times there.
func (s *Store) settingsIn(config jetstream.StreamConfig) Settings {
	stored := s.Settings
	stored.Replicas, stored.StoreBytes = config.Replicas, config.MaxBytes
	if config.MaxBytes < 0 {
		stored.StoreBytes = math.MaxInt64
	}
	if retention, err := time.ParseDuration(config.Metadata[retentionKey]); err == nil {
		stored.Retention = retention
	}
	if lease, err := time.ParseDuration(config.Metadata[leaseKey]); err == nil {
		stored.Lease = lease
	}
	return stored
}

// chooseSettings returns those for a node that starts.
func (s *Store) chooseSettings(ctx context.Context) (Settings, error) {
	stream, err := s.js.Stream(ctx, jobStream)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		return s.wanted(), nil
	}
	if err != nil {
		return Settings{}, err
	}
	stored := s.settingsIn(stream.CachedInfo().Config)
	if s.mayReplace(ctx, stored) {
		return s.wanted(), nil
	}
	return stored, nil
}

// mayReplace reports whether this node wants other settings, and no running node wants these.
func (s *Store) mayReplace(ctx context.Context, stored Settings) bool {
	if s.Follows || stored == s.wanted() {
		return false
	}
	ctx, cancel := context.WithTimeout(ctx, answerTimeout)
	defer cancel()
	_, err := s.conn.RequestWithContext(ctx, stored.subject(), nil)
	return errors.Is(err, nats.ErrNoResponders)
}

// defendSettings answers for this node's settings as long as its connection is open.
func (s *Store) defendSettings() error {
	if s.Follows {
		return nil
	}
	_, err := s.conn.Subscribe(s.wanted().subject(), func(m *nats.Msg) {
		_ = m.Respond(nil) // silence defends them too
	})
	return err
}

// adopt puts settings in force on this node.
func (s *Store) adopt(settings Settings) {
	before, wanted := s.inForce.Swap(&settings), s.wanted()
	if settings != wanted && (before == nil || *before != settings) {
		s.Log.Warn("this node's settings differ from the store's, which it obeys", "own", wanted.String(), "store", settings.String())
	}
}
