package main

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"
	"google.golang.org/protobuf/types/known/durationpb"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/client"
)

// solveTiny makes one call, and checks its answer.
func solveTiny(ctx context.Context, s *service) error {
	var result *permoptv1.Result
	for event, err := range s.Solve(ctx, tiny()) {
		if err != nil {
			return err
		}
		result = event.GetResult()
	}
	if result.GetStatus() != permoptv1.Status_STATUS_OPTIMAL || result.GetBound() != tinyOptimum {
		return fmt.Errorf("a wrong answer: %v", result)
	}
	return nil
}

func latency(ctx context.Context, s *service, what string) ([]row, error) {
	const warmUp, calls = 200, 2000
	var times []time.Duration
	for range warmUp + calls {
		start := time.Now()
		if err := solveTiny(ctx, s); err != nil {
			return nil, err
		}
		times = append(times, time.Since(start))
	}
	times = slices.Sorted(slices.Values(times[warmUp:]))
	return []row{{"latency of " + what, fmt.Sprintf("median %s, 99th percentile %s", ms(times[calls/2]), ms(times[calls*99/100]))}}, nil
}

func ms(d time.Duration) string { return fmt.Sprintf("%.2f ms", d.Seconds()*1000) }

// samples is how often the memory is read while the requests run.
const samples = 5

func throughput(ctx context.Context, s *service, requests, callers int) ([]row, error) {
	var memory []string
	start := time.Now()
	for range samples {
		var made atomic.Int64
		var group errgroup.Group
		for range callers {
			group.Go(func() (err error) {
				for err == nil && made.Add(1) <= int64(requests/samples) {
					err = solveTiny(ctx, s)
				}
				return err
			})
		}
		if err := group.Wait(); err != nil {
			return nil, err
		}
		megabytes, err := s.megabytes()
		if err != nil {
			return nil, err
		}
		memory = append(memory, fmt.Sprintf("%.0f", megabytes))
	}
	rate := float64(requests/samples*samples) / time.Since(start).Seconds()
	return []row{
		{fmt.Sprintf("tiny `Solve` calls from %d callers", callers), fmt.Sprintf("%.0f a second", rate)},
		{fmt.Sprintf("server's memory after each %d of them", requests/samples), strings.Join(memory, ", ") + " MB"},
	}, nil
}

// watching holds watchers, each on a connection of its own, on one running job.
func watching(ctx context.Context, s *service, watchers int) ([]row, error) {
	job, err := s.CreateJob(ctx, &permoptv1.CreateJobRequest{Request: endless()})
	if err != nil {
		return nil, err
	}
	var following sync.WaitGroup
	group, watchCtx := errgroup.WithContext(ctx)
	for range watchers {
		following.Add(1)
		group.Go(func() error { return watch(watchCtx, s.Address, job.GetId(), sync.OnceFunc(following.Done)) })
	}
	following.Wait()
	rows, err := latency(ctx, s, fmt.Sprintf("a tiny `Solve` beside a job with %d watchers", watchers))
	if err != nil {
		return nil, err
	}
	megabytes, err := s.megabytes()
	if err != nil {
		return nil, err
	}
	start := time.Now()
	if _, err := s.CancelJob(ctx, job.GetId()); err != nil {
		return nil, err
	}
	err = group.Wait()
	return append(rows,
		row{"server's memory with those watchers", fmt.Sprintf("%.0f MB", megabytes)},
		row{"from cancelling the job until each has every event", ms(time.Since(start))},
	), err
}

// watch follows a job to its result without reconnecting. It calls following at the third progress
// event, by when the job's early events are behind it.
func watch(ctx context.Context, address, id string, following func()) error {
	defer following()
	c, err := client.Dial(address, client.WithPatience(0))
	if err != nil {
		return err
	}
	defer c.Close()
	sequence, heartbeats := uint64(0), 0
	for event, err := range c.WatchJob(ctx, id, 0) {
		if err != nil {
			return err
		}
		sequence++
		if event.GetSequence() != sequence {
			return fmt.Errorf("event %d came in place of %d", event.GetSequence(), sequence)
		}
		if event.GetProgress() != nil {
			heartbeats++
			if heartbeats == 3 {
				following()
			}
		}
	}
	return nil
}

func enumeration(ctx context.Context, s *service, limit time.Duration) ([]row, error) {
	request := &permoptv1.SolveRequest{
		Problem: &permoptv1.Problem{Domain: upTo(12)},
		Task:    &permoptv1.SolveRequest_Enumerate{Enumerate: &permoptv1.EnumerateTask{}},
		Options: &permoptv1.Options{TimeLimit: durationpb.New(limit)},
	}
	points, start := 0, time.Now()
	for event, err := range s.Solve(ctx, request) {
		if err != nil {
			return nil, err
		}
		points += len(event.GetSolutions().GetItems())
		if result := event.GetResult(); result != nil && result.GetCount() != fmt.Sprint(points) {
			return nil, fmt.Errorf("%d points arrived of %s", points, result.GetCount())
		}
	}
	rate := float64(points) / time.Since(start).Seconds()
	return []row{{"points of an n = 12 enumeration that reach a Go client", fmt.Sprintf("%.2f million a second", rate/1e6)}}, nil
}
