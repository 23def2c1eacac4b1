package jobs

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"github.com/nats-io/nats.go/jetstream"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/solver"
)

// checkpoints is the subject of the job's latest checkpoint: a record of the solver's frontier. It is
// not part of the log, but is fenced like an entry.
func (k key) checkpoints() string { return k.subject("tree.last") }

// save replaces the job's checkpoint, unless there is no room for it.
func (a *attempt) save(ctx context.Context, frontier []byte) error {
	if _, err := a.room(ctx, shareForEvents, len(frontier)); err != nil {
		return ignoreFull(err)
	}
	saved, err := a.pack(ctx, a.job.key, frontier, chunkBytes)
	if err != nil {
		return ignoreFull(err)
	}
	saved.State = a.job.head.State
	if a.ahead != nil {
		saved.Ahead = a.ahead.stretches
	}
	data, err := saved.encode()
	if err != nil {
		return err
	}
	err = a.retry(ctx, func(ctx context.Context) (err error) {
		saved.revision, err = a.publish(ctx, a.job.checkpoints(), data, a.job.records(), a.job.head.revision)
		if errors.Is(err, errConflict) {
			return final{err}
		}
		return err
	})
	if err != nil {
		a.discard(ctx, a.job.key, saved)
		return ignoreFull(err)
	}
	a.dropCheckpoints(ctx, saved.revision)
	a.checkpoint = saved
	return nil
}

func ignoreFull(err error) error {
	if errors.Is(err, ErrStoreFull) {
		return nil
	}
	return err
}

// dropCheckpoints frees those before a revision. What it misses goes with the next, or with the job.
func (a *attempt) dropCheckpoints(ctx context.Context, before uint64) {
	if a.checkpoint == nil {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, tryTimeout)
	defer cancel()
	_ = a.jobs.Purge(ctx, jetstream.WithPurgeSubject(a.job.checkpoints()), jetstream.WithPurgeSequence(before))
	a.discard(ctx, a.job.key, a.checkpoint)
}

// forget frees the checkpoint once the job has finished.
func (a *attempt) forget(ctx context.Context) {
	if a.job.head.State.finished() {
		a.dropCheckpoints(ctx, a.job.head.revision)
	}
}

// A stretch is the entries of a log after one revision and up to another.
type stretch struct{ After, Last uint64 }

// recall returns the frontier that an earlier attempt has saved, or nil.
//
// An enumeration writes its points as they come, so the log is ahead of the checkpoint by some that the
// search will find again. Those are read back, to be left out. Later checkpoints name the same entries,
// since nothing tells when the search has passed them all.
func (a *attempt) recall(ctx context.Context, task solver.Task) (frontier []byte, err error) {
	if a.job.head.State.Attempts == 1 {
		return nil, nil
	}
	saved, err := a.read(ctx, a.job.checkpoints(), 0)
	if err == nil {
		a.checkpoint = saved
		frontier, err = a.content(ctx, a.job.key, saved)
	}
	if errors.Is(err, ErrNotFound) || errors.Is(err, ErrDamaged) || errors.Is(err, ErrNewerFormat) {
		return nil, nil
	}
	listing, lists := task.(solver.Enumerate)
	switch {
	case err != nil || !lists:
		return frontier, err
	case saved.State.Lineage != a.job.head.State.Lineage:
		return nil, nil
	}
	a.ahead = &repeats{
		stretches: append(saved.Ahead, stretch{saved.revision, a.job.head.revision}),
		points:    map[pointKey]struct{}{},
		limit:     listing.Limit,
	}
	for _, entries := range a.ahead.stretches {
		if err := a.readRepeats(ctx, entries); err != nil {
			return nil, err
		}
	}
	return frontier, nil
}

func (a *attempt) readRepeats(ctx context.Context, entries stretch) error {
	for revision := entries.After; revision < entries.Last; {
		entry, err := a.read(ctx, a.job.subject("log"), revision+1)
		if errors.Is(err, ErrNotFound) {
			return a.missing(ctx, a.job.key, a.job.first.revision)
		}
		if err != nil {
			return err
		}
		event, err := a.event(ctx, a.job.key, entry)
		if err != nil {
			return err
		}
		for _, item := range event.GetSolutions().GetItems() {
			a.ahead.points[keyOfPoint(item)] = struct{}{}
		}
		revision = entry.revision
	}
	return nil
}

// repeats are the points of an enumeration that are in the log, and perhaps still ahead of the search.
type repeats struct {
	stretches []stretch
	points    map[pointKey]struct{}
	limit     int64 // on all points; 0 for none
}

// A pointKey is 128 bits of a point's SHA-256.
type pointKey [16]byte

func keyOfPoint(s *permoptv1.Solution) pointKey {
	data := make([]byte, 0, 8*len(s.GetPoint()))
	for _, value := range s.GetPoint() {
		data = binary.LittleEndian.AppendUint64(data, math.Float64bits(value))
	}
	sum := sha256.Sum256(data)
	return pointKey(sum[:])
}

// sift drops the repeats from a batch, and what passes the limit after so many listed points. It reports
// whether the batch's event is still wanted. Either may be nil.
func (r *repeats) sift(batch *permoptv1.Solutions, listed int64) bool {
	if r == nil || batch == nil {
		return true
	}
	if len(r.points) > 0 {
		batch.Items = slices.DeleteFunc(batch.Items, func(s *permoptv1.Solution) bool {
			_, repeated := r.points[keyOfPoint(s)]
			return repeated
		})
	}
	if r.limit > 0 {
		batch.Items = batch.Items[:min(int64(len(batch.Items)), r.limit-listed)]
	}
	return len(batch.Items) > 0
}
