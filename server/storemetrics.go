package server

import (
	"strings"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/server/internal/jobs"
)

// storeMetrics exist only on a server that has jobs, so that no alert on them fires on another.
type storeMetrics struct {
	states                                      *prometheus.CounterVec
	incidents                                   map[jobs.Incident]func()
	up, bytes, unfinished, oldestQueued, differ prometheus.Gauge
}

func (m *metrics) addStore(role Role) {
	add := promauto.With(m.registry)
	gauge := func(name, help string) prometheus.Gauge {
		return add.NewGauge(prometheus.GaugeOpts{Name: name, Help: help})
	}
	count := func(name, help string) func() {
		return add.NewCounter(prometheus.CounterOpts{Name: name, Help: help}).Inc
	}
	m.store = &storeMetrics{
		states: add.NewCounterVec(prometheus.CounterOpts{
			Name: "permopt_jobs_finished_total", Help: "Jobs that this server finished.",
		}, []string{"state"}),
		incidents: map[jobs.Incident]func(){
			jobs.Takeover:   count("permopt_job_takeovers_total", "Jobs that this server found to have lost their worker."),
			jobs.HelperLost: count("permopt_job_helpers_lost_total", "Workers of this server's spread jobs that fell silent."),
			jobs.Retry:      count("permopt_store_retries_total", "Steps on the job store that failed and were repeated."),
			jobs.Damage:     count("permopt_store_damage_total", "Reads that found part of a job missing."),
		},
		up:           gauge("permopt_store_up", "Whether the job store takes writes."),
		bytes:        gauge("permopt_store_bytes", "Bytes of all stored jobs."),
		unfinished:   gauge("permopt_jobs_unfinished", "Queued and running jobs in the whole store."),
		oldestQueued: gauge("permopt_jobs_oldest_queued_seconds", "Age of the oldest job that no worker has taken up."),
		differ:       gauge("permopt_store_settings_differ", "Whether this server was given other settings than the store has."),
	}
	if role != RoleWorker {
		swept := gauge("permopt_sweep_success_timestamp_seconds", "When this server last got through all expired jobs.")
		m.store.incidents[jobs.Swept] = swept.SetToCurrentTime
	}
}

func (m *storeMetrics) finished(state permoptv1.JobState) {
	m.states.WithLabelValues(strings.ToLower(strings.TrimPrefix(state.String(), "JOB_STATE_"))).Inc()
}

func (m *storeMetrics) noticed(incident jobs.Incident) { m.incidents[incident]() }

func (m *storeMetrics) checked(status jobs.Status, err error) {
	if err != nil {
		m.up.Set(0)
		return
	}
	m.up.Set(1)
	m.bytes.Set(float64(status.Bytes))
	m.unfinished.Set(float64(status.Unfinished))
	m.oldestQueued.Set(status.OldestQueued.Seconds())
	if status.SettingsDiffer {
		m.differ.Set(1)
	} else {
		m.differ.Set(0)
	}
}
