package main

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"net"
	"os"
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

func TestServeReloadsTokensAndCertificates(t *testing.T) {
	oldCertificate, oldKey := selfSigned(t)
	newCertificate, newKey := selfSigned(t)
	certificate, key, tokens := fileWith(t, oldCertificate), fileWith(t, oldKey), fileWith(t, "planning=old")
	s := serveWith(t, "--no-jobs --tls-cert "+certificate+" --tls-key "+key+" --tokens-file "+tokens)
	works := func(token, authority string) bool {
		line := "solve - --server " + s.Address + " --token " + token + " --tls-ca " + fileWith(t, authority)
		return execute(t, smallDeck, line).status == cli.ExitResult
	}
	write := func(texts map[string]string) {
		for path, text := range texts {
			if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
				t.Fatal(err)
			}
		}
	}

	write(map[string]string{certificate: newCertificate, tokens: ""}) // a certificate without its key
	time.Sleep(2500 * time.Millisecond)
	if !works("old", oldCertificate) || works("any", oldCertificate) {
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
}
