package servecmd

import (
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/pflag"

	"github.com/permopt/permopt/cmd/permopt/internal/cli"
	"github.com/permopt/permopt/server"
)

// serveFlags turn a command line into a server's configuration.
type serveFlags struct {
	listen, metricsListen string
	role, logLevel        cli.Choice
	traces                string
	drain                 time.Duration

	tokens, tokensFile string
	admins             []string
	open               bool
	tls, natsTLS       cli.TLSFiles

	http   httpFlags
	noJobs bool
	limits server.Limits
	jobs   server.JobConfig
}

func (f *serveFlags) addFlags(flags *pflag.FlagSet) {
	f.role = cli.Choice{Word: "all", Words: []string{"all", "api", "worker"}}
	f.logLevel = cli.Choice{Word: "info", Words: []string{"debug", "info", "warn", "error"}}
	f.limits, f.jobs = server.DefaultLimits(), server.DefaultJobConfig()

	flags.SortFlags = false
	flags.StringVar(&f.listen, "listen", cli.DefaultAddress, "`address` for gRPC")
	f.http.addFlags(flags)
	flags.Var(&f.role, "role", "what this server does: "+f.role.List())
	cli.DurationVar(flags, &f.drain, "drain", 20*time.Second, "how long Solve calls may go on after SIGTERM")

	flags.StringVar(&f.jobs.DataDir, "data", "", "`folder` for jobs (default: permopt in $XDG_STATE_HOME or ~/.local/state)")
	flags.BoolVar(&f.noJobs, "no-jobs", false, "serve only Solve, and store nothing")
	flags.StringVar(&f.jobs.URL, "nats", "", "keep jobs in an external NATS at this `URL`, or several with commas")
	flags.StringVar(&f.jobs.Credentials, "nats-creds", "", "credentials `file` for NATS")
	flags.StringVar(&f.natsTLS.Authority, "nats-ca", "", "`file` of the authority that signed NATS's certificate")
	flags.StringVar(&f.natsTLS.Certificate, "nats-cert", "", "`file` of a certificate to show NATS")
	flags.StringVar(&f.natsTLS.Key, "nats-key", "", "`file` of its key")
	flags.IntVar(&f.jobs.Replicas, "nats-replicas", 0, "copies of each job (default: 3 in a cluster, else 1)")
	cli.DurationVar(flags, &f.jobs.Lease, "lease", f.jobs.Lease, "how long a worker may be silent before its job is taken over")

	flags.StringVar(&f.tokensFile, "tokens-file", "", "`file` of bearer tokens, one name=token a line")
	flags.StringVar(&f.tokens, "tokens", "", "name=token, or several with commas; safer in $PERMOPT_TOKENS")
	flags.StringSliceVar(&f.admins, "admins", nil, "`names` of the callers that may list, read, cancel and delete all jobs")
	flags.StringVar(&f.tls.Certificate, "tls-cert", "", "`file` of the server's certificate")
	flags.StringVar(&f.tls.Key, "tls-key", "", "`file` of its key")
	flags.StringVar(&f.tls.Authority, "tls-client-ca", "", "demand client certificates signed by the authority in this `file`")
	flags.BoolVar(&f.open, "allow-unauthenticated", false, "listen beyond loopback with neither tokens nor client certificates")

	f.addLimitFlags(flags)

	flags.StringVar(&f.metricsListen, "metrics-listen", "", "`address` for /metrics and for health checks without TLS")
	flags.StringVar(&f.traces, "otlp-endpoint", "", "send traces by OTLP/gRPC to this `URL`, such as http://localhost:4317")
	flags.Var(&f.logLevel, "log-level", "the least that is logged: "+f.logLevel.List())
}

