package server

import (
	"context"
	"crypto/tls"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nats-io/jwt/v2"
	natsserver "github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nkeys"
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
	var log sample.Log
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

func TestNATSCredentials(t *testing.T) {
	operator, account, system := sample.Must(nkeys.CreateOperator()), sample.Must(nkeys.CreateAccount()), sample.Must(nkeys.CreateAccount())
	public := func(pair nkeys.KeyPair) string { return sample.Must(pair.PublicKey()) }
	accounts := &natsserver.MemAccResolver{}
	claims := jwt.NewAccountClaims(public(account))
	claims.Limits.DiskStorage = jwt.NoLimit
	for _, claims := range []*jwt.AccountClaims{claims, jwt.NewAccountClaims(public(system))} {
		expectCode(t, accounts.Store(claims.Subject, sample.Must(claims.Encode(operator))), codes.OK)
	}
	external := runNATS(t, &natsserver.Options{TrustedKeys: []string{public(operator)}, AccountResolver: accounts, SystemAccount: public(system)})
	signedBy := func(issuer nkeys.KeyPair) *JobConfig {
		user, path := sample.Must(nkeys.CreateUser()), filepath.Join(t.TempDir(), "user.creds")
		token := sample.Must(jwt.NewUserClaims(public(user)).Encode(issuer))
		expectCode(t, os.WriteFile(path, sample.Must(jwt.FormatUserConfig(token, sample.Must(user.Seed()))), 0o600), codes.OK)
		return &JobConfig{URL: external.ClientURL(), Credentials: path, StoreBytes: 1 << 24}
	}

	c := start(t, Config{Jobs: signedBy(account)}).dial()
	if result := sample.Result(t, c.WatchJob(t.Context(), submit(t, c, seeded(0)), 0)); result.GetStatus() != permoptv1.Status_STATUS_OPTIMAL {
		t.Errorf("got %v", result)
	}

	var log sample.Log
	ctx, giveUp := context.WithCancel(t.Context())
	failed := make(chan error, 1)
	stranger := Config{Jobs: signedBy(sample.Must(nkeys.CreateAccount())), Logger: slog.New(slog.NewTextHandler(&log, nil))}
	go func() {
		_, err := New(ctx, stranger)
		failed <- err
	}()
	sample.Eventually(t, "the log tells of the refusal", func() bool { return strings.Contains(strings.ToLower(log.String()), "authorization violation") })
	giveUp()
	if <-failed == nil {
		t.Error("a stranger's credentials opened the store")
	}
}
