package server

import (
	"context"
	"log/slog"
	"runtime"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/client"
	"github.com/permopt/permopt/server/internal/sample"
)

func liveBytes() int64 {
	runtime.GC()
	runtime.GC() // the first only moves what is in pools aside
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func TestClientThatNeverReadsLeavesLittleBehind(t *testing.T) {
	const calls = 100 // each leaves 1.6 MB
	var log sample.Log
	n := start(t, Config{Limits: Limits{Workers: calls, Stall: 2 * time.Second}, Logger: slog.New(slog.NewTextHandler(&log, nil))})
	deaf := permoptv1.NewSolverServiceClient(n.dial(client.WithDialOptions(grpc.WithStaticStreamWindowSize(1 << 16))).Conn())
	before := liveBytes()
	closed := func() bool { return log.Has("does not read") }
	// One at a time: on a busy machine, calls that all start at once are cut off before they have sent anything.
	for made := 0; made < calls && !closed(); made++ {
		if stream, err := deaf.Solve(t.Context(), seeded(seedFlood)); err == nil {
			_, _ = stream.Header() // comes with the first answer, or fails with the connection
		}
	}
	sample.Eventually(t, "the connection is closed", closed)
	n.awaitLoad(0, 0)
	sample.Eventually(t, "the memory is free", func() bool { return liveBytes()-before < maxUnread })
}

func TestRefusedCallsHoldNoMemoryAndAreLogged(t *testing.T) {
	const calls = 4000 // each held 500 bytes until its deadline
	var log sample.Log
	n := start(t, Config{
		Tokens: map[string]string{"secret": "planning"}, Limits: Limits{Rate: 10},
		Jobs: &JobConfig{DataDir: t.TempDir()}, Logger: slog.New(slog.NewTextHandler(&log, nil)),
	})
	stranger := n.dial(client.WithToken("guess"))
	ctx, cancel := context.WithTimeout(t.Context(), time.Hour)
	defer cancel()
	seen := map[codes.Code]int{}
	knock := func(times int) {
		for range times {
			_, err := stranger.GetJob(ctx, &permoptv1.GetJobRequest{})
			seen[status.Code(err)]++
		}
	}
	knock(100)
	before := liveBytes()
	knock(calls)
	if grown := liveBytes() - before; grown > calls*200 {
		t.Errorf("%d bytes are held", grown)
	}
	lines := strings.Count(log.String(), "turning calls away")
	if len(seen) != 2 || seen[codes.Unauthenticated] == 0 || seen[codes.ResourceExhausted] == 0 || lines == 0 || lines > 10 {
		t.Errorf("got %v and %d log lines", seen, lines)
	}
	expectCode(t, solveError(t, n.dial(client.WithToken("secret")), seeded(0)), codes.OK)
}

func TestEachCallerHasAShareOfHeldMemory(t *testing.T) {
	n := start(t, Config{Tokens: map[string]string{"a": "greedy", "b": "modest"}, Limits: Limits{HeldBytes: 1 << 20}})
	large := sample.Sorting(20_000)
	large.Options = &permoptv1.Options{Seed: seedHang}
	greedy := n.dial(client.WithToken("a"))
	occupy(t, greedy, large)
	n.awaitLoad(1, 0)
	expectCode(t, solveError(t, greedy, large), codes.ResourceExhausted)
	occupy(t, n.dial(client.WithToken("b")), large)
	n.awaitLoad(2, 0)
}
