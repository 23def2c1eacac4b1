package jobs

import (
	"context"
	"math"
	"strconv"
	"time"

	"google.golang.org/protobuf/types/known/durationpb"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

// A checkpoint is what a job's events have told so far, over all attempts.
type checkpoint struct {
	Elapsed   time.Duration `json:"elapsed,omitempty"`
	Nodes     int64         `json:"nodes,omitempty"`
	Bound     *float64      `json:"bound,omitempty"`
	BestEvent uint64        `json:"bestEvent,omitempty"` // the sequence number of the best point's event
	BestValue float64       `json:"bestValue,omitempty"`
	Listed    int64         `json:"listed,omitempty"`  // final solutions of the latest attempt
	Counted   string        `json:"counted,omitempty"` // from the latest progress
}

// absorb notes an event that is to get that sequence number. It reports whether the event is news:
// an attempt that starts again may find bounds and points that an earlier one has beaten.
func (c *checkpoint) absorb(event *permoptv1.Event, sequence uint64, asked *spec) bool {
	c.Elapsed = event.GetElapsed().AsDuration()
	switch kind := event.GetKind().(type) {
	case *permoptv1.Event_Bound:
		bound := kind.Bound.GetValue()
		if math.IsInf(bound, 0) || c.Bound != nil && asked.Sense*bound <= asked.Sense**c.Bound {
			return false
		}
		c.Bound = &bound
	case *permoptv1.Event_Progress:
		c.Nodes, c.Counted = kind.Progress.GetNodes(), kind.Progress.GetCount()
	case *permoptv1.Event_Attempt:
		c.Listed, c.Counted = 0, ""
	case *permoptv1.Event_Solutions:
		items := kind.Solutions.GetItems()
		if kind.Solutions.GetFinal() {
			c.Listed += int64(len(items))
		} else if asked.Task == "solve" && len(items) > 0 {
			// A tie is news: exact values beyond 2⁵³ can differ and still round to one double.
			value := objective(items[len(items)-1])
			if c.BestEvent != 0 && asked.Sense*value > asked.Sense*c.BestValue {
				return false
			}
			c.BestEvent, c.BestValue = sequence, value
		}
	}
	return true
}

// objective returns 0 for a problem that has none.
func objective(s *permoptv1.Solution) float64 {
	if len(s.GetObjectives()) == 0 {
		return 0
	}
	return s.GetObjectives()[0]
}

// best returns the best point in the log, or nil.
func (s *Store) best(ctx context.Context, j *job) (*permoptv1.Solution, error) {
	sequence := j.head.State.BestEvent
	if sequence == 0 {
		return nil, nil
	}
	revision, err := s.seek(ctx, j, sequence-1)
	for err == nil {
		var entry *record
		if entry, err = s.read(ctx, j.subject("log"), revision+1); err != nil {
			break
		}
		revision = entry.revision
		if entry.State.Sequence < sequence {
			continue
		}
		event, err := s.event(ctx, j.key, entry)
		if items := event.GetSolutions().GetItems(); len(items) > 0 {
			return items[len(items)-1], err
		}
		return nil, err
	}
	return nil, err
}

// complete adds what the log knows to the result of a run that was stopped. A run that was stopped
// while it was set up knows nothing.
func (s *Store) complete(ctx context.Context, j *job, result *permoptv1.Result) (err error) {
	known, sense, changed := j.head.State.checkpoint, j.first.Spec.Sense, false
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

// conclude finishes a job with no more than its log knows.
func (s *Store) conclude(ctx context.Context, j *job, phase permoptv1.JobState, limit permoptv1.Limit, failure string) error {
	known := j.head.State.checkpoint
	return s.finish(ctx, j, phase, &permoptv1.Event{
		Elapsed: durationpb.New(known.Elapsed),
		Kind: &permoptv1.Event_Result{Result: &permoptv1.Result{
			Status:     permoptv1.Status_STATUS_UNKNOWN,
			Limit:      limit,
			Error:      failure,
			Statistics: &permoptv1.Statistics{Nodes: known.Nodes},
		}},
	})
}

// finish writes a job's last entry.
func (s *Store) finish(ctx context.Context, j *job, phase permoptv1.JobState, last *permoptv1.Event) error {
	result := last.GetResult()
	if result.Status == permoptv1.Status_STATUS_UNKNOWN || result.Status == permoptv1.Status_STATUS_FEASIBLE {
		if err := s.complete(ctx, j, result); err != nil {
			return err
		}
	}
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
