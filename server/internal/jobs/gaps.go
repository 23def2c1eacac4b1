package jobs

import (
	"context"
	"errors"
	"sync"

	"github.com/nats-io/nats.go/jetstream"
)

// To find an owner's next job, NATS reads every block of the stream up to it, and to find the first it
// visits all of the owner's subjects. A stream only grows at its end, so a stretch without a job of the
// owner stays so. Gaps remembers the long ones.
type gaps struct {
	mu    sync.Mutex
	epoch int64
	ends  map[gapStart]uint64 // the first revision after the gap
}

type gapStart struct {
	owner    string
	revision uint64
}

const (
	longGap = 4096 // revisions, about one block
	maxGaps = 1 << 16
)

func (g *gaps) end(epoch int64, start gapStart) (revision uint64, known bool) {
	g.mu.Lock()
	defer g.mu.Unlock()
	revision, known = g.ends[start]
	return revision, known && epoch == g.epoch
}

func (g *gaps) note(epoch int64, start gapStart, end uint64) {
	if start.revision > 1 && end < start.revision+longGap {
		return
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.ends == nil || epoch != g.epoch || len(g.ends) >= maxGaps {
		g.epoch, g.ends = epoch, map[gapStart]uint64{}
	}
	g.ends[start] = end
}

// nextSpec returns the first spec of an owner, or of any for "*", from a revision on. The stream's
// state must have been read before.
func (s *Store) nextSpec(ctx context.Context, owner string, from uint64, stream *jetstream.StreamInfo) (*jetstream.RawStreamMsg, error) {
	epoch, start := stream.Created.UnixNano(), gapStart{owner, from}
	if end, known := s.gaps.end(epoch, start); known {
		from = max(end, stream.State.FirstSeq)
		message, err := s.fetch(ctx, "", from)
		switch {
		case err == nil && isSpecOf(owner, message.Subject):
			return message, nil
		case err != nil && !errors.Is(err, ErrNotFound):
			return nil, err
		case from <= stream.State.LastSeq:
			from++
		}
	}
	message, err := s.fetch(ctx, key{owner, "*"}.subject("spec"), from)
	if err == nil {
		s.gaps.note(epoch, start, message.Sequence)
	} else if errors.Is(err, ErrNotFound) {
		s.gaps.note(epoch, start, stream.State.LastSeq+1)
	}
	return message, err
}

func isSpecOf(owner, subject string) bool {
	k := keyIn(subject)
	return subject == k.subject("spec") && (owner == "*" || owner == k.owner)
}
