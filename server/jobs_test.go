package server

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"log/slog"
	"slices"
	"strings"
	"testing"
	"time"

	natsserver "github.com/nats-io/nats-server/v2/server"
	"go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/sdk/trace/tracetest"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/protobuf/proto"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/client"
	"github.com/permopt/permopt/server/internal/pool"
	"github.com/permopt/permopt/server/internal/sample"
)

func TestSolveIsNotStuckBehindJobs(t *testing.T) {
	n := start(t, Config{Limits: Limits{Workers: 3}, Jobs: &JobConfig{DataDir: t.TempDir(), Workers: Unlimited}})
	c := n.dial()
	for range 5 {
		submit(t, c, seeded(seedHang))
	}
	n.awaitLoad(2, 0)
	expectCode(t, solveError(t, c, seeded(0)), codes.OK)
}

func TestJobWaitsForABusyPool(t *testing.T) {
	n := start(t, Config{Limits: Limits{Workers: 2}, Jobs: &JobConfig{DataDir: t.TempDir(), Lease: minLease, Attempts: 1}})
	c := n.dial()
	occupy(t, c, seeded(seedHang))
	leave := occupy(t, c, seeded(seedHang))
	n.awaitLoad(2, 0)
	id := submit(t, c, seeded(0))
	time.Sleep(3 * minLease)
	leave()
	if result := sample.Result(t, c.WatchJob(t.Context(), id, 0)); result.GetStatus() != permoptv1.Status_STATUS_OPTIMAL {
		t.Errorf("got %v", result)
	}
}

// runNATS starts an external NATS on loopback, with the given means of authentication.
func runNATS(t *testing.T, o *natsserver.Options) *natsserver.Server {
	o.Host, o.Port, o.NoSigs, o.JetStream, o.StoreDir, o.TLSTimeout, o.AuthTimeout = "127.0.0.1", cmp.Or(o.Port, -1), true, true, t.TempDir(), 30, 30
	external := sample.Must(natsserver.NewServer(o))
	external.Start()
	t.Cleanup(external.Shutdown)
	external.ReadyForConnections(sample.Timeout)
	return external
}

// startNATS returns the way to an external NATS that demands a password and mutual TLS.
func startNATS(t *testing.T) (*JobConfig, *natsserver.Server) {
	authority := sample.NewAuthority()
	external := runNATS(t, &natsserver.Options{
		Username: "permopt", Password: "hunter2", TLSConfig: &tls.Config{
			Certificates: []tls.Certificate{authority.Issue("nats")}, ClientCAs: authority.Pool, ClientAuth: tls.RequireAndVerifyClientCert,
		},
	})
	return &JobConfig{
		URL:        "tls://permopt:hunter2@" + external.Addr().String(),
		TLS:        &tls.Config{RootCAs: authority.Pool, Certificates: []tls.Certificate{authority.Issue("permopt")}},
		StoreBytes: 1 << 24,
	}, external
}

func TestRolesDrainAndCancelAcrossNodes(t *testing.T) {
	jobs, _ := startNATS(t)
	first, second := start(t, Config{Jobs: jobs, Role: RoleAPI}), start(t, Config{Jobs: jobs, Role: RoleAPI})
	both := sample.Must(client.Dial(first.address + "," + second.address))
	defer both.Close()
	id := submit(t, both, seeded(seedHang))
	worker := start(t, Config{Jobs: jobs, Role: RoleWorker})
	expectCode(t, solveError(t, worker.dial(), seeded(0)), codes.Unimplemented)

	var kinds []string
	for event, err := range both.WatchJob(t.Context(), id, 0) {
		expectCode(t, err, codes.OK)
		switch {
		case event.GetBound() != nil:
			kinds = append(kinds, "bound")
			expectCode(t, first.Shutdown(t.Context()), codes.OK)
			expectCode(t, worker.Shutdown(t.Context()), codes.OK)
			if health := sample.Must(worker.health.Check(t.Context(), &grpc_health_v1.HealthCheckRequest{})); health.GetStatus() != grpc_health_v1.HealthCheckResponse_NOT_SERVING {
				t.Errorf("after the drain: %v", health)
			}
			if job := sample.Must(both.GetJob(t.Context(), &permoptv1.GetJobRequest{Id: id})); job.GetState() != permoptv1.JobState_JOB_STATE_QUEUED {
				t.Errorf("after the drain: %v", job)
			}
			start(t, Config{Jobs: jobs, Role: RoleWorker})
		case event.GetAttempt() != nil:
			kinds = append(kinds, "attempt")
			sample.Must(both.CancelJob(t.Context(), id))
		case event.GetResult().GetLimit() == permoptv1.Limit_LIMIT_CANCELLED && event.GetResult().GetBound() == 1:
			kinds = append(kinds, "result")
		}
	}
	if !slices.Equal(kinds, []string{"bound", "attempt", "result"}) {
		t.Errorf("got %q", kinds)
	}
}

func TestStoreThatNATSCannotHold(t *testing.T) {
	jobs, _ := startNATS(t)
	huge, replicated := *jobs, *jobs
	huge.StoreBytes, replicated.Replicas = 1<<60, 3
	for _, config := range []*JobConfig{&huge, &replicated} {
		if _, err := New(t.Context(), Config{Jobs: config}); err == nil || !strings.Contains(err.Error(), "cannot hold") {
			t.Errorf("got %v", err)
		}
	}
}

