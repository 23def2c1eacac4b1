package server

import (
	"context"
	"net"
	"testing"

	"go.uber.org/goleak"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/client"
	"github.com/permopt/permopt/server/internal/sample"
	"github.com/permopt/permopt/solver"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// A node is a server on loopback.
type node struct {
	*Server
	t       *testing.T
	address string
}

// The seeds by which a request tells the stand-in what to do. Any other goes to the solver.
const (
	seedHang = iota + 1000
	seedPanic
	seedFlood
	seedStuck
)

// unstick ends one search that ignores its context.
var unstick = make(chan struct{})

func standIn(ctx context.Context, r solver.Request, emit func(solver.Event) error) (solver.Result, error) {
	switch r.Options.Seed {
	case seedHang:
		err := emit(solver.Event{Bound: &solver.Bound{Value: 1}})
		<-ctx.Done()
		return solver.Result{Status: solver.StatusUnknown, Limit: solver.LimitCancelled}, err
	case seedStuck:
		<-unstick
	case seedPanic:
		panic("boom")
	case seedFlood:
		batch := solver.Event{Solutions: &solver.Solutions{Final: true, Items: []solver.Solution{{Point: make([]float64, 100_000)}}}}
		for {
			if err := emit(batch); err != nil {
				return solver.Result{}, err
			}
		}
	}
	return solver.Solve(ctx, r, emit)
}

func seeded(seed uint64) *permoptv1.SolveRequest {
	request := sample.Sorting(3)
	request.Options = &permoptv1.Options{Seed: seed}
	return request
}

func start(t *testing.T, config Config) *node {
	t.Helper()
	s, err := newServer(t.Context(), config, standIn)
	if err != nil {
		t.Fatal(err)
	}
	listener := sample.Must(net.Listen("tcp", "127.0.0.1:0"))
	served := make(chan error, 1)
	go func() { served <- s.Serve(listener) }()
	t.Cleanup(func() {
		_ = s.Shutdown(t.Context()) // has ended, so nothing is waited for
		if err := <-served; err != nil {
			t.Error(err)
		}
	})
	return &node{Server: s, t: t, address: listener.Addr().String()}
}

func (n *node) dial(options ...client.Option) *client.Client {
	c := sample.Must(client.Dial(n.address, options...))
	n.t.Cleanup(func() { c.Close() })
	return c
}

func (n *node) awaitLoad(busy, waiting int) {
	n.t.Helper()
	sample.Eventually(n.t, "the pool has its load", func() bool {
		b, w := n.pool.Load()
		return b == busy && w == waiting
	})
}

// occupy makes a call in the background, and returns the function that leaves it.
func occupy(t *testing.T, c *client.Client, request *permoptv1.SolveRequest) (leave func()) {
	ctx, leave := context.WithCancel(t.Context())
	go sample.Collect(c.Solve(ctx, request)) //nolint:errcheck // ends by being cancelled
	return leave
}

func solveError(t *testing.T, c *client.Client, request *permoptv1.SolveRequest) error {
	_, err := sample.Collect(c.Solve(t.Context(), request))
	return err
}

func submit(t *testing.T, c *client.Client, request *permoptv1.SolveRequest) string {
	t.Helper()
	job, err := c.CreateJob(t.Context(), &permoptv1.CreateJobRequest{Request: request})
	if err != nil {
		t.Fatal(err)
	}
	return job.GetId()
}

func expectCode(t *testing.T, err error, want codes.Code) {
	t.Helper()
	if status.Code(err) != want {
		t.Fatalf("got %v, want %v", err, want)
	}
}