func (f *serveFlags) addLimitFlags(flags *pflag.FlagSet) {
	f.limits.Time = time.Hour
	flags.Var(countLimit(&f.limits.Workers), "workers", "solves that run at once, jobs included")
	flags.IntVar(&f.jobs.Workers, "job-workers", 0, "of those, the most that jobs take (default: half, or all for the role worker)")
	flags.Var(countLimit(&f.limits.Queue), "max-queue", "Solve calls that wait for a worker")
	flags.Var(sizeLimit(&f.limits.MessageBytes), "max-message", "size of a request as it is sent")
	flags.Var(sizeLimit(&f.limits.ProblemBytes), "max-problem", "size of a request once decoded")
	flags.Var(sizeLimit(&f.limits.HeldBytes), "max-held", "size of all decoded requests that calls hold")
	flags.Var(sizeLimit(&f.limits.CallerHeldBytes), "max-held-share", "of that, what one caller may hold (default: half)")
	flags.Var(timeLimit(&f.limits.Time), "max-time", "time of a Solve call")
	flags.Var(sizeLimit(&f.limits.MemoryBytes), "max-memory", "memory for the tables of a solve")
	flags.Var(countLimit(&f.limits.Threads), "max-threads", "threads of a solve")
	flags.Var(timeLimit(&f.limits.Stall), "max-stall", "time that a caller may take to accept an event")
	flags.Var(countLimit(&f.limits.Rate), "max-rate", "calls a second from one caller")
	flags.Var(countLimit(&f.limits.Calls), "max-calls", "open calls from one caller")
	flags.Var(countLimit(&f.jobs.Unfinished), "max-jobs", "unfinished jobs of one caller")
	flags.Var(timeLimit(&f.jobs.Time), "max-job-time", "time of a job, over all attempts")
	flags.Var(sizeLimit(&f.jobs.JobBytes), "max-job-size", "stored events of one job")
	flags.Var(sizeLimit(&f.jobs.StoreBytes), "max-store", "size of all stored jobs")
	flags.Var(sizeLimit(&f.jobs.CallerBytes), "max-store-share", "of that, what the jobs of one named caller may take (default: half)")
	flags.Var(countLimit(&f.jobs.Attempts), "max-attempts", "times that a job may lose its worker before it fails")
	flags.Var(timeLimit(&f.jobs.Retention), "retention", "how long a finished job is kept")
}

// config reads the files that the flags name. It leaves the log and the traces to the caller.
func (f *serveFlags) config() (config server.Config, err error) {
	config = server.Config{Role: server.Role(f.role.Word), Limits: f.limits, Admins: f.admins}
	if config.Tokens, err = f.readTokens(); err != nil {
		return config, err
	}
	if f.tls.Given() {
		if config.TLS, err = f.tls.ServerConfig(); err != nil {
			return config, err
		}
	}
	if !f.noJobs {
		config.Jobs = &f.jobs
		if f.jobs.DataDir == "" {
			f.jobs.DataDir = defaultDataDir()
		}
	}
	if f.natsTLS.Given() {
		if f.jobs.TLS, err = f.natsTLS.ClientConfig(); err != nil {
			return config, err
		}
	}
	if err := config.Validate(); err != nil {
		return config, cli.Usagef("%w", err)
	}
	return config, nil
}

func (f *serveFlags) readTokens() (map[string]string, error) {
	names := map[string]string{}
	if f.tokens != "" {
		if err := cli.ParseTokens(f.tokens, names); err != nil {
			return nil, cli.BadInput(fmt.Errorf("--tokens: %w", err))
		}
	}
	if f.tokensFile != "" {
		text, err := cli.ReadSecret(f.tokensFile)
		if err != nil {
			return nil, err
		}
		if err := cli.ParseTokens(text, names); err != nil {
			return nil, cli.BadInput(fmt.Errorf("%s: %w", f.tokensFile, err))
		}
	}
	return names, nil
}

func (f *serveFlags) level() (level slog.Level) {
	_ = level.UnmarshalText([]byte(f.logLevel.Word)) // the choices are slog's own words
	return level
}

func defaultDataDir() string {
	if state := os.Getenv("XDG_STATE_HOME"); filepath.IsAbs(state) {
		return filepath.Join(state, "permopt")
	}
	if home, err := os.UserHomeDir(); err == nil {
		return filepath.Join(home, ".local", "state", "permopt")
	}
	return "permopt-data"
}
