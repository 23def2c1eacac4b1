//go:build linux

package faults

import (
	"context"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/client"
	"github.com/permopt/permopt/server/internal/sample"
)

func startLongJob(t *testing.T, c *client.Client) string {
	id := sample.Must(c.CreateJob(t.Context(), &permoptv1.CreateJobRequest{Request: sample.Layout(40, 1)})).GetId()
	await(t, c, id, func(e *permoptv1.Event) bool { return e.GetSolutions() != nil })
	return id
}

func await(t *testing.T, c *client.Client, id string, wanted func(*permoptv1.Event) bool) {
	ctx, cancel := context.WithTimeout(t.Context(), sample.Timeout)
	defer cancel()
	for event, err := range c.WatchJob(ctx, id, 0) {
		if err != nil {
			t.Fatal(err)
		}
		if wanted(event) {
			return
		}
	}
	t.Fatal("the job ended first")
}

func TestFrozenWorkerChangesNothing(t *testing.T) {
	t.Parallel()
	cluster := startCluster(t)
	api, frozen := cluster.serve("--role", "api"), cluster.serve("--role", "worker")
	api.awaitJobs(true)
	c := dial(t, api)
	id := startLongJob(t, c)
	frozen.signal(syscall.SIGSTOP)
	cluster.serve("--role", "worker")
	await(t, c, id, func(e *permoptv1.Event) bool { return e.GetAttempt() != nil })
	sample.Must(c.CancelJob(t.Context(), id))
	before := sample.Must(sample.Collect(c.WatchJob(t.Context(), id, 0)))

	frozen.signal(syscall.SIGCONT)
	sample.Eventually(t, "the worker gives up", func() bool { return frozen.log.Has("job taken from this worker") })
	job := sample.Must(c.GetJob(t.Context(), &permoptv1.GetJobRequest{Id: id}))
	after := sample.Must(sample.Collect(c.WatchJob(t.Context(), id, 0)))
	if digest(before) != digest(after) || job.GetLastSequence() != uint64(len(before)) || job.GetResult().GetBest() == nil {
		t.Errorf("%d events became %d: %v", len(before), len(after), job)
	}
}

func TestWorkerKeepsItsJobWhenItsNATSServerFreezes(t *testing.T) {
	t.Parallel()
	cluster := startCluster(t)
	api, worker := cluster.serve("--role", "api", "--lease", "5s"), cluster.serve("--role", "worker", "--lease", "5s")
	api.awaitJobs(true)
	c := dial(t, api)
	id := startLongJob(t, c)
	rival := cluster.serve("--role", "worker", "--lease", "5s")
	rival.awaitJobs(true)
	cluster.serverOf(worker).signal(syscall.SIGSTOP)
	frozen := time.Now()
	await(t, c, id, func(e *permoptv1.Event) bool { return time.Since(frozen) > 12*time.Second || e.GetAttempt() != nil })
	if job := sample.Must(c.CancelJob(t.Context(), id)); job.GetAttempts() != 1 {
		t.Errorf("the job had %d attempts", job.GetAttempts())
	}
}

func TestJobOutlivesALameDuckAndThenTheWholeOfNATS(t *testing.T) {
	t.Parallel()
	cluster := startCluster(t)
	server := cluster.serve()
	c := dial(t, server)
	id := startLongJob(t, c)
	awaitNews := func() {
		seen := sample.Must(c.GetJob(t.Context(), &permoptv1.GetJobRequest{Id: id})).GetLastSequence()
		await(t, c, id, func(e *permoptv1.Event) bool { return e.GetSequence() > seen })
	}
	cluster.retire(cluster.serverOf(server))
	awaitNews()
	for _, node := range cluster.nats {
		node.kill()
	}
	sample.Result(t, c.Solve(t.Context(), sample.Sorting(3)))
	for _, node := range cluster.nats {
		node.start()
	}
	awaitNews()
	sample.Must(c.CancelJob(t.Context(), id))
	if result := sample.Result(t, c.WatchJob(t.Context(), id, 0)); result.GetBest() == nil {
		t.Errorf("got %v", result)
	}
}

func TestSIGTERMHandsJobsBack(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	server := serve(t, "--data", dir, "--max-attempts", "1")
	c := dial(t, server)
	id := startLongJob(t, c)

	out, err := exec.CommandContext(t.Context(), binary, "serve", "--data", dir, "--listen", freeAddress()).CombinedOutput()
	if err == nil || !strings.Contains(string(out), "in use by another server") {
		t.Errorf("a second server on the folder: %v, %s", err, out)
	}

	server.signal(syscall.SIGTERM)
	if err := server.cmd.Wait(); err != nil {
		t.Fatal(err)
	}
	server.start()
	await(t, c, id, func(e *permoptv1.Event) bool { return e.GetAttempt() != nil })

	// A kill, unlike the drain, uses up the one attempt.
	server.kill()
	server.start()
	if result := sample.Result(t, c.WatchJob(t.Context(), id, 0)); !strings.Contains(result.GetError(), "lost") || result.GetBest() == nil {
		t.Errorf("got %v", result)
	}
}
