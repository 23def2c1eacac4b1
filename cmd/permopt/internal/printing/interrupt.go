package printing

import (
	"context"
	"math"
	"math/big"
	"strconv"
	"time"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/durationpb"

	"github.com/permopt/permopt/cmd/permopt/internal/layout"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

// UntilInterrupted passes events on. Cancelling ctx cuts a remote call before the server's result
// can arrive, so it then ends the stream with a result of its own, from what the events have told.
func UntilInterrupted(ctx context.Context, events Stream) Stream {
	return func(yield func(*permoptv1.Event, error) bool) {
		var known Standing
		start := time.Now()
		for event, err := range events {
			if err != nil && ctx.Err() != nil {
				break
			}
			known.update(event)
			if !yield(event, err) || err != nil || event.GetResult() != nil {
				return
			}
		}
		if ctx.Err() != nil {
			yield(&permoptv1.Event{
				Sequence: known.sequence + 1,
				Elapsed:  durationpb.New(time.Since(start)),
				Kind:     &permoptv1.Event_Result{Result: known.cancelled()},
			}, nil)
		}
	}
}

// A Standing is what the events so far have told.
type Standing struct {
	sequence uint64
	Best     *permoptv1.Solution
	bound    *float64
	progress *permoptv1.Progress
	listed   int64 // final solutions
}

func (s *Standing) update(event *permoptv1.Event) {
	s.sequence = event.GetSequence()
	switch kind := event.GetKind().(type) {
	case *permoptv1.Event_Bound:
		s.bound = proto.Float64(kind.Bound.GetValue())
	case *permoptv1.Event_Progress:
		s.progress = kind.Progress
	case *permoptv1.Event_Attempt:
		if kind.Attempt.GetResendsFinal() {
			s.listed = 0
		}
	case *permoptv1.Event_Solutions:
		if items := kind.Solutions.GetItems(); kind.Solutions.GetFinal() {
			s.listed += int64(len(items))
		} else if len(items) > 0 && len(items[0].GetObjectives()) < 2 {
			s.Best = items[len(items)-1]
		}
	}
}

// count is the number of points listed or else counted, or "" for none. The server may have listed
// more than have arrived, so its own count serves only where nothing is listed.
func (s *Standing) count() string {
	if s.listed > 0 {
		return strconv.FormatInt(s.listed, 10)
	}
	return s.progress.GetCount()
}

// gap is |best − bound| of their decimal spellings, so that 0.3 − 0.1 is 0.2.
func (s *Standing) gap() *float64 {
	if s.bound == nil || len(s.Best.GetObjectives()) != 1 {
		return nil
	}
	best, ok1 := new(big.Rat).SetString(layout.Number(s.Best.GetObjectives()[0]))
	bound, ok2 := new(big.Rat).SetString(layout.Number(*s.bound))
	if !ok1 || !ok2 {
		return nil
	}
	gap, _ := best.Sub(best, bound).Float64()
	return proto.Float64(math.Abs(gap))
}

func (s *Standing) cancelled() *permoptv1.Result {
	result := &permoptv1.Result{
		Status:     permoptv1.Status_STATUS_UNKNOWN,
		Limit:      permoptv1.Limit_LIMIT_CANCELLED,
		Best:       s.Best,
		Bound:      s.bound,
		Gap:        s.gap(),
		Count:      s.count(),
		Statistics: &permoptv1.Statistics{Nodes: s.progress.GetNodes()},
	}
	if s.Best != nil || s.count() != "" {
		result.Status = permoptv1.Status_STATUS_FEASIBLE
	}
	return result
}
