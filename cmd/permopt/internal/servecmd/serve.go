package servecmd

import (
	"context"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"time"

	"github.com/spf13/cobra"

	"github.com/permopt/permopt/cmd/permopt/internal/cli"
	"github.com/permopt/permopt/server"
)

// NewServe returns the command serve.
func NewServe() *cobra.Command {
	var flags serveFlags
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Run the gRPC service",
		Long: `Run the gRPC service, with durable jobs. It logs JSON to standard error, and drains on SIGTERM.

Every flag has an environment variable: PERMOPT_MAX_TIME for --max-time. "none" lifts a limit.`,
		Example: `  permopt serve
  permopt serve --http-listen 127.0.0.1:8080
  permopt serve --listen :50051 --data /var/lib/permopt --tokens-file tokens --tls-cert cert.pem --tls-key key.pem
  permopt serve --role worker --nats nats://nats-0,nats://nats-1,nats://nats-2`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := cli.ApplyEnvironment(cmd.Flags()); err != nil {
				return err
			}
			config, err := flags.config()
			if err != nil {
				return err
			}
			config.Logger = slog.New(slog.NewJSONHandler(cmd.ErrOrStderr(), &slog.HandlerOptions{Level: flags.level()}))
			if flags.traces != "" {
				traces, flush, err := startTraces(cmd.Context(), flags.traces, config.Logger, cmd.Root().Version)
				if err != nil {
					return err
				}
				defer flush()
				config.Traces = traces
			}
			return serve(cmd.Context(), &flags, config, cmd.Root().Version)
		},
	}
	flags.addFlags(cmd.Flags())
	return cmd
}

// serve runs a server until ctx ends, and drains it.
func serve(ctx context.Context, flags *serveFlags, config server.Config, version string) error {
	secrets := newSecrets(flags, &config)
	listener, err := listenSafely("--listen", flags.listen, flags, config)
	if err != nil {
		return err
	}
	defer listener.Close()
	web, err := listenHTTP(flags, config)
	if err != nil {
		return err
	}
	defer web.close()
	var metrics net.Listener
	if flags.metricsListen != "" {
		if metrics, err = net.Listen("tcp", flags.metricsListen); err != nil {
			return err
		}
		defer metrics.Close()
	}
	service, err := server.New(ctx, config)
	if err != nil && ctx.Err() != nil {
		config.Logger.Info("stopped before serving", "error", err)
		return nil
	} else if err != nil {
		return err
	}

	defer secrets.watch(service)()
	failed := make(chan error, 3)
	go func() { failed <- service.Serve(listener) }()
	log := config.Logger.With("address", listener.Addr().String(), "role", config.Role)
	log = web.start(service, failed, log)
	if metrics != nil {
		monitor := newMonitor(service.Monitor())
		defer monitor.Close() // after the drain, which probes should see
		go func() { failed <- monitor.Serve(metrics) }()
		log = log.With("metrics", metrics.Addr().String())
	}
	if config.Jobs != nil && config.Jobs.URL == "" {
		log = log.With("data", config.Jobs.DataDir)
	}
	log.Info("serving", "version", version)
	select {
	case err = <-failed:
	case <-ctx.Done():
	}

	log.Info("draining")
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), flags.drain)
	defer cancel()
	if errors.Is(service.Shutdown(grace), context.DeadlineExceeded) {
		log.Warn("cut off what outlasted the drain")
	}
	return err
}

// listenSafely refuses to open a service without authentication to the network by accident.
func listenSafely(flag, listen string, flags *serveFlags, config server.Config) (net.Listener, error) {
	address, err := net.ResolveTCPAddr("tcp", listen)
	if err != nil {
		return nil, cli.Usagef("%s: %v", flag, err)
	}
	exposed := !address.IP.IsLoopback() && config.Role != server.RoleWorker
	switch {
	case exposed && len(config.Tokens) == 0 && flags.tls.Authority == "" && !flags.open:
		return nil, cli.Usagef("%s %s is open to the network: give --tokens-file or --tls-client-ca, or else --allow-unauthenticated", flag, listen)
	case exposed && len(config.Tokens) > 0 && config.TLS == nil:
		config.Logger.Warn("tokens travel in the clear: give --tls-cert unless the network encrypts")
	}
	return net.Listen("tcp", address.String())
}

func newMonitor(handler http.Handler) *http.Server {
	var protocols http.Protocols
	protocols.SetHTTP1(true)
	protocols.SetUnencryptedHTTP2(true)
	return &http.Server{Handler: handler, Protocols: &protocols, ReadTimeout: 10 * time.Second, IdleTimeout: 2 * time.Minute}
}
