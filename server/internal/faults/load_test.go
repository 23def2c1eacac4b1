//go:build unix

package faults

import (
	"context"
	"crypto/sha256"
	"fmt"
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
	check   func(events []*permoptv1.Event, result *permoptv1.Result) bool
}

// proof must end in the optimum that an undisturbed run finds, with no bound above it on the way.
func proof(t *testing.T, c *client.Client, request *permoptv1.SolveRequest) kind {
	optimum := sample.Result(t, c.Solve(t.Context(), request)).GetBound()
	return kind{request, func(events []*permoptv1.Event, result *permoptv1.Result) bool {
		return result.GetStatus() == permoptv1.Status_STATUS_OPTIMAL && result.GetBest().GetObjectives()[0] == optimum &&
			!slices.ContainsFunc(events, func(e *permoptv1.Event) bool { return e.GetBound().GetValue() > optimum })
	}}
}

// listing must give each of the 7! points once after the last notice that they come again.
func listing() kind {
	return kind{sample.Listing(7), func(events []*permoptv1.Event, result *permoptv1.Result) bool {
		seen, count := map[[7]float64]bool{}, 0
		for _, event := range events {
			if event.GetAttempt().GetResendsFinal() {
				seen, count = map[[7]float64]bool{}, 0
			}
			for _, item := range event.GetSolutions().GetItems() {
				seen[[7]float64(item.GetPoint())], count = true, count+1
			}
		}
		return result.GetStatus() == permoptv1.Status_STATUS_COMPLETE && result.GetCount() == "5040" && count == 5040 && len(seen) == 5040
	}}
}

// timed must end at its time limit, with the best of all that its attempts have found.
func timed(limit time.Duration) kind {
	request := sample.Layout(40, 1)
	request.Options.TimeLimit = durationpb.New(limit)
	return kind{request, func(events []*permoptv1.Event, result *permoptv1.Result) bool {
		return result.GetLimit() == permoptv1.Limit_LIMIT_TIME && !slices.ContainsFunc(events, func(e *permoptv1.Event) bool {
			items := e.GetSolutions().GetItems()
			return e.GetBound().GetValue() > result.GetBound() ||
				len(items) > 0 && (result.GetBest() == nil || items[0].GetObjectives()[0] < result.GetBest().GetObjectives()[0])
		})
	}}
}

// A load is callers that each create a job, watch it to its end and check it, over and over.
type load struct {
	t                   *testing.T
	client              *client.Client
	stopping            atomic.Bool
	callers             sync.WaitGroup
	watched             sync.Map // the digest of the events, by the id of each acknowledged job
	finished, takeovers atomic.Int64
}

func startLoad(t *testing.T, c *client.Client) *load {
	l := &load{t: t, client: c}
	for _, k := range []kind{proof(t, c, sample.Sorting(2000)), proof(t, c, sample.Layout(9, 1)), listing(), timed(300 * time.Millisecond)} {
		l.callers.Go(func() {
			for ; !l.stopping.Load() && !t.Failed(); time.Sleep(100 * time.Millisecond) {
				if err := l.runJob(k); err != nil {
					t.Error(err)
				}
			}
		})
	}
	t.Cleanup(l.callers.Wait)
	return l
}

func (l *load) runJob(k kind) error {
	ctx, cancel := context.WithTimeout(l.t.Context(), 3*sample.Timeout)
	defer cancel()
	job, err := l.client.CreateJob(ctx, &permoptv1.CreateJobRequest{Request: k.request})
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
	goal := l.finished.Load() + 5 // more than the callers have in hand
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
	}
	if stored != l.finished.Load() {
		l.t.Errorf("%d jobs were acknowledged, and %d are stored", l.finished.Load(), stored)
	}
	l.t.Logf("%d kills, %d jobs, %d of them taken over", *kills, stored, l.takeovers.Load())
}
