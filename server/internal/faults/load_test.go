//go:build linux

package faults

import (
	"context"
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/durationpb"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/client"
	"github.com/permopt/permopt/server/internal/sample"
)

// A kind is a request, with the check of a stream that answers it.
type kind struct {
	request *permoptv1.SolveRequest
	spread  int32
	check   func(events []*permoptv1.Event, result *permoptv1.Result) bool
}

// proof must end in the optimum that an undisturbed run finds, with no bound above it on the way.
func proof(t *testing.T, c *client.Client, request *permoptv1.SolveRequest) kind {
	optimum := sample.Result(t, c.Solve(t.Context(), request)).GetBound()
	return kind{request: request, check: func(events []*permoptv1.Event, result *permoptv1.Result) bool {
		return result.GetStatus() == permoptv1.Status_STATUS_OPTIMAL && result.GetBest().GetObjectives()[0] == optimum &&
			!slices.ContainsFunc(events, func(e *permoptv1.Event) bool { return e.GetBound().GetValue() > optimum })
	}}
}

// census must count or list what an undisturbed run does.
func census(t *testing.T, c *client.Client, request *permoptv1.SolveRequest) kind {
	want := sample.Must(sample.Collect(c.Solve(t.Context(), request)))
	count, points := want[len(want)-1].GetResult().GetCount(), sample.Finals(want)
	return kind{request: request, check: func(events []*permoptv1.Event, result *permoptv1.Result) bool {
		return result.GetStatus() == permoptv1.Status_STATUS_COMPLETE && result.GetCount() == count && maps.Equal(sample.Finals(events), points)
	}}
}

// timed must end at its time limit, with the best of all that its attempts have found.
func timed(limit time.Duration) kind {
	request := sample.Layout(40, 1)
	request.Options.TimeLimit = durationpb.New(limit)
	return kind{request: request, check: func(events []*permoptv1.Event, result *permoptv1.Result) bool {
		return result.GetLimit() == permoptv1.Limit_LIMIT_TIME && !slices.ContainsFunc(events, func(e *permoptv1.Event) bool {
			items := e.GetSolutions().GetItems()
			return e.GetBound().GetValue() > result.GetBound() ||
				len(items) > 0 && (result.GetBest() == nil || items[0].GetObjectives()[0] < result.GetBest().GetObjectives()[0])
		})
	}}
}

// A load is callers that each create a job, watch it to its end and check it, over and over.
type load struct {
	t                           *testing.T
	client                      *client.Client
	stopping                    atomic.Bool
	callers                     sync.WaitGroup
	watched                     sync.Map // the digest of the events, by the id of each acknowledged job
	finished, takeovers, shared atomic.Int64
}

// There are this many callers.
const callers = 4

func startLoad(t *testing.T, c *client.Client) *load {
	l := &load{t: t, client: c}
	small := []kind{proof(t, c, sample.Sorting(2000)), proof(t, c, sample.Layout(9, 1)), census(t, c, sample.Listing(7)), timed(300 * time.Millisecond)}
	spread := []kind{proof(t, c, sample.Layout(16, 1)), census(t, c, sample.Banded(12, 400, false)), census(t, c, sample.Banded(12, 400, true))}
	for i := range spread {
		spread[i].spread = 3
	}
	for caller, kinds := range [callers][]kind{small, small, small, spread} {
		l.callers.Go(func() {
			for turn := caller; !l.stopping.Load() && !t.Failed(); turn++ {
				if err := l.runJob(kinds[turn%len(kinds)]); err != nil {
					t.Error(err)
				}
				time.Sleep(100 * time.Millisecond)
			}
		})
	}
	t.Cleanup(l.callers.Wait)
	return l
}

func (l *load) runJob(k kind) error {
	ctx, cancel := context.WithTimeout(l.t.Context(), 3*sample.Timeout)
	defer cancel()
	job, err := l.client.CreateJob(ctx, &permoptv1.CreateJobRequest{Request: k.request, Spread: k.spread})
	if err != nil {
		return fmt.Errorf("create: %w", err)
	}
	events, err := sample.Collect(l.client.WatchJob(ctx, job.GetId(), 0))
	if err != nil {
		return fmt.Errorf("job %s: %w", job.GetId(), err)
	}
	if result := events[len(events)-1].GetResult(); !k.check(events, result) {
		return fmt.Errorf("job %s has a wrong answer: %.500v", job.GetId(), result)
	}
	if slices.ContainsFunc(events, func(e *permoptv1.Event) bool { return e.GetAttempt() != nil }) {
		l.takeovers.Add(1)
	}
	l.watched.Store(job.GetId(), digest(events))
	l.finished.Add(1)
	return nil
}

func digest(events []*permoptv1.Event) string {
	sum := sha256.New()
	for _, event := range events {
		sum.Write(sample.Must(proto.Marshal(event)))
	}
	return string(sum.Sum(nil))
}

// awaitProgress returns once a job has been created and finished since the call.
func (l *load) awaitProgress() {
	goal := l.finished.Load() + callers + 1 // more than the callers have in hand
	sample.Eventually(l.t, "jobs finish again", func() bool { return l.finished.Load() >= goal || l.t.Failed() })
}

// finish checks that the store holds just the acknowledged jobs, and replays each as it was seen.
func (l *load) finish() {
	l.stopping.Store(true)
	l.callers.Wait()
	stored := int64(0)
	for job, err := range l.client.ListJobs(l.t.Context(), nil) {
		if err != nil || l.t.Failed() {
			l.t.Fatal(err)
		}
		events, err := sample.Collect(l.client.WatchJob(l.t.Context(), job.GetId(), 0))
		if seen, _ := l.watched.Load(job.GetId()); err != nil || seen != digest(events) || job.GetLastSequence() != uint64(len(events)) {
			l.t.Errorf("job %s is not as it was watched: %v", job.GetId(), err)
		}
		stored++
		if job.GetWorkers() > 1 {
			l.shared.Add(1)
		}
	}
	if stored != l.finished.Load() {
		l.t.Errorf("%d jobs were acknowledged, and %d are stored", l.finished.Load(), stored)
	}
	l.t.Logf("%d jobs: %d were taken over, and %d ran on several workers", stored, l.takeovers.Load(), l.shared.Load())
}
