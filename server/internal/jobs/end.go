package jobs

import (
	"context"
	"errors"
	"strings"
	"time"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

// handBack returns the job to the queue. This does not count as a loss.
func (a *attempt) handBack(ctx context.Context, last *permoptv1.Event) error {
	next := a.job.head.State
	next.Phase, next.Holder = permoptv1.JobState_JOB_STATE_QUEUED, ""
	next.Elapsed, next.Nodes = last.GetElapsed().AsDuration(), last.GetResult().GetStatistics().GetNodes()
	if err := a.append(ctx, a.job, next, nil); err != nil {
		return err
	}
	a.Log.InfoContext(ctx, "job handed back", "job", a.job.id)
	return errDraining
}

// fail finishes the job for a reason that another attempt would meet too. An attempt that has lost
// the job, or is being dropped, has no say.
func (a *attempt) fail(ctx context.Context, reason error) error {
	if ctx.Err() != nil || errors.Is(reason, errConflict) || errors.Is(reason, ErrNotFound) || errors.Is(reason, ErrNewerFormat) {
		return reason
	}
	a.Log.ErrorContext(ctx, "job failed", "job", a.job.id, "error", reason)
	text, _, _ := strings.Cut(reason.Error(), "\n") // the stack of a panic is for the log
	return a.end(ctx, permoptv1.JobState_JOB_STATE_FAILED, a.job.lastWord(permoptv1.Limit_LIMIT_UNSPECIFIED, text))
}

// A result that does not fit the store waits this many leases for room.
const resultLeases = 2

// end writes the result. If no room comes for it, the job fails with as much as fits its reserve.
func (a *attempt) end(ctx context.Context, phase permoptv1.JobState, last *permoptv1.Event) error {
	defer a.forget(ctx)
	deadline := time.Now().Add(resultLeases * a.agreed().Lease)
	return a.persist(ctx, func() error {
		if time.Now().After(deadline) {
			return a.finishBriefly(ctx, a.job, permoptv1.JobState_JOB_STATE_FAILED, last)
		}
		return a.finish(ctx, a.job, phase, last)
	})
}

// persist repeats a write that cannot be left out until the store has room for it.
func (a *attempt) persist(ctx context.Context, write func() error) error {
	for {
		err := write()
		if !errors.Is(err, ErrStoreFull) || !sleep(ctx, min(time.Second, a.agreed().Lease/2)) {
			return err
		}
		a.Noticed(Retry)
		a.warnings.Do(func() { a.Log.WarnContext(ctx, "job waits for room in the store", "job", a.job.id, "error", err) })
	}
}
