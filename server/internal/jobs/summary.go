package jobs

import (
	"context"
	"math"
	"time"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

// A summary is what a job's events have told so far, over all attempts.
type summary struct {
	Elapsed   time.Duration `json:"elapsed,omitempty"`
	Nodes     int64         `json:"nodes,omitempty"`
	Bound     *float64      `json:"bound,omitempty"`
	BestEvent uint64        `json:"bestEvent,omitempty"` // the sequence number of the best point's event
	BestValue float64       `json:"bestValue,omitempty"`
	Listed    int64         `json:"listed,omitempty"`  // final solutions since they last began
	Counted   string        `json:"counted,omitempty"` // from the latest progress
}

// absorb notes an event that is to get that sequence number. It reports whether the event is news:
// an attempt that starts again may find bounds and points that an earlier one has beaten.
func (c *summary) absorb(event *permoptv1.Event, sequence uint64, asked *spec) bool {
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
		if kind.Attempt.GetResendsFinal() {
			c.Listed, c.Counted = 0, ""
		}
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
