package server

import (
	"log/slog"
	"net"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	natsserver "github.com/nats-io/nats-server/v2/server"
	"google.golang.org/grpc/codes"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/server/internal/sample"
)

func (n *node) metricsPage() string {
	page := httptest.NewRecorder()
	n.Monitor().ServeHTTP(page, httptest.NewRequest("GET", "/metrics", nil))
	return page.Body.String()
}

func (n *node) awaitMetric(line string) {
	n.t.Helper()
	sample.Eventually(n.t, "the metrics say "+line, func() bool { return strings.Contains(n.metricsPage(), "\n"+line+"\n") })
}

func TestServerWithoutJobsHasNoMetricsOfAStore(t *testing.T) {
	if page := start(t, Config{}).metricsPage(); strings.Contains(page, "permopt_store") || !strings.Contains(page, "permopt_workers") {
		t.Errorf("got\n%s", page)
	}
}

func TestJobKeepsItsTurnAmongSolveCalls(t *testing.T) {
	n := start(t, Config{Limits: Limits{Workers: 2, Queue: 2}, Jobs: &JobConfig{DataDir: t.TempDir(), Lease: minLease}})
	c := n.dial()
	occupy(t, c, seeded(seedHang))
	leave := occupy(t, c, seeded(seedHang))
	n.awaitLoad(2, 0)
	id := submit(t, c, seeded(0))
	n.awaitLoad(2, 1)
	for _, caller := range []string{"one", "other"} { // they hold nothing, so only the order counts
		go n.pool.Acquire(t.Context(), caller) //nolint:errcheck // keeps the worker to the end
	}
	n.awaitLoad(2, 3)
	time.Sleep(3 * minLease)
	leave()
	if result := sample.Result(t, c.WatchJob(t.Context(), id, 0)); result.GetStatus() != permoptv1.Status_STATUS_OPTIMAL {
		t.Errorf("got %v", result)
	}
}

func TestStreamsComeBackWhenNATSRestartsEmpty(t *testing.T) {
	var log sample.Log
	first := runNATS(t, &natsserver.Options{})
	port := first.Addr().(*net.TCPAddr).Port
	n := start(t, Config{
		Jobs:   &JobConfig{URL: first.ClientURL(), StoreBytes: 1 << 24, Lease: time.Second},
		Logger: slog.New(slog.NewTextHandler(&log, nil)),
	})
	c := n.dial()
	sample.Result(t, c.WatchJob(t.Context(), submit(t, c, seeded(0)), 0))
	first.Shutdown()
	n.awaitMetric("permopt_store_up 0")
	runNATS(t, &natsserver.Options{Port: port})
	result := sample.Result(t, c.WatchJob(t.Context(), submit(t, c, seeded(0)), 0))
	n.awaitMetric("permopt_store_up 1")
	if result.GetStatus() != permoptv1.Status_STATUS_OPTIMAL || !log.Has("is gone") {
		t.Errorf("got %v, and the log\n%s", result, log.String())
	}
}

func TestSettingsChangeOnlyWhenNoNodeWantsTheOld(t *testing.T) {
	var log sample.Log
	jobs, _ := startNATS(t)
	jobs.Lease = 2 * minLease
	hasty := *jobs
	hasty.Retention = time.Millisecond
	usual := start(t, Config{Jobs: jobs})
	id := submit(t, usual.dial(), seeded(0))
	sample.Result(t, usual.dial().WatchJob(t.Context(), id, 0))

	start(t, Config{Jobs: &hasty, Role: RoleWorker}).awaitMetric("permopt_store_settings_differ 1")
	odd := start(t, Config{Jobs: &hasty, Role: RoleAPI, Logger: slog.New(slog.NewTextHandler(&log, nil))})
	odd.awaitMetric("permopt_store_settings_differ 1")
	sample.Eventually(t, "it has swept", func() bool { return !strings.Contains(odd.metricsPage(), "timestamp_seconds 0\n") })
	c := odd.dial()
	_, err := c.GetJob(t.Context(), &permoptv1.GetJobRequest{Id: id})
	if err != nil || !log.Has("settings differ") {
		t.Fatalf("got %v, and the log\n%s", err, log.String())
	}

	expectCode(t, usual.Shutdown(t.Context()), codes.OK)
	odd.awaitMetric("permopt_store_settings_differ 0")
	sample.Eventually(t, "the job expires", func() bool {
		_, err = c.GetJob(t.Context(), &permoptv1.GetJobRequest{Id: id})
		return err != nil
	})
	expectCode(t, err, codes.NotFound)
}