func TestSolveOutlivesNATS(t *testing.T) {
	var log sample.Log
	jobs, external := startNATS(t)
	n := start(t, Config{Jobs: jobs, Logger: slog.New(slog.NewJSONHandler(&log, nil))})
	external.Shutdown()
	c := n.dial()
	health := func(service string) grpc_health_v1.HealthCheckResponse_ServingStatus {
		return sample.Must(grpc_health_v1.NewHealthClient(c.Conn()).Check(t.Context(), &grpc_health_v1.HealthCheckRequest{Service: service})).GetStatus()
	}
	sample.Eventually(t, "jobs are down", func() bool { return health("permopt.v1.JobService") == grpc_health_v1.HealthCheckResponse_NOT_SERVING })
	expectCode(t, solveError(t, c, seeded(0)), codes.OK)
	if text := log.String(); health("") != grpc_health_v1.HealthCheckResponse_SERVING || !strings.Contains(text, "NATS") || strings.Contains(text, "hunter2") {
		t.Errorf("health %v, log:\n%s", health(""), text)
	}
}

func TestFiftyMegabyteJob(t *testing.T) {
	if testing.Short() {
		t.Skip("large")
	}
	const n = 1000
	request := sample.Sorting(n)
	point := request.Problem.Domain.GetPermutations().Values
	row := &permoptv1.Constraint{Min: new(0.0), Expression: &permoptv1.Expression{Linear: point}}
	for proto.Size(row)*len(request.Problem.Constraints) < 50<<20 {
		request.Problem.Constraints = append(request.Problem.Constraints, row)
	}
	request.Task = &permoptv1.SolveRequest_Enumerate{Enumerate: &permoptv1.EnumerateTask{Limit: 1}}
	c := start(t, Config{Jobs: &JobConfig{DataDir: t.TempDir()}}).dial()
	if result := sample.Result(t, c.WatchJob(t.Context(), submit(t, c, request), 0)); result.GetCount() != "1" {
		t.Errorf("got %.200v", result)
	}
}

func TestAbandonedSubmissionsDoNotBlockOthers(t *testing.T) {
	if testing.Short() {
		t.Skip("large")
	}
	const size = 100_000
	request := sample.Sorting(size)
	for i := range int32(size) {
		row := &permoptv1.Expression{Terms: []*permoptv1.Term{{Coefficient: 1, Variables: []int32{i}}}}
		request.Problem.Constraints = append(request.Problem.Constraints, &permoptv1.Constraint{Min: new(1.0), Expression: row})
	}
	n := start(t, Config{Limits: Limits{Workers: 2}, Jobs: &JobConfig{DataDir: t.TempDir()}})
	service := jobService{Server: n.Server, checkers: pool.New(1, 1)}
	ctx, abandon := context.WithCancel(t.Context())
	failed := make(chan error)
	go func() { failed <- service.check(ctx, request) }()
	sample.Eventually(t, "it is being checked", func() bool {
		busy, _ := service.checkers.Load()
		return busy == 1
	})
	abandon()
	if err := <-failed; !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	expectCode(t, service.check(t.Context(), seeded(0)), codes.OK)
}

func TestMetricsAndTraces(t *testing.T) {
	spans := tracetest.NewSpanRecorder()
	n := start(t, Config{Jobs: &JobConfig{DataDir: t.TempDir()}, Traces: trace.NewTracerProvider(trace.WithSpanProcessor(spans))})
	c := n.dial()
	sample.Result(t, c.Solve(t.Context(), seeded(0)))
	sample.Result(t, c.WatchJob(t.Context(), submit(t, c, sample.Listing(3)), 0))
	expectCode(t, n.Shutdown(t.Context()), codes.OK)

	page := n.metricsPage()
	for _, line := range []string{
		`grpc_server_handled_total{grpc_code="OK",grpc_method="CreateJob",grpc_service="permopt.v1.JobService",grpc_type="unary"} 1`,
		`permopt_solves_total{limit="none",status="optimal",task="solve"} 1`,
		`permopt_solve_seconds_count{task="enumerate"} 1`,
		`permopt_jobs_finished_total{state="done"} 1`,
		`permopt_workers_busy 0`,
	} {
		if !strings.Contains(page, line+"\n") {
			t.Errorf("no line %s", line)
		}
	}
	traces := map[string]string{}
	for _, span := range spans.Ended() {
		traces[span.Name()] = span.SpanContext().TraceID().String()
	}
	if traces["job attempt"] == "" || traces["job attempt"] != traces["permopt.v1.JobService/CreateJob"] {
		t.Errorf("the attempt is not in the trace of its creation: %v", traces)
	}
}

func TestValidate(t *testing.T) {
	for want, config := range map[string]Config{
		"unknown role":  {Role: "boss"},
		"needs jobs":    {Role: RoleWorker},
		"empty":         {Tokens: map[string]string{"": "anyone"}},
		"data folder":   {Jobs: &JobConfig{}},
		"external NATS": {Role: RoleAPI, Jobs: &JobConfig{DataDir: "unused"}},
		"stay free":     {Limits: Limits{Workers: 1}, Jobs: &JobConfig{DataDir: "unused"}},
		"lease":         {Jobs: &JobConfig{DataDir: "unused", Lease: Unlimited}},
	} {
		if _, err := New(t.Context(), config); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
