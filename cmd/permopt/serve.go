package main

import (
	"context"
	"log/slog"
	"net"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/permopt/permopt/server"
)

func newServeCommand() *cobra.Command {
	var listen string
	command := &cobra.Command{
		Use:   "serve",
		Short: "Run the gRPC service",
		Args:  cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			log := slog.New(slog.NewJSONHandler(command.ErrOrStderr(), nil))
			listener, err := net.Listen("tcp", listen)
			if err != nil {
				return err
			}
			service, err := server.New(server.Config{Logger: log})
			if err != nil {
				return err
			}
			ctx, stop := signal.NotifyContext(command.Context(), os.Interrupt, syscall.SIGTERM)
			defer stop()
			failed := make(chan error, 1)
			go func() { failed <- service.Serve(listener) }()
			log.Info("serving", "address", listener.Addr().String())
			select {
			case err = <-failed:
			case <-ctx.Done():
			}
			grace, cancel := context.WithTimeout(context.Background(), 5*time.Second)
			defer cancel()
			_ = service.Shutdown(grace)
			return err
		},
	}
	command.Flags().StringVar(&listen, "listen", "127.0.0.1:50051", "`address` to listen on")
	return command
}
