//go:build unix

package faults

import (
	"math/rand/v2"
	"os/exec"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/client"
	"github.com/permopt/permopt/server/internal/sample"
)

func TestKillEmbedded(t *testing.T) {
	server := serve(t, "--data", t.TempDir())
	server.awaitServing()
	l := startLoad(t, dial(t, server))
	for i := 0; i < *kills && !t.Failed(); i++ {
		if i%4 != 3 { // that one may hit the recovery from the last
			l.awaitProgress()
		}
		time.Sleep(rand.N(150 * time.Millisecond))
		server.kill()
		server.start()
	}
	l.finish()
}

// The topology is that of deploy: three NATS nodes, two API nodes and two workers.
func TestKillCluster(t *testing.T) {
	nats, url := startNATS(t)
	apis := []*process{serve(t, "--nats", url, "--role", "api"), serve(t, "--nats", url, "--role", "api")}
	workers := []*process{serve(t, "--nats", url, "--role", "worker"), serve(t, "--nats", url, "--role", "worker")}
	for _, p := range slices.Concat(apis, workers) {
		p.awaitServing()
	}
	l := startLoad(t, dial(t, apis...))
	for i := 0; i < *kills && !t.Failed(); i++ {
		group := [][]*process{nats, workers, apis}[i%3]
		victim := group[rand.N(len(group))]
		time.Sleep(rand.N(300 * time.Millisecond))
		victim.kill()
		l.awaitProgress() // without it
		victim.start()
	}
	l.finish()
}

func startLongJob(t *testing.T, c *client.Client) string {
	id := sample.Must(c.CreateJob(t.Context(), &permoptv1.CreateJobRequest{Request: sample.Layout(40, 1)})).GetId()
	await(t, c, id, func(e *permoptv1.Event) bool { return e.GetSolutions() != nil })
	return id
}

func await(t *testing.T, c *client.Client, id string, wanted func(*permoptv1.Event) bool) {
	for event, err := range c.WatchJob(t.Context(), id, 0) {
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
	_, url := startNATS(t)
	api, frozen := serve(t, "--nats", url, "--role", "api"), serve(t, "--nats", url, "--role", "worker")
	api.awaitServing()
	c := dial(t, api)
	id := startLongJob(t, c)
	frozen.signal(syscall.SIGSTOP)
	serve(t, "--nats", url, "--role", "worker")
	await(t, c, id, func(e *permoptv1.Event) bool { return e.GetAttempt() != nil })
	sample.Must(c.CancelJob(t.Context(), id))
	before := sample.Must(sample.Collect(c.WatchJob(t.Context(), id, 0)))

	frozen.signal(syscall.SIGCONT)
	sample.Eventually(t, "the worker gives up", func() bool { return strings.Contains(frozen.output(), "job taken from this worker") })
	job := sample.Must(c.GetJob(t.Context(), &permoptv1.GetJobRequest{Id: id}))
	after := sample.Must(sample.Collect(c.WatchJob(t.Context(), id, 0)))
	if digest(before) != digest(after) || job.GetLastSequence() != uint64(len(before)) || job.GetResult().GetBest() == nil {
		t.Errorf("%d events became %d: %v", len(before), len(after), job)
	}
}

func TestJobOutlivesTheWholeOfNATS(t *testing.T) {
	nats, url := startNATS(t)
	c := dial(t, serve(t, "--nats", url))
	id := startLongJob(t, c)
	for _, node := range nats {
		node.kill()
	}
	sample.Result(t, c.Solve(t.Context(), sample.Sorting(3)))
	for _, node := range nats {
		node.start()
	}
	seen := sample.Must(c.GetJob(t.Context(), &permoptv1.GetJobRequest{Id: id})).GetLastSequence()
	await(t, c, id, func(e *permoptv1.Event) bool { return e.GetSequence() > seen })
	sample.Must(c.CancelJob(t.Context(), id))
	if result := sample.Result(t, c.WatchJob(t.Context(), id, 0)); result.GetBest() == nil {
		t.Errorf("got %v", result)
	}
}

func TestSIGTERMHandsJobsBack(t *testing.T) {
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
