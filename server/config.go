package server

import (
	"cmp"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"runtime"
	"slices"
	"time"

	"go.opentelemetry.io/otel/trace"

	"github.com/permopt/permopt/solver"
)

// Config sets up a server. The zero value serves Solve to anyone, without jobs and without a log.
type Config struct {
	Logger *slog.Logger
	Traces trace.TracerProvider
	Limits Limits
	Jobs   *JobConfig // nil for no jobs
	Role   Role

	// TLS encrypts connections. If it verifies clients' certificates and there are no Tokens, the
	// subject of a certificate names the caller.
	TLS *tls.Config
	// Tokens gives the caller's name for each bearer token. If there are any, every call but a
	// health check needs one. A caller sees only the jobs made under its name.
	Tokens map[string]string
	// Admins names the callers that may list, read, cancel and delete the jobs of every caller.
	Admins []string
}

// A Role is the part that a server plays. All but RoleAll need an external NATS.
type Role string

// The roles. The empty one means RoleAll.
const (
	RoleAll    Role = "all"
	RoleAPI    Role = "api"    // answers every call, Solve included, but runs no jobs
	RoleWorker Role = "worker" // runs jobs, and answers only health checks
)

// Unlimited lifts a limit.
const Unlimited = -1

// Limits keep one request or caller from harming the others. In each field 0 means the value in
// [DefaultLimits], and [Unlimited] means no limit.
type Limits struct {
	Workers      int           // solves that run at once, jobs included
	Queue        int           // Solve calls that wait for a worker
	MessageBytes int64         // of a request as it is sent
	ProblemBytes int64         // of a request once decoded, estimated before decoding
	HeldBytes    int64         // of all decoded requests that calls hold
	Time         time.Duration // of a Solve call; lowers a request's own limit, as do the next two
	MemoryBytes  int64         // of the tables of a solve
	Threads      int           // of a solve
	Stall        time.Duration // that a caller may take to send its request to a stream, or accept an event
	Rate         int           // calls a second from one caller
	Calls        int           // open at once from one caller

	CallerHeldBytes int64 // of HeldBytes that one caller may take; 0 means half
}

// DefaultLimits returns the limits that apply where none is set.
func DefaultLimits() Limits {
	return Limits{
		Workers:      max(4, runtime.GOMAXPROCS(0)),
		Queue:        256,
		MessageBytes: 64 << 20,
		ProblemBytes: 512 << 20,
		HeldBytes:    1 << 30,
		Time:         Unlimited,
		MemoryBytes:  2 << 30,
		Threads:      Unlimited,
		Stall:        time.Minute,
		Rate:         20_000,
		Calls:        4096,
	}
}

// JobConfig sets up durable jobs. It needs DataDir or URL. In each number 0 means the value in
// [DefaultJobConfig], and in each limit [Unlimited] means none.
type JobConfig struct {
	DataDir string // the folder of an embedded NATS

	URL         string      // of an external NATS, or several with commas; overrides DataDir
	Credentials string      // the path of its credentials file
	TLS         *tls.Config // for the connection to it
	Replicas    int         // copies of each job; 0 means three in a cluster, else one

	Workers    int           // of Limits.Workers that jobs may take; 0 means half, or all for RoleWorker
	Time       time.Duration // of a job, over all attempts
	Unfinished int           // jobs of one caller
	StoreBytes int64         // of all jobs
	JobBytes   int64         // of the events of one job
	Retention  time.Duration // of a finished job
	Attempts   int           // that may lose their worker before the job fails
	Lease      time.Duration // of a worker's silence before its job is offered to others

	CallerBytes int64 // of StoreBytes that the jobs of one named caller may take; 0 means half
}

// DefaultJobConfig returns the numbers that apply where none is set.
func DefaultJobConfig() JobConfig {
	return JobConfig{
		Time:       24 * time.Hour,
		Unfinished: 10_000,
		StoreBytes: 4 << 30,
		JobBytes:   1 << 30,
		Retention:  7 * 24 * time.Hour,
		Attempts:   5,
		Lease:      5 * time.Second,
	}
}

const minLease = 100 * time.Millisecond

