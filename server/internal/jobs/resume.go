package jobs

import (
	"context"
	"strconv"

	"google.golang.org/protobuf/types/known/durationpb"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/server/internal/wire"
	"github.com/permopt/permopt/solver"
)

// resume returns the job's request, set to go on from the best point and the bound with what is
// left of its limits. If nothing is left of one, it returns that limit.
func (a *attempt) resume(ctx context.Context) (request solver.Request, spent permoptv1.Limit, err error) {
	if request, err = a.request(ctx, a.job); err != nil {
		return request, spent, err
	}
	if task, ok := request.Task.(solver.Optimize); ok {
		best, err := a.best(ctx, a.job)
		if err != nil {
			return request, spent, err
		}
		task.ProvenBound = a.before.Bound
		if best != nil {
			task.Hint = best.GetPoint()
		}
		request.Task = task
	}
	request.Options = a.Lower(request.Options)
	if !deduct(&request.Options.TimeLimit, a.before.Elapsed) {
		spent = permoptv1.Limit_LIMIT_TIME
	} else if !deduct(&request.Options.NodeLimit, a.before.Nodes) {
		spent = permoptv1.Limit_LIMIT_NODES
	}
	return request, spent, nil
}

func (s *Store) request(ctx context.Context, j *job) (solver.Request, error) {
	message := &permoptv1.SolveRequest{}
	if err := s.unpack(ctx, j.key, j.first, message); err != nil {
		return solver.Request{}, err
	}
	return wire.Request(message)
}

// deduct lowers a limit, unless it is 0 for none, and reports whether anything is left.
func deduct[T ~int64](limit *T, used T) bool {
	if *limit == 0 {
		return true
	}
	*limit -= used
	return *limit > 0
}

// continued adds the time, the nodes and the points of earlier attempts to an event.
func (a *attempt) continued(event *permoptv1.Event) *permoptv1.Event {
	event.Elapsed = durationpb.New(a.before.Elapsed + event.GetElapsed().AsDuration())
	if progress := event.GetProgress(); progress != nil {
		progress.Nodes += a.before.Nodes
	}
	if statistics := event.GetResult().GetStatistics(); statistics != nil {
		statistics.Nodes += a.before.Nodes
	}
	if a.ahead != nil { // the log may have points that the search has not come to again
		listed := strconv.FormatInt(a.job.head.State.Listed, 10)
		if progress := event.GetProgress(); progress != nil && listed != "0" {
			progress.Count = listed
		}
		if result := event.GetResult(); result != nil {
			result.Count = listed
		}
	}
	return event
}
