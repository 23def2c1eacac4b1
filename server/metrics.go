package server

import (
	"cmp"
	"net/http"
	"strings"
	"time"

	grpcprom "github.com/grpc-ecosystem/go-grpc-middleware/providers/prometheus"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"google.golang.org/grpc"
	"google.golang.org/grpc/health/grpc_health_v1"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/server/internal/pool"
	"github.com/permopt/permopt/server/internal/wire"
	"github.com/permopt/permopt/solver"
)

// metrics has no label that a caller chooses, so its size is fixed.
type metrics struct {
	registry                        *prometheus.Registry
	calls                           *grpcprom.ServerMetrics
	turnedAway, solves, jobs        *prometheus.CounterVec
	times                           *prometheus.HistogramVec
	waits                           prometheus.Histogram
	unfinished, storeBytes, storeUp prometheus.Gauge
}

func newMetrics(workers *pool.Pool, size int) *metrics {
	seconds := prometheus.ExponentialBuckets(0.00025, 4, 15) // up to 19 hours
	registry := prometheus.NewRegistry()
	add := promauto.With(registry)
	counter := func(name, help string, labels ...string) *prometheus.CounterVec {
		return add.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, labels)
	}
	gauge := func(name, help string) prometheus.Gauge {
		return add.NewGauge(prometheus.GaugeOpts{Name: name, Help: help})
	}
	m := &metrics{
		registry:   registry,
		calls:      grpcprom.NewServerMetrics(grpcprom.WithServerHandlingTimeHistogram(grpcprom.WithHistogramBuckets(seconds))),
		turnedAway: counter("permopt_calls_turned_away_total", "Calls refused for their token or their caller's limits.", "code"),
		solves:     counter("permopt_solves_total", "Runs of the solver, by outcome.", "task", "status", "limit"),
		jobs:       counter("permopt_jobs_finished_total", "Jobs that this server finished.", "state"),
		times: add.NewHistogramVec(prometheus.HistogramOpts{
			Name: "permopt_solve_seconds", Help: "Time of a run of the solver.", Buckets: seconds,
		}, []string{"task"}),
		waits: add.NewHistogram(prometheus.HistogramOpts{
			Name: "permopt_queue_seconds", Help: "Time that a Solve call waited for a worker.", Buckets: seconds,
		}),
		unfinished: gauge("permopt_jobs_unfinished", "Queued and running jobs in the whole store."),
		storeBytes: gauge("permopt_store_bytes", "Bytes of all stored jobs."),
		storeUp:    gauge("permopt_store_up", "Whether the job store answers."),
	}
	registry.MustRegister(m.calls)
	gauge("permopt_workers", "Workers in the pool.").Set(float64(size))
	add.NewGaugeFunc(prometheus.GaugeOpts{Name: "permopt_workers_busy", Help: "Workers that run a call or a job."},
		func() float64 { busy, _ := workers.Load(); return float64(busy) })
	add.NewGaugeFunc(prometheus.GaugeOpts{Name: "permopt_queue_length", Help: "Requests that wait for a worker."},
		func() float64 { _, waiting := workers.Load(); return float64(waiting) })
	return m
}

func (m *metrics) solved(task solver.Task, result solver.Result, err error, elapsed time.Duration) {
	name, status := wire.TaskName(task), string(result.Status)
	if err != nil {
		status = "error"
	}
	m.solves.WithLabelValues(name, status, cmp.Or(string(result.Limit), "none")).Inc()
	m.times.WithLabelValues(name).Observe(elapsed.Seconds())
}

func (m *metrics) finished(state permoptv1.JobState) {
	m.jobs.WithLabelValues(strings.ToLower(strings.TrimPrefix(state.String(), "JOB_STATE_"))).Inc()
}

// Monitor returns a handler for a port of its own, which asks for no token. It serves Prometheus
// metrics at /metrics and, over HTTP/2, gRPC health checks, for probes that cannot speak TLS.
func (s *Server) Monitor() http.Handler {
	runtime := prometheus.NewRegistry()
	runtime.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	probes := grpc.NewServer()
	grpc_health_v1.RegisterHealthServer(probes, s.health)
	mux := http.NewServeMux()
	mux.Handle("GET /metrics", promhttp.HandlerFor(prometheus.Gatherers{s.metrics.registry, runtime}, promhttp.HandlerOpts{}))
	mux.Handle("POST "+grpc_health_v1.Health_Check_FullMethodName, probes)
	return mux
}
