package jobs

import (
	"context"
	"errors"
	"math"
	"strconv"
	"time"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/durationpb"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

// complete adds what the log knows to the result of a run that was stopped. A run that was stopped
// while it was set up knows nothing.
func (s *Store) complete(ctx context.Context, j *job, result *permoptv1.Result) (err error) {
	known, sense, changed := j.head.State.summary, j.first.Spec.Sense, false
	if result.Best == nil && known.BestEvent != 0 {
		if result.Best, err = s.best(ctx, j); err != nil {
			return err
		}
		changed = true
	}
	if known.Bound != nil && (result.Bound == nil || sense**known.Bound > sense**result.Bound) {
		result.Bound, result.Multipliers, changed = known.Bound, nil, true
	}
	if changed && result.Best != nil && result.Bound != nil {
		result.Gap = new(math.Abs(objective(result.Best) - *result.Bound))
	}
	if result.Count == "" {
		result.Count = known.Counted
		if known.Listed > 0 || j.first.Spec.Task == "enumerate" {
			result.Count = strconv.FormatInt(known.Listed, 10)
		}
	}
	if result.Best != nil || known.Listed > 0 || known.Counted != "" {
		result.Status = permoptv1.Status_STATUS_FEASIBLE
	}
	return nil
}

// lastWord returns a result for [Store.finish] to fill in from the log.
func (j *job) lastWord(limit permoptv1.Limit, failure string) *permoptv1.Event {
	known := j.head.State.summary
	return &permoptv1.Event{
		Elapsed: durationpb.New(known.Elapsed),
		Kind: &permoptv1.Event_Result{Result: &permoptv1.Result{
			Status:     permoptv1.Status_STATUS_UNKNOWN,
			Limit:      limit,
			Error:      failure,
			Statistics: &permoptv1.Statistics{Nodes: known.Nodes},
		}},
	}
}

// conclude finishes a cancelled job with no more than its log knows.
func (s *Store) conclude(ctx context.Context, j *job) error {
	const cancelled = permoptv1.JobState_JOB_STATE_CANCELLED
	last := j.lastWord(permoptv1.Limit_LIMIT_CANCELLED, "")
	err := s.finish(ctx, j, cancelled, last)
	if errors.Is(err, ErrStoreFull) {
		return s.finishBriefly(ctx, j, cancelled, last)
	}
	return err
}

// finish writes a job's last entry. It fails with ErrStoreFull if that would take the reserves of others.
func (s *Store) finish(ctx context.Context, j *job, phase permoptv1.JobState, last *permoptv1.Event) error {
	result := last.GetResult()
	if result.Status == permoptv1.Status_STATUS_UNKNOWN || result.Status == permoptv1.Status_STATUS_FEASIBLE {
		if err := s.complete(ctx, j, result); err != nil {
			return err
		}
	}
	if size := proto.Size(last); size > briefResult {
		if _, err := s.room(ctx, shareForResults, size); err != nil {
			return err
		}
	}
	return s.seal(ctx, j, phase, last)
}

// finishBriefly is finish without the parts of the result that grow with the problem.
func (s *Store) finishBriefly(ctx context.Context, j *job, phase permoptv1.JobState, last *permoptv1.Event) error {
	whole := last.GetResult()
	brief := &permoptv1.Result{
		Status: whole.Status, Limit: whole.Limit, Bound: whole.Bound, Gap: whole.Gap, Exact: whole.Exact,
		Error: "the job store had no room for the whole result",
	}
	if whole.Best != nil {
		brief.Best = &permoptv1.Solution{Objectives: whole.Best.GetObjectives()}
	}
	if len(whole.Count) <= briefResult/2 {
		brief.Count = whole.Count
	}
	return s.seal(ctx, j, phase, &permoptv1.Event{Elapsed: last.Elapsed, Kind: &permoptv1.Event_Result{Result: brief}})
}

func (s *Store) seal(ctx context.Context, j *job, phase permoptv1.JobState, last *permoptv1.Event) error {
	result := last.GetResult()
	next := j.head.State
	next.Phase, next.Holder, next.Finished = phase, "", time.Now().UTC()
	if err := s.append(ctx, j, next, last); err != nil {
		return err
	}
	s.Log.InfoContext(ctx, "job finished", "job", j.id, "state", phase.String(), "status", result.Status.String(),
		"attempts", next.Attempts, "error", result.Error)
	s.Finished(phase)
	return nil
}
