package server

import (
	"crypto/tls"
	"log/slog"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/health/grpc_health_v1"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/client"
	"github.com/permopt/permopt/server/internal/sample"
)

func checkApart(t *testing.T, owner, stranger *client.Client) (id string) {
	t.Helper()
	id = submit(t, owner, seeded(0))
	sample.Result(t, owner.WatchJob(t.Context(), id, 0))
	_, err := stranger.GetJob(t.Context(), &permoptv1.GetJobRequest{Id: id})
	expectCode(t, err, codes.NotFound)
	_, err = sample.Collect(stranger.WatchJob(t.Context(), id, 0))
	expectCode(t, err, codes.NotFound)
	_, err = stranger.CancelJob(t.Context(), id)
	expectCode(t, err, codes.NotFound)
	expectCode(t, stranger.DeleteJob(t.Context(), id), codes.NotFound)
	for job, err := range stranger.ListJobs(t.Context(), nil) {
		t.Errorf("the stranger sees %v, %v", job, err)
	}
	return id
}

func TestTokens(t *testing.T) {
	var log logBuffer
	n := start(t, Config{
		Logger: slog.New(slog.NewJSONHandler(&log, &slog.HandlerOptions{Level: slog.LevelDebug})),
		Tokens: map[string]string{"secret-1": "planning", "secret-2": "research"},
		Jobs:   &JobConfig{DataDir: t.TempDir()},
	})
	for _, c := range []*client.Client{n.dial(), n.dial(client.WithToken("secret-3"))} {
		expectCode(t, solveError(t, c, seeded(0)), codes.Unauthenticated)
		_, err := c.CreateJob(t.Context(), &permoptv1.CreateJobRequest{Request: seeded(0)})
		expectCode(t, err, codes.Unauthenticated)
		_, err = grpc_health_v1.NewHealthClient(c.Conn()).Check(t.Context(), nil)
		expectCode(t, err, codes.OK)
	}
	id := checkApart(t, n.dial(client.WithToken("secret-1")), n.dial(client.WithToken("secret-2")))
	if text := log.String(); strings.Contains(text, "secret") || !strings.Contains(text, `"job":"`+id) || !strings.Contains(text, `"caller":"planning"`) {
		t.Errorf("the log should name the job and the caller, and no token:\n%s", text)
	}
}

func TestMutualTLS(t *testing.T) {
	authority := sample.NewAuthority()
	n := start(t, Config{Jobs: &JobConfig{DataDir: t.TempDir()}, TLS: &tls.Config{
		Certificates: []tls.Certificate{authority.Issue("server")}, ClientCAs: authority.Pool, ClientAuth: tls.RequireAndVerifyClientCert,
	}})
	with := func(certificates ...tls.Certificate) *client.Client {
		return n.dial(client.WithTLS(&tls.Config{RootCAs: authority.Pool, Certificates: certificates}))
	}
	for _, c := range []*client.Client{n.dial(), with(), with(sample.NewAuthority().Issue("planning"))} {
		expectCode(t, solveError(t, c, seeded(0)), codes.Unavailable)
	}
	checkApart(t, with(authority.Issue("planning")), with(authority.Issue("research")))
}

func TestLimitsOnCallers(t *testing.T) {
	n := start(t, Config{Tokens: map[string]string{"a": "greedy", "b": "modest"}, Limits: Limits{Calls: 1}})
	greedy := n.dial(client.WithToken("a"))
	leave := occupy(t, greedy, seeded(seedHang))
	n.awaitLoad(1, 0)
	expectCode(t, solveError(t, greedy, seeded(0)), codes.ResourceExhausted)
	expectCode(t, solveError(t, n.dial(client.WithToken("b")), seeded(0)), codes.OK)
	leave()
	for range 3 {
		sample.Eventually(t, "the last call is closed", func() bool { return solveError(t, greedy, seeded(0)) == nil })
	}
}
