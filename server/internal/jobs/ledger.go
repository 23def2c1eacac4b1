package jobs

import (
	"bytes"
	"context"
	"errors"
	"strings"
	"time"
)

// A ledger is the dialogue about one part, of which NATS keeps the last entry. The helper and the job's
// holder write in turn, and each write names the entry that it follows. So a report is stored once
// however often it is sent, and a helper that has been replaced can add nothing.
//
//	holder: vacant        grant         grant         grant
//	helper:        claim        report        report        leave
//
// Another helper's claim may follow any entry.
type ledger struct {
	*Store
	part     part
	tail     *tail
	revision uint64 // of the entry that was last read or written
}

// What an entry says.
const (
	wordVacant = "vacant"
	wordGrant  = "grant" // after a report, the solver's reply: subtrees to search or to give up, and the best point

	wordClaim  = "claim"
	wordReport = "report" // what the helper has found, and the subtrees that are left
	wordPiece  = "piece"  // of a report that takes several entries; an empty one is a sign of life
	wordLeave  = "leave"
)

// A turn is an entry of a ledger.
type turn struct {
	word   string
	helper string // that writes it, or that it is for
	data   []byte
}

func (t turn) encode() []byte { return append([]byte(t.word+" "+t.helper+"\n"), t.data...) }

func decodeTurn(message []byte) turn {
	line, data, _ := bytes.Cut(message, []byte{'\n'})
	word, helper, _ := strings.Cut(string(line), " ")
	return turn{word, helper, data}
}

// errSilent means that the other side of a ledger has written nothing in time.
var errSilent = errors.New("the other side is silent")

func (s *Store) openLedger(p part) (*ledger, error) {
	t, err := s.follow(p.news())
	return &ledger{Store: s, part: p, tail: t}, err
}

func (l *ledger) close() { l.tail.close() }

// write adds an entry, unless another has come since the last that was read. That may be this very one,
// from a try whose answer was lost, so only what is read next tells how things stand.
func (l *ledger) write(ctx context.Context, t turn) error {
	ctx, cancel := bounded(ctx)
	defer cancel()
	return l.retry(ctx, func(ctx context.Context) error {
		revision, err := l.publish(ctx, l.part.ledger(), t.encode(), l.part.ledger(), l.revision)
		if err == nil {
			l.revision = revision
		}
		if errors.Is(err, errConflict) {
			return nil
		}
		return err
	})
}

// read returns the last entry, and whether it is new. It fails with ErrNotFound once the part is closed.
func (l *ledger) read(ctx context.Context) (t turn, fresh bool, err error) {
	message, err := l.fetchFrom(ctx, l.parts, l.part.ledger(), 0)
	if err != nil || message.Sequence <= l.revision {
		return turn{}, false, err
	}
	l.revision = message.Sequence
	return decodeTurn(message.Data), true, nil
}

// News can be lost, so a ledger is also read this many times in a lease.
const readsPerLease = 8

// await returns the next entry other than the one that this side has just written. It fails with
// errSilent if none comes in time.
func (l *ledger) await(ctx context.Context, own turn, timeout time.Duration) (turn, error) {
	ctx, cancel := context.WithTimeoutCause(ctx, timeout, errSilent)
	defer cancel()
	for ctx.Err() == nil {
		l.tail.wait(ctx, l.agreed().Lease/readsPerLease)
		next, fresh, err := l.read(ctx)
		if err != nil {
			return turn{}, err
		}
		if fresh && (next.word != own.word || next.helper != own.helper) {
			return next, nil
		}
	}
	return turn{}, context.Cause(ctx)
}
