package sample

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"net"
	"time"
)

// An Authority signs certificates for loopback.
type Authority struct {
	Pool *x509.CertPool
	root tls.Certificate
}

// NewAuthority returns an authority that nobody trusts yet.
func NewAuthority() *Authority {
	a := &Authority{Pool: x509.NewCertPool()}
	a.root = a.Issue("authority")
	a.Pool.AddCert(a.root.Leaf)
	return a
}

// Issue returns a certificate for a server or a client of that name.
func (a *Authority) Issue(name string) tls.Certificate {
	public, private, _ := ed25519.GenerateKey(nil) // the system's source cannot fail
	template := &x509.Certificate{
		Subject:               pkix.Name{CommonName: name},
		IPAddresses:           []net.IP{net.IPv4(127, 0, 0, 1)},
		NotAfter:              time.Now().Add(time.Hour),
		IsCA:                  a.root.Leaf == nil,
		BasicConstraintsValid: true,
	}
	signer, key := a.root.Leaf, a.root.PrivateKey
	if signer == nil {
		signer, key = template, private
	}
	der := Must(x509.CreateCertificate(rand.Reader, template, signer, public, key))
	return tls.Certificate{Certificate: [][]byte{der}, PrivateKey: private, Leaf: Must(x509.ParseCertificate(der))}
}
