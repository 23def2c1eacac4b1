package main

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"net"
	"net/http"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/permopt/permopt/cmd/permopt/internal/cli"
)

// selfSigned returns a new certificate for loopback, and its key, in PEM.
func selfSigned(t *testing.T) (certificate, key string) {
	public, private, _ := ed25519.GenerateKey(nil)
	template := &x509.Certificate{IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, NotAfter: time.Now().Add(time.Hour)}
	signed, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	if err != nil {
		t.Fatal(err)
	}
	secret, _ := x509.MarshalPKCS8PrivateKey(private)
	return string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: signed})),
		string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: secret}))
}

// answersHTTPS reports whether a call succeeds on a new connection that trusts only the authority.
func answersHTTPS(t *testing.T, url, token, authority string) bool {
	trusted := x509.NewCertPool()
	trusted.AppendCertsFromPEM([]byte(authority))
	client := &http.Client{Transport: &http.Transport{TLSClientConfig: &tls.Config{RootCAs: trusted}, DisableKeepAlives: true}}
	request, err := http.NewRequestWithContext(t.Context(), http.MethodPost, url+"/v1/solve/file", strings.NewReader("domain: {booleans: {size: 3}}"))
	if err != nil {
		t.Fatal(err)
	}
	request.Header = http.Header{"Content-Type": {"application/yaml"}, "Authorization": {"Bearer " + token}}
	response, err := client.Do(request)
	if err != nil {
		return false
	}
	defer response.Body.Close()
	return response.StatusCode == http.StatusOK
}

func TestServeReloadsTokensAndCertificates(t *testing.T) {
	oldCertificate, oldKey := selfSigned(t)
	newCertificate, newKey := selfSigned(t)
	certificate, key, tokens := fileWith(t, oldCertificate), fileWith(t, oldKey), fileWith(t, "planning=old")
	s := serveWith(t, "--no-jobs --http-listen 127.0.0.1:0 --tls-cert "+certificate+" --tls-key "+key+" --tokens-file "+tokens)
	works := func(token, authority string) bool {
		line := "solve - --server " + s.Address + " --token " + token + " --tls-ca " + fileWith(t, authority)
		return execute(t, smallDeck, line).status == cli.ExitResult
	}
	worksOverHTTPS := func(token, authority string) bool { return answersHTTPS(t, s.HTTP, token, authority) }
	write := func(texts map[string]string) {
		for path, text := range texts {
			if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
				t.Fatal(err)
			}
		}
	}

	write(map[string]string{certificate: newCertificate, tokens: ""}) // a certificate without its key
	time.Sleep(2500 * time.Millisecond)
	if !works("old", oldCertificate) || works("any", oldCertificate) || !worksOverHTTPS("old", oldCertificate) {
		t.Fatal("bad files changed the server")
	}
	write(map[string]string{key: newKey, tokens: "planning=new"})
	for deadline := time.Now().Add(time.Minute); !works("new", newCertificate); time.Sleep(100 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("the new files are not in use")
		}
	}
	if works("old", newCertificate) {
		t.Error("the old token still works")
	}
	if !worksOverHTTPS("new", newCertificate) || worksOverHTTPS("old", newCertificate) || worksOverHTTPS("new", oldCertificate) {
		t.Error("HTTPS does not use just the new files")
	}
}
