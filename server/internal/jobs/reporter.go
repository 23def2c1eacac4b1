package jobs

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"
)

// A reporter is a helper's side of a ledger.
type reporter struct {
	ledger *ledger
	job    *job
	name   string

	mu   sync.Mutex // held for a turn and its answer
	done bool       // it must write no more: the next entry would be out of turn, or follow another's claim
}

var errDismissed = errors.New("the part is closed, out of reach, or another helper's")

// claim takes the part, and so fences off whoever had it.
func (r *reporter) claim(ctx context.Context) error {
	_, found, _ := r.ledger.read(ctx) // whatever is in the way, the item comes again
	if !found {
		return errDismissed
	}
	_, err := r.say(ctx, wordClaim, nil)
	return err
}

// exchange commits a report of the solver, and returns the reply.
func (r *reporter) exchange(ctx context.Context, report []byte) ([]byte, error) {
	pieces := slices.Collect(slices.Chunk(report, chunkBytes))
	for _, piece := range pieces[:len(pieces)-1] {
		if _, err := r.say(ctx, wordPiece, piece); err != nil {
			return nil, err
		}
	}
	return r.say(ctx, wordReport, pieces[len(pieces)-1])
}

// showLife keeps writing, for the times when the solver has nothing to report, as in its set-up. It returns
// once the part is lost.
func (r *reporter) showLife(ctx context.Context, interval time.Duration) {
	for sleep(ctx, interval) {
		if _, err := r.say(ctx, wordPiece, nil); err != nil {
			return
		}
	}
}

// say writes a turn and returns what the holder grants. It waits for as long as the holder is alive.
func (r *reporter) say(ctx context.Context, word string, data []byte) ([]byte, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	own, l := turn{word, r.name, data}, r.ledger
	if r.done || l.write(ctx, own) != nil {
		r.done = true
		return nil, errDismissed
	}
	next, err := l.await(ctx, own, l.agreed().Lease)
	for errors.Is(err, errSilent) && l.held(ctx, r.job) {
		next, err = l.await(ctx, own, l.agreed().Lease)
	}
	if err != nil || next.word != wordGrant || next.helper != r.name {
		r.done = true
		return nil, errDismissed
	}
	return next.data, nil
}

// leave saves the holder the wait for a lease. The holder then closes the part, its item included.
func (r *reporter) leave(ctx context.Context) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if !r.done {
		_ = r.ledger.write(ctx, turn{word: wordLeave, helper: r.name}) // silence says the same
	}
	r.done = true
}
