package jobs

import (
	"context"
	"errors"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// A Status is the state of the whole store.
type Status struct {
	Unfinished, Bytes uint64
	OldestQueued      time.Duration // the age of the oldest job that no worker has taken up yet
	SettingsDiffer    bool          // from this node's own
}

// A checker is what one call of Check leaves for the next.
type checker struct {
	seen       map[string]sighting // by the subject of the stream's probe
	undefended time.Time           // since when no node has wanted the settings; zero if one does
}

type sighting struct {
	created time.Time
	last    uint64 // a later revision shows that writes succeed; 0 after a failure
}

// Settings are replaced once no node has wanted them for this many leases, as all nodes are out of
// reach for a moment when NATS restarts.
const undefendedLeases = 12

// Check fails unless jobs can be written. It also makes lost streams again, follows the store's settings
// and passes on what callers have stored. Call it every few seconds, from one goroutine.
func (s *Store) Check(ctx context.Context) (Status, error) {
	ctx, cancel := context.WithTimeoutCause(ctx, tryTimeout, ErrUnavailable)
	defer cancel()
	status, err := s.check(ctx)
	if errors.Is(err, jetstream.ErrStreamNotFound) || errors.Is(err, jetstream.ErrConsumerNotFound) {
		s.Log.Error("part of the job store is gone; making it again", "error", err)
		if _, err = s.provide(ctx, s.agreed()); err == nil {
			return s.check(ctx)
		}
	}
	if err != nil {
		s.checker.undefended = time.Time{}
	}
	return status, err
}

func (s *Store) check(ctx context.Context) (status Status, err error) {
	jobs, err := s.probe(ctx, s.jobs, jobPrefix+nobody)
	if err != nil {
		return status, err
	}
	line, err := s.probe(ctx, s.line, linePrefix+nobody)
	if err != nil {
		return status, err
	}
	queue, err := s.probe(ctx, s.queue, queuePrefix+nobody+"."+nobody+".0")
	if err != nil {
		return status, err
	}
	offers, err := s.offers.Info(ctx)
	if err != nil {
		return status, err
	}
	if _, err := s.usage.Info(ctx); err != nil {
		return status, err
	}
	if _, err := s.probe(ctx, s.parts, partPrefix+nobody); err != nil {
		return status, err
	}
	if _, err := s.vacancies.Info(ctx); err != nil {
		return status, err
	}
	// A job whose turn has come is in both the line and the queue until a worker takes it.
	status.Unfinished = line.State.Msgs + queue.State.Msgs - min(offers.NumPending, line.State.Msgs, queue.State.Msgs)
	status.Bytes = jobs.State.Bytes
	if line.State.Msgs > 0 {
		status.OldestQueued = max(0, line.TimeStamp.Sub(line.State.FirstTime))
	}
	s.unfinished.Store(int64(status.Unfinished))
	s.followSettings(ctx, s.settingsIn(jobs.Config))
	status.SettingsDiffer = s.agreed() != s.wanted()
	return status, s.settleCharges(ctx)
}

// nobody is the owner and the id of a probe.
const nobody = "0"

// probe returns a stream's state if it takes writes. NATS answers questions about a stream that will
// never take one again, so only a write tells: anyone's since the last look, or else one of its own.
func (s *Store) probe(ctx context.Context, stream jetstream.Stream, subject string) (*jetstream.StreamInfo, error) {
	if s.checker.seen == nil {
		s.checker.seen = map[string]sighting{}
	}
	before := s.checker.seen[subject]
	s.checker.seen[subject] = sighting{created: before.created}
	info, err := stream.Info(ctx)
	if err != nil {
		return nil, err
	}
	if !before.created.IsZero() && !before.created.Equal(info.Created) {
		s.epoch.Add(1)
	}
	s.checker.seen[subject] = sighting{created: info.Created}
	last := info.State.LastSeq
	if before.last == 0 || last <= before.last {
		ack, err := s.js.Publish(ctx, subject, nil)
		if err != nil {
			return nil, err
		}
		if stream == s.queue {
			// A purge would make NATS forget what it was about to deliver again.
			_ = stream.DeleteMsg(ctx, ack.Sequence) // a worker may be quicker, and else will drop it
		} else if err := stream.Purge(ctx, jetstream.WithPurgeSubject(subject)); err != nil {
			return nil, err
		}
		last = ack.Sequence
	}
	s.checker.seen[subject] = sighting{info.Created, last}
	return info, nil
}

func (s *Store) followSettings(ctx context.Context, stored Settings) {
	s.adopt(stored)
	switch {
	case !s.mayReplace(ctx, stored):
		s.checker.undefended = time.Time{}
	case s.checker.undefended.IsZero():
		s.checker.undefended = time.Now()
	case time.Since(s.checker.undefended) > undefendedLeases*stored.Lease:
		s.checker.undefended = time.Time{}
		wanted := s.wanted()
		if _, err := s.provide(ctx, wanted); err != nil {
			s.Log.Warn("cannot change the store's settings", "error", err)
			return
		}
		s.Log.Info("changed the store's settings", "settings", wanted.String())
		s.adopt(wanted)
	}
}
