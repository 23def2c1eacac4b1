package server

import (
	"context"
	"errors"
	"testing"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/health/grpc_health_v1"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/server/internal/sample"
)

func (n *node) drainBriefly() {
	ctx, cancel := context.WithTimeout(n.t.Context(), 50*time.Millisecond)
	defer cancel()
	if err := n.Shutdown(ctx); !errors.Is(err, context.DeadlineExceeded) {
		n.t.Errorf("got %v", err)
	}
}

func TestSolveThatOutlastsTheDrainGetsItsBestPoint(t *testing.T) {
	n := start(t, Config{})
	var result *permoptv1.Result
	drained := make(chan struct{})
	begun := false
	for event, err := range n.dial().Solve(t.Context(), sample.Layout(40, 1)) {
		expectCode(t, err, codes.OK)
		result = event.GetResult()
		if event.GetSolutions() != nil && !begun {
			begun = true
			go func() {
				defer close(drained)
				n.drainBriefly()
			}()
		}
	}
	<-drained
	if result.GetLimit() != permoptv1.Limit_LIMIT_CANCELLED || result.GetBest() == nil {
		t.Errorf("got %v", result)
	}
}

func TestShutdownDoesNotWaitForAStuckSearch(t *testing.T) {
	n := start(t, Config{Jobs: &JobConfig{DataDir: t.TempDir()}})
	defer func() {
		for range 2 {
			unstick <- struct{}{}
		}
	}()
	c := n.dial()
	submit(t, c, seeded(seedStuck))
	failed := make(chan error)
	go func() { failed <- solveError(t, c, seeded(seedStuck)) }()
	n.awaitLoad(2, 0)
	n.drainBriefly()
	expectCode(t, <-failed, codes.Unavailable)
}

// The tree looks at each of 200,000 siblings of a node, and each look takes a pass over the values.
func TestCountOfTheLargestSignedDomainKeepsTheServersTimeLimit(t *testing.T) {
	request := sample.Sorting(100_000)
	problem := request.GetProblem()
	problem.GetDomain().GetPermutations().Signed = true
	problem.Constraints = []*permoptv1.Constraint{{Expression: problem.GetObjectives()[0].GetMinimize(), Max: new(0.0)}}
	problem.Objectives = nil
	request.Task = &permoptv1.SolveRequest_Count{Count: &permoptv1.CountTask{Method: permoptv1.Method_METHOD_BRANCH}}
	n := start(t, Config{Limits: Limits{Time: time.Second}})
	ctx, cancel := context.WithTimeout(t.Context(), sample.Timeout/2)
	defer cancel()
	if result := sample.Result(t, n.dial().Solve(ctx, request)); result.GetLimit() != permoptv1.Limit_LIMIT_TIME {
		t.Errorf("got %.200v", result)
	}
	n.awaitLoad(0, 0)
	expectCode(t, n.Shutdown(ctx), codes.OK)
}

func TestHealthWatchNeedsNoTokenAndEndsWithTheDrain(t *testing.T) {
	n := start(t, Config{Tokens: map[string]string{"secret": "planning"}})
	watch := sample.Must(grpc_health_v1.NewHealthClient(n.dial().Conn()).Watch(t.Context(), nil))
	first := sample.Must(watch.Recv())
	ctx, cancel := context.WithTimeout(t.Context(), sample.Timeout)
	defer cancel()
	expectCode(t, n.Shutdown(ctx), codes.OK)
	second := sample.Must(watch.Recv())
	if first.GetStatus() != grpc_health_v1.HealthCheckResponse_SERVING || second.GetStatus() != grpc_health_v1.HealthCheckResponse_NOT_SERVING {
		t.Errorf("got %v, then %v", first, second)
	}
	_, err := watch.Recv()
	expectCode(t, err, codes.Unavailable)
}
