package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"time"

	natsserver "github.com/nats-io/nats-server/v2/server"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/client"
	"github.com/permopt/permopt/server"
)

// A service is NATS and an API node in this process, and two workers in their own, all on loopback.
type service struct {
	*client.Client
	cleanups []func()
}

func startService(ctx context.Context, binary string) (*service, error) {
	s := &service{}
	if err := s.start(ctx, binary); err != nil {
		s.stop()
		return nil, err
	}
	return s, nil
}

func (s *service) start(ctx context.Context, binary string) error {
	dir, err := os.MkdirTemp("", "permopt-spread")
	if err != nil {
		return err
	}
	s.cleanups = append(s.cleanups, func() { os.RemoveAll(dir) })
	if binary == "" {
		binary = filepath.Join(dir, "permopt")
		if out, err := exec.CommandContext(ctx, "go", "build", "-o", binary, "github.com/permopt/permopt/cmd/permopt").CombinedOutput(); err != nil {
			return fmt.Errorf("build permopt: %w\n%s", err, out)
		}
	}
	broker, err := natsserver.NewServer(&natsserver.Options{
		Host: "127.0.0.1", Port: natsserver.RANDOM_PORT, NoSigs: true, JetStream: true, StoreDir: dir, SyncAlways: true, JetStreamMaxStore: 1 << 40,
	})
	if err != nil {
		return err
	}
	broker.Start()
	s.cleanups = append(s.cleanups, broker.Shutdown)
	if !broker.ReadyForConnections(time.Minute) {
		return errors.New("NATS did not start")
	}
	for range 2 {
		worker := exec.CommandContext(ctx, binary, "serve", "--role", "worker", "--nats", broker.ClientURL(),
			"--listen", "127.0.0.1:0", "--workers", "1", "--max-threads", "1", "--log-level", "warn")
		worker.Stderr = os.Stderr
		if err := worker.Start(); err != nil {
			return err
		}
		s.cleanups = append(s.cleanups, func() {
			_ = worker.Process.Kill() // its store is thrown away, so nothing needs a drain
			_ = worker.Wait()
		})
	}
	return s.startAPI(ctx, broker.ClientURL())
}

func (s *service) startAPI(ctx context.Context, url string) error {
	api, err := server.New(ctx, server.Config{Role: server.RoleAPI, Jobs: &server.JobConfig{URL: url}})
	if err != nil {
		return err
	}
	s.cleanups = append(s.cleanups, func() { _ = api.Shutdown(ctx) })
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	go api.Serve(listener) //nolint:errcheck // calls would fail
	s.Client, err = client.Dial(listener.Addr().String())
	return err
}

func (s *service) stop() {
	if s.Client != nil {
		s.Close()
	}
	for _, cleanup := range slices.Backward(s.cleanups) {
		cleanup()
	}
}

// An outcome is what a job found, and how long its caller waited.
type outcome struct {
	answer string
	nodes  int64
	time   time.Duration
}

func (s *service) run(ctx context.Context, request *permoptv1.SolveRequest, spread int32) (outcome, error) {
	start := time.Now()
	job, err := s.CreateJob(ctx, &permoptv1.CreateJobRequest{Request: request, Spread: spread})
	if err != nil {
		return outcome{}, err
	}
	var result *permoptv1.Result
	for event, err := range s.WatchJob(ctx, job.GetId(), 0) {
		if err != nil {
			return outcome{}, err
		}
		result = event.GetResult()
	}
	if result.GetError() != "" {
		return outcome{}, errors.New(result.GetError())
	}
	answer := fmt.Sprint(result.GetStatus(), result.GetBest().GetObjectives(), result.GetCount())
	return outcome{answer, result.GetStatistics().GetNodes(), time.Since(start)}, nil
}
