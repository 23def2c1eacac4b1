package server

import (
	"cmp"
	"net/http"
	"time"

	grpcprom "github.com/grpc-ecosystem/go-grpc-middleware/providers/prometheus"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"google.golang.org/grpc"
	"google.golang.org/grpc/health/grpc_health_v1"

	"github.com/permopt/permopt/server/internal/pool"
	"github.com/permopt/permopt/server/internal/wire"
	"github.com/permopt/permopt/solver"
)

// metrics has no label that a caller chooses, so its size is fixed.
type metrics struct {
	registry           *prometheus.Registry
	calls              *grpcprom.ServerMetrics
	turnedAway, solves *prometheus.CounterVec
	times              *prometheus.HistogramVec
	waits              prometheus.Histogram
	store              *storeMetrics // nil without jobs
}

func newMetrics(workers *pool.Pool, size int) *metrics {
	seconds := prometheus.ExponentialBuckets(0.00025, 4, 15) // up to 19 hours
	registry := prometheus.NewRegistry()
	add := promauto.With(registry)
	counter := func(name, help string, labels ...string) *prometheus.CounterVec {
		return add.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, labels)
	}
	m := &metrics{
		registry:   registry,
		calls:      grpcprom.NewServerMetrics(grpcprom.WithServerHandlingTimeHistogram(grpcprom.WithHistogramBuckets(seconds))),
		turnedAway: counter("permopt_calls_turned_away_total", "Calls refused for their token or their caller's limits.", "code"),
		solves:     counter("permopt_solves_total", "Runs of the solver, by outcome.", "task", "status", "limit"),
		times: add.NewHistogramVec(prometheus.HistogramOpts{
			Name: "permopt_solve_seconds", Help: "Time of a run of the solver.", Buckets: seconds,
		}, []string{"task"}),
		waits: add.NewHistogram(prometheus.HistogramOpts{
			Name: "permopt_queue_seconds", Help: "Time that a Solve call waited for a worker.", Buckets: seconds,
		}),
	}
	registry.MustRegister(m.calls)
	add.NewGauge(prometheus.GaugeOpts{Name: "permopt_workers", Help: "Workers in the pool."}).Set(float64(size))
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
