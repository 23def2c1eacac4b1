package server

import (
	"cmp"
	"log/slog"
	"math"
	"runtime"
	"time"

	"github.com/permopt/permopt/solver"
)

// Config sets up a server. The zero value serves Solve to anyone, without jobs and without a log.
type Config struct {
	Logger *slog.Logger
	Limits Limits
}

// Limits keep one request or caller from harming the others. In each field 0 means the value in
// [DefaultLimits], and [Unlimited] means no limit.
type Limits struct {
	Workers      int           // solves that run at once
	Queue        int           // Solve calls that wait for a worker
	MessageBytes int64         // of a request as it is sent
	ProblemBytes int64         // of a request once decoded, estimated before decoding
	Time         time.Duration // of a solve; lowers a request's own limit, as do the next two
	MemoryBytes  int64         // of the tables of a solve
	Threads      int           // of a solve
	Stall        time.Duration // that a caller may take to send its request or accept an event
}

// Unlimited lifts a limit.
const Unlimited = -1

// DefaultLimits returns the limits that apply where none is set.
func DefaultLimits() Limits {
	return Limits{
		Workers:      max(4, runtime.GOMAXPROCS(0)),
		Queue:        256,
		MessageBytes: 64 << 20,
		ProblemBytes: 512 << 20,
		Time:         Unlimited,
		MemoryBytes:  2 << 30,
		Threads:      Unlimited,
		Stall:        time.Minute,
	}
}

// resolved fills in the defaults, and turns Unlimited into numbers that are never reached.
func (l Limits) resolved() Limits {
	d := DefaultLimits()
	return Limits{
		Workers:      resolve(l.Workers, d.Workers, math.MaxInt),
		Queue:        resolve(l.Queue, d.Queue, math.MaxInt),
		MessageBytes: min(resolve(l.MessageBytes, d.MessageBytes, math.MaxInt32), math.MaxInt32),
		ProblemBytes: resolve(l.ProblemBytes, d.ProblemBytes, math.MaxInt64),
		Time:         resolve(l.Time, d.Time, math.MaxInt64),
		MemoryBytes:  resolve(l.MemoryBytes, d.MemoryBytes, math.MaxInt64),
		Threads:      resolve(l.Threads, d.Threads, math.MaxInt),
		Stall:        resolve(l.Stall, d.Stall, math.MaxInt64),
	}
}

func resolve[T ~int | ~int64](value, standard, never T) T {
	if value = cmp.Or(value, standard); value < 0 {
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
