package search

import (
	"context"
	"strings"
	"testing"
)

func start(t *testing.T, settings Settings) *Run {
	run, release := Start(t.Context(), settings)
	t.Cleanup(release)
	return run
}

func TestAPanicOnAnyThreadFailsTheRunAndStopsTheOthers(t *testing.T) {
	for culprit := range 3 {
		run := start(t, Settings{})
		run.Parallel(3, func(worker int) {
			if worker == culprit {
				panic("boom")
			}
			<-run.halt
		})
		if err := run.Err(); err == nil || !strings.Contains(err.Error(), "boom") {
			t.Fatalf("error %v", err)
		}
	}
}

func TestAPhaseEndsAloneAndTheLimitIsKeptToTheNode(t *testing.T) {
	run := start(t, Settings{Nodes: 10})
	for _, want := range []int64{7, 3} {
		phase := run.Phase(7)
		for meter := phase.Meter(); meter.Tick(); {
			continue
		}
		if phase.Nodes() != want || run.Stopped() != (want == 3) {
			t.Fatalf("%d nodes, want %d; the run has stopped: %v", phase.Nodes(), want, run.Stopped())
		}
	}
	if run.Limit() != Nodes {
		t.Fatalf("limit %q", run.Limit())
	}
}

func TestUnreadNewsStaysSmallAndKeepsTheLatest(t *testing.T) {
	run := start(t, Settings{})
	run.Hand([]int{-1}, true)
	const last = 100_000
	for i := range last + 1 {
		run.AnnounceBound(float64(i), "test")
		run.announce(News{Points: []int{i}})
	}
	news := run.TakeNews()
	if n := len(news); n > backlogItems || !news[0].Final || news[n-2].Bound != last || news[n-1].Points[0] != last {
		t.Fatalf("%d items, from %v to %v", n, news[0], news[n-2:])
	}
}

func TestListWaitsForTheReaderUntilTheRunStops(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	run, release := Start(ctx, Settings{})
	defer release()
	var taken, read int64
	done := run.Go(func() {
		for run.List([]int{1, 2}) {
			taken++
		}
	})
	take := func() {
		numbers := 0
		for _, news := range run.TakeNews() {
			numbers += len(news.Points)
		}
		read += int64(numbers / 2)
		if numbers > 2*batchNumbers {
			t.Errorf("%d numbers waited", numbers)
		}
	}
	for read < 100_000 {
		<-run.Ready()
		take()
	}
	cancel()
	<-done
	take()
	if read != taken || run.Count().Int64() != taken {
		t.Fatalf("%d taken, %d read, %d counted", taken, read, run.Count())
	}
}
