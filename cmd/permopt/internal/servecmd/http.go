package servecmd

import (
	"context"
	"log/slog"
	"net"
	"net/http"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/permopt/permopt/cmd/permopt/internal/cli"
	"github.com/permopt/permopt/server"
)

const (
	httpHeaderTime  = 10 * time.Second
	httpHeaderBytes = 64 << 10 // as for gRPC
	httpIdleTime    = 2 * time.Minute
	// httpCloseTime is for the last lines of calls that have ended in the drain to reach their callers.
	httpCloseTime = 2 * time.Second
)

// httpFlags set up HTTP and JSON, and the page.
type httpFlags struct {
	listen string
	hosts  []string
}

func (f *httpFlags) addFlags(flags *pflag.FlagSet) {
	flags.StringVar(&f.listen, "http-listen", "", "`address` for HTTP and JSON, and for the page")
	flags.StringSliceVar(&f.hosts, "http-hosts", nil, "`names` by which HTTP is reached without TLS, beside localhost; * for any")
}

// An httpService is the HTTP side of a server. Without a listener it does nothing.
type httpService struct {
	listener net.Listener
	hosts    []string
	server   http.Server
}

// listenHTTP opens the port of --http-listen. A worker answers no calls and opens none, so that all
// roles can share their settings.
func listenHTTP(flags *serveFlags, config server.Config) (*httpService, error) {
	h := &httpService{}
	if flags.http.listen == "" || config.Role == server.RoleWorker {
		return h, nil
	}
	for _, host := range flags.http.hosts {
		if strings.ContainsAny(host, ":/") {
			return nil, cli.Usagef("--http-hosts: %q is not a bare name, such as solver.example.com", host)
		}
		h.hosts = append(h.hosts, strings.TrimSpace(host))
	}
	h.server = http.Server{
		TLSConfig:         config.TLS.Clone(), // net/http adds its protocols to it
		ReadHeaderTimeout: httpHeaderTime,
		MaxHeaderBytes:    httpHeaderBytes,
		IdleTimeout:       httpIdleTime,
		ErrorLog:          slog.NewLogLogger(config.Logger.Handler(), slog.LevelDebug), // mostly strangers' handshakes
	}
	var err error
	h.listener, err = listenSafely("--http-listen", flags.http.listen, flags, config)
	return h, err
}

// start serves in the background, and returns the log with the address.
func (h *httpService) start(service *server.Server, failed chan<- error, log *slog.Logger) *slog.Logger {
	if h.listener == nil {
		return log
	}
	h.server.Handler = service.Gateway(h.hosts...)
	if h.server.TLSConfig != nil {
		go func() { failed <- h.server.ServeTLS(h.listener, "", "") }()
		return log.With("http", "https://"+h.listener.Addr().String())
	}
	go func() { failed <- h.server.Serve(h.listener) }()
	return log.With("http", "http://"+h.listener.Addr().String())
}

// close follows the drain, during which new requests are refused with UNAVAILABLE.
func (h *httpService) close() {
	if h.listener == nil {
		return
	}
	ctx, cancel := context.WithTimeout(context.Background(), httpCloseTime)
	defer cancel()
	_ = h.server.Shutdown(ctx) // Close cuts off whoever is left
	h.server.Close()
	h.listener.Close()
}
