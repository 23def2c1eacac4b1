package servecmd

import (
	"context"
	"fmt"
	"time"

	"github.com/spf13/cobra"
	"google.golang.org/grpc/health/grpc_health_v1"

	"github.com/permopt/permopt/cmd/permopt/internal/cli"
)

// NewHealth returns the command health.
func NewHealth() *cobra.Command {
	var (
		service string
		timeout time.Duration
		server  = cli.Connection{Address: cli.DefaultAddress}
	)
	cmd := &cobra.Command{
		Use:     "health",
		Short:   "Ask a server whether it is serving",
		Long:    "Ask a server whether it is serving. The exit status is 0 if it is.",
		Example: "  permopt health --server localhost:50051",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			ctx, cancel := context.WithTimeout(cmd.Context(), timeout)
			defer cancel()
			remote, closeClient, err := server.Open(ctx)
			if err != nil {
				return err
			}
			defer closeClient()
			answer, err := grpc_health_v1.NewHealthClient(remote.Conn()).Check(ctx, &grpc_health_v1.HealthCheckRequest{Service: service})
			if err != nil {
				return err
			}
			if answer.GetStatus() != grpc_health_v1.HealthCheckResponse_SERVING {
				return fmt.Errorf("the server answers %v", answer.GetStatus())
			}
			_, err = fmt.Fprintln(cmd.OutOrStdout(), "serving")
			return err
		},
	}
	cmd.Flags().SortFlags = false
	cmd.Flags().StringVar(&service, "service", "", "ask about one service, by `name`: permopt.v1.JobService is down while its store is")
	cli.DurationVar(cmd.Flags(), &timeout, "timeout", 3*time.Second, "how long to wait for the answer")
	server.AddFlags(cmd.Flags())
	return cmd
}
