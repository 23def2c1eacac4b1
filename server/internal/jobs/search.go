package jobs

import (
	"context"
	"errors"

	"google.golang.org/protobuf/proto"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/server/internal/wire"
	"github.com/permopt/permopt/solver"
)

// A search saves this many checkpoints in the time of a lease.
const checkpointsPerLease = 2

// search runs the solver from a checkpoint, or for nil from the start, and stores what it tells.
func (a *attempt) search(ctx, search context.Context, request solver.Request, saved []byte) (solver.Result, error) {
	if now := a.job.head.State; now.Attempts > 1 {
		takeover := &permoptv1.Attempt{Number: now.Attempts, ResendsFinal: now.Listed > 0 && a.ahead == nil}
		if err := a.record(ctx, &permoptv1.Event{Kind: &permoptv1.Event_Attempt{Attempt: takeover}}); err != nil {
			return solver.Result{}, err
		}
	}
	request.Frontier = solver.Lead(saved, a.agreed().Lease/checkpointsPerLease)
	defer func() { a.crew.disband() }()
	result, err := a.Solve(search, request, func(event solver.Event) error {
		if event.Checkpoint == nil {
			return a.record(ctx, wire.Event(event))
		}
		if err := a.spread(ctx, request); err != nil {
			return err
		}
		return a.save(ctx, event.Checkpoint.Data)
	})
	if err != nil {
		return result, err
	}
	return result, a.noteWorkers(ctx)
}

// progressShare thins the progress of a long job to one event in this share of its age, so that
// a week takes some 5,000 entries and not 600,000. It starts to bite after ten minutes.
const progressShare = 600

// record stores an event that is news. Without room it drops what the result will supersede.
func (a *attempt) record(ctx context.Context, event *permoptv1.Event) error {
	next := a.job.head.State
	if !a.ahead.sift(event.GetSolutions(), next.Listed) || !next.absorb(a.continued(event), next.Sequence+1, a.job.first.Spec) {
		return nil
	}
	if event.GetProgress() != nil {
		if next.Elapsed-a.lastProgress < next.Elapsed/progressShare {
			return nil
		}
		a.lastProgress = next.Elapsed
	}
	write := func() error { return a.append(ctx, a.job, next, event) }
	if event.GetAttempt() != nil {
		if a.ahead == nil {
			next.Lineage = a.holder
		}
		return a.persist(ctx, write)
	}
	err := a.roomForEvent(ctx, a.job, proto.Size(event))
	if err == nil {
		err = write()
	}
	if errors.Is(err, ErrStoreFull) && !event.GetSolutions().GetFinal() {
		return nil
	}
	return err
}
