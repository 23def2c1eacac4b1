package servecmd

import (
	"context"
	"crypto/sha256"
	"crypto/tls"
	"log/slog"
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/permopt/permopt/cmd/permopt/internal/cli"
	"github.com/permopt/permopt/server"
)

// The files are read and compared, since Kubernetes replaces a secret by a link and sends no signal.
const reloadInterval = time.Second

// secrets keeps a server's tokens and certificates the same as their files. While a file is unreadable
// or wrong, what it last held stays in force.
type secrets struct {
	flags        *serveFlags
	log          *slog.Logger
	tls, natsTLS atomic.Pointer[tls.Config]
}

// newSecrets makes the configuration ask for the current certificates at each handshake.
func newSecrets(flags *serveFlags, config *server.Config) *secrets {
	s := &secrets{flags: flags, log: config.Logger}
	if config.TLS != nil {
		s.setTLS(config.TLS.Clone())
		config.TLS.GetConfigForClient = func(*tls.ClientHelloInfo) (*tls.Config, error) { return s.tls.Load(), nil }
	}
	if config.Jobs != nil && flags.natsTLS.Certificate != "" {
		s.natsTLS.Store(config.Jobs.TLS.Clone())
		config.Jobs.TLS.GetClientCertificate = func(*tls.CertificateRequestInfo) (*tls.Certificate, error) {
			return &s.natsTLS.Load().Certificates[0], nil
		}
	}
	return s
}

func (s *secrets) setTLS(config *tls.Config) {
	config.NextProtos = []string{"h2", "http/1.1"} // it serves both ports
	s.tls.Store(config)
}

// watch reloads what changes until the returned function is called.
func (s *secrets) watch(service *server.Server) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	var watchers sync.WaitGroup
	follow := func(what string, load func() error, paths ...string) {
		if paths[0] != "" && !slices.ContainsFunc(paths, isPipe) {
			watchers.Go(func() { s.follow(ctx, what, load, paths) })
		}
	}
	follow("tokens", func() error {
		tokens, err := s.flags.readTokens()
		if err != nil {
			return err
		}
		return service.SetTokens(tokens)
	}, s.flags.tokensFile)
	follow("certificates", func() error {
		config, err := s.flags.tls.ServerConfig()
		if err == nil {
			s.setTLS(config)
		}
		return err
	}, s.flags.tls.Certificate, s.flags.tls.Key, s.flags.tls.Authority)
	follow("certificate for NATS", func() error {
		config, err := s.flags.natsTLS.ClientConfig()
		if err == nil {
			s.natsTLS.Store(config)
		}
		return err
	}, s.flags.natsTLS.Certificate, s.flags.natsTLS.Key)
	return func() {
		cancel()
		watchers.Wait()
	}
}

// follow loads files that have changed and then stayed the same for an interval, so that it takes
// none that is half written. It loads them once anyway: they may have changed during the start.
func (s *secrets) follow(ctx context.Context, what string, load func() error, paths []string) {
	var loaded, seen [sha256.Size]byte
	for {
		select {
		case <-ctx.Done():
			return
		case <-time.After(reloadInterval):
		}
		before := seen
		seen = digestOfFiles(paths)
		if seen != before || seen == loaded {
			continue
		}
		if err := load(); err != nil {
			s.log.Error("keeping the old "+what, "error", err)
		} else if loaded != [sha256.Size]byte{} {
			s.log.Info("reloaded the " + what)
		}
		loaded = seen
	}
}

func digestOfFiles(paths []string) [sha256.Size]byte {
	var all []byte
	for _, path := range paths {
		text, _ := cli.ReadSecret(path) // loading will say what is wrong
		all = append(all, text...)
	}
	return sha256.Sum256(all)
}

// isPipe reports whether a file can be read only once, like a shell's <(…).
func isPipe(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.Mode().IsRegular()
}
