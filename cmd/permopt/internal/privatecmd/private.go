// Package privatecmd holds the hidden command with which a library, such as the Python package,
// runs a server for its own process alone.
package privatecmd

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"io"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/permopt/permopt/server"
)

// New returns the command serve-private.
func New() *cobra.Command {
	return &cobra.Command{
		Use:   "serve-private",
		Short: "Serve the program that started this one, for as long as that lives",
		Long: `Serve Solve, without jobs or limits. Print the address and a new bearer token as one line of JSON,
and exit when standard input ends. The system closes a pipe however its writer dies, so a parent
that holds the other end never leaves this server behind.`,
		Example: "  permopt serve-private",
		Hidden:  true,
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return serve(cmd.Context(), cmd.InOrStdin(), cmd.OutOrStdout())
		},
	}
}

// A greeting tells the parent how to call.
type greeting struct {
	Address string `json:"address"` // a gRPC target
	Token   string `json:"token"`
}

// The only caller is as free as it would be with a solver in its own process. With a limit on
// workers, a few streams that it has not read yet would block its next call for ever.
var limits = server.Limits{
	Workers:      server.Unlimited,
	MessageBytes: server.Unlimited,
	ProblemBytes: server.Unlimited,
	HeldBytes:    server.Unlimited,
	MemoryBytes:  server.Unlimited,
	Stall:        server.Unlimited,
}

// serve answers calls until lifeline or ctx ends.
func serve(ctx context.Context, lifeline io.Reader, parent io.Writer) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	// If the parent dies before the greeting, the write must fail and not end the process, which has a folder to remove.
	signal.Ignore(syscall.SIGPIPE)
	token := rand.Text()
	service, err := server.New(ctx, server.Config{Limits: limits, Tokens: map[string]string{token: "parent"}})
	if err != nil {
		return err
	}
	door, err := listen()
	if err != nil {
		return err
	}
	defer door.close()
	if err := json.NewEncoder(parent).Encode(greeting{Address: door.target, Token: token}); err != nil {
		return err
	}

	go func() {
		_, _ = io.Copy(io.Discard, lifeline) // an error, too, means that the parent is gone
		stop()
	}()
	failed := make(chan error, 1)
	go func() { failed <- service.Serve(door.listener) }()
	// There is no drain: nothing is stored, and nobody is left to read an answer.
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
		return nil
	}
}
