package main

import (
	"crypto/x509"
	"encoding/pem"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/permopt/permopt/cmd/permopt/internal/cli"
)

func TestServeRefusesUnsafeHTTP(t *testing.T) {
	for flags, want := range map[string]string{
		"--http-listen :0":   "--http-listen :0 is open to the network",
		"--http-listen 8080": "--http-listen: ",
		"--http-listen 127.0.0.1:0 --http-hosts http://solver.test": "bare name",
	} {
		got := execute(t, "", "serve --no-jobs --listen 127.0.0.1:0 "+flags)
		if got.status != cli.ExitBadInput || !strings.Contains(got.stderr, want) {
			t.Errorf("%s: status %d, %s", flags, got.status, got.stderr)
		}
	}
}

func TestServeHTTPSWithTokens(t *testing.T) {
	lender := httptest.NewTLSServer(nil) // of a certificate for loopback, and of a client that trusts it
	defer lender.Close()
	key, err := x509.MarshalPKCS8PrivateKey(lender.TLS.Certificates[0].PrivateKey)
	if err != nil {
		t.Fatal(err)
	}
	pair := fileWith(t, string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: lender.Certificate().Raw}))+
		string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})))
	s := serveWith(t, "--no-jobs --http-listen 127.0.0.1:0 --tokens ann=secret --tls-cert "+pair+" --tls-key "+pair)

	for _, c := range []struct{ url, token, want string }{
		{s.HTTP, "secret", `"count":"8"`},
		{s.HTTP, "wrong", "valid bearer token"},
		{strings.Replace(s.HTTP, "https", "http", 1), "secret", "HTTPS server"},
	} {
		problem := strings.NewReader("domain: {booleans: {size: 3}}")
		request, err := http.NewRequestWithContext(t.Context(), http.MethodPost, c.url+"/v1/solve/file?count.method=METHOD_AUTO", problem)
		if err != nil {
			t.Fatal(err)
		}
		request.Header = http.Header{"Content-Type": {"application/yaml"}, "Authorization": {"Bearer " + c.token}}
		response, err := lender.Client().Do(request)
		if err != nil {
			t.Fatal(err)
		}
		text, _ := io.ReadAll(response.Body) // a short read fails below
		response.Body.Close()
		if !strings.Contains(string(text), c.want) {
			t.Errorf("%s with %q: %s, want %s", c.url, c.token, text, c.want)
		}
	}
}
