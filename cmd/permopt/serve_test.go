package main

import (
	"bufio"
	"context"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/spf13/pflag"

	"github.com/permopt/permopt/cmd/permopt/internal/cli"
	"github.com/permopt/permopt/cmd/permopt/internal/servecmd"

	collector "go.opentelemetry.io/proto/otlp/collector/trace/v1"
	"google.golang.org/grpc"
)

// A served is a serve command that runs in this process, as its log describes it.
type served struct {
	Address, HTTP, Metrics, Data string
	stop                         func()
}

func serveWith(t *testing.T, flags string) served {
	t.Helper()
	t.Setenv("XDG_STATE_HOME", t.TempDir())
	ctx, cancel := context.WithCancel(context.Background())
	log, logWriter := io.Pipe()
	status := make(chan int, 1)
	go func() {
		defer logWriter.Close()
		status <- run(ctx, strings.Fields("serve --listen 127.0.0.1:0 "+flags), nil, io.Discard, logWriter)
	}()
	s := served{stop: sync.OnceFunc(func() {
		cancel()
		if <-status != cli.ExitResult {
			t.Error("serve failed")
		}
	})}
	t.Cleanup(s.stop)
	first, _ := bufio.NewReader(log).ReadString('\n')
	go io.Copy(io.Discard, log) //nolint:errcheck // ends with the server
	if err := json.Unmarshal([]byte(first), &s); err != nil {
		t.Fatal(first)
	}
	return s
}

func fileWith(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestServeRefusesUnsafeOrSenselessFlags(t *testing.T) {
	t.Setenv("XDG_STATE_HOME", t.TempDir())
	for flags, want := range map[string]string{
		"--listen :0":                         "--allow-unauthenticated",
		"--listen 0.0.0.0:0":                  "--allow-unauthenticated",
		"--listen 50051":                      "--listen",
		"--role worker":                       "external NATS",
		"--nats-creds user.creds":             "external NATS",
		"--workers 1":                         "stay free",
		"--max-queue 0":                       "or none",
		"--tls-client-ca ca.pem":              "--tls-cert",
		"--tls-cert cert.pem":                 "go together",
		"--tokens-file " + fileWith(t, "#\n"): "no token",
		"--otlp-endpoint 127.0.0.1":           "takes a URL",
		"--nats-ca " + fileWith(t, "not PEM"): "no certificate",
	} {
		wantRefusal(t, "", "serve --listen 127.0.0.1:0 "+flags, want)
	}
	t.Setenv("PERMOPT_MAX_TIME", "soon")
	wantRefusal(t, "", "serve --listen 127.0.0.1:0", "PERMOPT_MAX_TIME")
}

func TestServeStopsWhileItWaitsForNATS(t *testing.T) {
	gone, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	gone.Close()
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	log, err := os.Create(filepath.Join(t.TempDir(), "log"))
	if err != nil {
		t.Fatal(err)
	}
	defer log.Close()
	status := run(ctx, []string{"serve", "--listen", "127.0.0.1:0", "--nats", gone.Addr().String()}, nil, io.Discard, log)
	if text := contentOf(t, log.Name()); status != cli.ExitResult || !strings.Contains(text, "stopped before serving") || !strings.Contains(text, "canceled") {
		t.Errorf("status %d after %s", status, text)
	}
}

func TestServeWithTLSTokensAndMonitor(t *testing.T) {
	borrowed := httptest.NewTLSServer(nil) // for its certificate
	borrowed.Close()
	key, err := x509.MarshalPKCS8PrivateKey(borrowed.TLS.Certificates[0].PrivateKey)
	if err != nil {
		t.Fatal(err)
	}
	certificate := fileWith(t, string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: borrowed.Certificate().Raw})))
	t.Setenv("PERMOPT_TLS_KEY", fileWith(t, string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}))))
	t.Setenv("PERMOPT_TOKENS", "planning=secret")
	t.Setenv("PERMOPT_LISTEN", "the flag comes first")
	s := serveWith(t, "--no-jobs --metrics-listen 127.0.0.1:0 --tls-cert "+certificate)

	secure := " --server " + s.Address + " --tls-ca " + certificate
	if got := execute(t, smallDeck, "solve -"+secure); got.status != cli.ExitFailure || !strings.Contains(got.stderr, "token") {
		t.Errorf("without a token: %+v", got)
	}
	wantOutput(t, smallDeck, "solve - --token-file "+fileWith(t, "\ufeffsecret\r\n")+secure, "572")
	wantOutput(t, smallDeck, "solve - --token-file "+fileWith(t, "\xff\xfes\x00e\x00c\x00r\x00e\x00t\x00")+secure, "572")
	t.Setenv("PERMOPT_TOKEN", "secret")
	if got := execute(t, "", "jobs list"+secure); !strings.Contains(got.stderr, "takes no jobs") {
		t.Errorf("got %+v", got)
	}
	if help := wantOutput(t, "", "serve --help") + wantOutput(t, "", "solve --help"); strings.Contains(help, "secret") {
		t.Errorf("the help shows a token:\n%s", help)
	}

	wantOutput(t, "", "health --server "+s.Metrics, "serving")
	page, err := http.Get("http://" + s.Metrics + "/metrics")
	if err != nil {
		t.Fatal(err)
	}
	defer page.Body.Close()
	if text, _ := io.ReadAll(page.Body); !strings.Contains(string(text), `permopt_calls_turned_away_total{code="Unauthenticated"} 1`) {
		t.Errorf("got %s", text)
	}
}

type spanSink struct {
	collector.UnimplementedTraceServiceServer
	batches chan string
}

func (s spanSink) Export(_ context.Context, r *collector.ExportTraceServiceRequest) (*collector.ExportTraceServiceResponse, error) {
	s.batches <- r.String()
	return &collector.ExportTraceServiceResponse{}, nil
}

func TestServeExportsTraces(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	sink, service := spanSink{batches: make(chan string, 10)}, grpc.NewServer()
	collector.RegisterTraceServiceServer(service, sink)
	go service.Serve(listener) //nolint:errcheck // ends with Stop
	defer service.Stop()

	s := serveWith(t, "--no-jobs --otlp-endpoint http://"+listener.Addr().String())
	wantOutput(t, smallDeck, "solve - --server "+s.Address)
	s.stop()
	if len(sink.batches) == 0 || !strings.Contains(<-sink.batches, "SolverService/Solve") {
		t.Error("the call's span did not arrive")
	}
}

func TestEveryServeFlagIsDocumented(t *testing.T) {
	page := contentOf(t, filepath.Join(repository, "docs", "operations.md"))
	servecmd.NewServe().Flags().VisitAll(func(flag *pflag.Flag) {
		if !strings.Contains(page, "`--"+flag.Name+"`") {
			t.Errorf("--%s", flag.Name)
		}
	})
}