// Validate returns the error that [New] would return for settings that do not go together, or nil.
func (c Config) Validate() error {
	role := cmp.Or(c.Role, RoleAll)
	switch _, empty := c.Tokens[""]; {
	case role != RoleAll && role != RoleAPI && role != RoleWorker:
		return fmt.Errorf("unknown role %.40q", role)
	case empty:
		return errors.New("a token is empty")
	case slices.Contains(c.Admins, ""):
		return errors.New("the name of an admin is empty")
	case c.Jobs == nil && role == RoleWorker:
		return errors.New("the role worker needs jobs")
	case c.Jobs == nil:
		return nil
	}
	switch jobs, workers := c.Jobs.resolved(), c.Limits.resolved().Workers; {
	case jobs.URL == "" && jobs.DataDir == "":
		return errors.New("jobs need a data folder or a NATS URL")
	case jobs.URL == "" && role != RoleAll:
		return fmt.Errorf("the role %s needs an external NATS: no other server can reach an embedded one", role)
	case jobs.URL == "" && (jobs.Credentials != "" || jobs.TLS != nil):
		return errors.New("credentials and TLS are for an external NATS: give its URL")
	case jobs.Lease < minLease:
		return fmt.Errorf("the lease must be at least %v", minLease)
	case jobs.Replicas < 0 || jobs.Replicas > 5:
		return errors.New("NATS keeps 1 to 5 replicas")
	case role == RoleAll && max(jobs.Workers, 1) >= workers:
		return fmt.Errorf("jobs would take every one of %d workers, and one must stay free for Solve", workers)
	}
	return nil
}

// slots returns how many jobs may run at once.
func (c JobConfig) slots(role Role, workers int) int {
	if role == RoleWorker {
		return min(resolve(c.Workers, workers, workers), workers)
	}
	return resolve(c.Workers, workers/2, workers-1)
}

// resolved fills in the defaults, and turns Unlimited into numbers that are never reached.
func (l Limits) resolved() Limits {
	d := DefaultLimits()
	held := resolve(l.HeldBytes, d.HeldBytes, math.MaxInt64)
	return Limits{
		Workers:      resolve(l.Workers, d.Workers, math.MaxInt),
		Queue:        resolve(l.Queue, d.Queue, math.MaxInt),
		MessageBytes: min(resolve(l.MessageBytes, d.MessageBytes, math.MaxInt32), math.MaxInt32),
		ProblemBytes: resolve(l.ProblemBytes, d.ProblemBytes, math.MaxInt64),
		HeldBytes:    held,
		Time:         resolve(l.Time, d.Time, math.MaxInt64),
		MemoryBytes:  resolve(l.MemoryBytes, d.MemoryBytes, math.MaxInt64),
		Threads:      resolve(l.Threads, d.Threads, math.MaxInt),
		Stall:        resolve(l.Stall, d.Stall, math.MaxInt64),
		Rate:         resolve(l.Rate, d.Rate, math.MaxInt),
		Calls:        resolve(l.Calls, d.Calls, math.MaxInt),

		CallerHeldBytes: min(resolve(l.CallerHeldBytes, held/2, held), held),
	}
}

func (c JobConfig) resolved() JobConfig {
	d := DefaultJobConfig()
	c.Time = resolve(c.Time, d.Time, math.MaxInt64)
	c.Unfinished = resolve(c.Unfinished, d.Unfinished, math.MaxInt)
	c.StoreBytes = resolve(c.StoreBytes, d.StoreBytes, math.MaxInt64)
	c.JobBytes = resolve(c.JobBytes, d.JobBytes, math.MaxInt64)
	c.Retention = resolve(c.Retention, d.Retention, math.MaxInt64)
	c.Attempts = resolve(c.Attempts, d.Attempts, math.MaxInt)
	c.CallerBytes = resolve(c.CallerBytes, 0, math.MaxInt64)
	c.Lease = cmp.Or(c.Lease, d.Lease)
	return c
}

func resolve[T ~int | ~int64](value, standard, never T) T {
	value = cmp.Or(value, standard)
	if value < 0 {
		return never
	}
	return value
}

// lower holds a request's options within resolved limits. Negative options stay, to be refused.
func (l Limits) lower(o solver.Options) solver.Options {
	if l.Time != math.MaxInt64 {
		o.TimeLimit = min(cmp.Or(o.TimeLimit, l.Time), l.Time)
	}
	if l.MemoryBytes != math.MaxInt64 {
		o.MemoryLimit = min(cmp.Or(o.MemoryLimit, l.MemoryBytes), l.MemoryBytes)
	}
	o.Threads = min(cmp.Or(o.Threads, runtime.GOMAXPROCS(0)), l.Threads)
	return o
}
