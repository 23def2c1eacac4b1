// Package gateway serves the gRPC services as HTTP and JSON, and a page that uses them.
//
// A request passes the checks against other sites (site.go) and the server's own gate, and only then
// is its body read (body.go). grpc-gateway's generated routes turn it into a gRPC call, which reaches
// the server over a connection in memory (pipe.go). So one set of interceptors, limits and errors
// serves both protocols.
package gateway

import (
	"context"
	"net/http"
	"strings"
	"time"

	"github.com/grpc-ecosystem/grpc-gateway/v2/runtime"
	"google.golang.org/grpc/metadata"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	routes "github.com/permopt/permopt/server/internal/gateway/routes"
)

// Config is what a gateway needs from its server.
type Config struct {
	// Hosts are the names that requests may use beside localhost and IP addresses, or "*" for any.
	Hosts []string
	// Listener is where the gRPC server accepts the gateway's calls. That server must ask [Admitted]
	// before its gate, and wrap any TLS in [Credentials].
	Listener *Listener
	// Enter is the gRPC server's gate, which identifies a caller and counts the call against its limits.
	Enter func(context.Context, metadata.MD) (context.Context, error)
	// Hold counts the memory of a decoded request against the server's limit, until release.
	Hold func(ctx context.Context, bytes int64) (release func(), err error)

	MessageBytes int64         // of a body as it is sent
	ProblemBytes int64         // of a body once decoded
	Stall        time.Duration // that a caller may take to send a body, or to accept a write
}

type gateway struct {
	config Config
	routes *runtime.ServeMux
	page   http.Handler
}

// New returns the handler of the API, below /v1/, and of the page.
func New(config Config) http.Handler {
	g := &gateway{config: config, page: newPage()}
	g.routes = runtime.NewServeMux(
		runtime.WithMarshalerOption(runtime.MIMEWildcard, &marshaler{}),
		runtime.WithIncomingHeaderMatcher(isTraceHeader),
		runtime.WithOutgoingHeaderMatcher(func(string) (string, bool) { return "", false }),
		runtime.WithForwardResponseOption(beginStream),
		runtime.WithErrorHandler(reportCallError),
		runtime.WithRoutingErrorHandler(reportRoutingError),
		runtime.WithDisablePathLengthFallback(), // or a form's POST could pass for a GET or a DELETE
	)
	// These only add routes, and cannot fail.
	calls := connector{config.Listener}
	_ = routes.RegisterSolverServiceHandlerClient(context.Background(), g.routes, permoptv1.NewSolverServiceClient(calls))
	_ = routes.RegisterJobServiceHandlerClient(context.Background(), g.routes, permoptv1.NewJobServiceClient(calls))
	return g
}

func (g *gateway) ServeHTTP(plain http.ResponseWriter, r *http.Request) {
	w := newTimedWriter(plain, g.config.Stall)
	defer w.awaitCaller() // for what net/http still writes after the handler
	w.Header().Set("Content-Security-Policy", contentPolicy)
	w.Header().Set("X-Content-Type-Options", "nosniff")

	err := checkHost(r, g.config.Hosts)
	switch {
	case err != nil:
	case strings.HasPrefix(r.URL.Path, "/v1/"):
		err = g.serveAPI(w, r)
	default:
		g.page.ServeHTTP(w, r)
	}
	if err != nil {
		writeError(w, err)
	}
}

// serveAPI returns the refusals that come before the routes, which report their own.
func (g *gateway) serveAPI(w *timedWriter, r *http.Request) error {
	w.Header().Set("Cache-Control", "no-store")
	w.Header().Set("Cross-Origin-Resource-Policy", "same-origin")
	if err := checkOrigin(r); err != nil {
		return err
	}
	mediaType, err := checkContentType(r)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(r.Context())
	defer cancel()
	ctx, err = g.enter(ctx, r)
	if err != nil {
		return err
	}
	content, err := g.readBody(ctx, w, r, mediaType)
	if err != nil {
		return err
	}
	defer content.release()
	r = r.WithContext(context.WithValue(ctx, callKey{}, &call{request: r, body: content}))
	r.Body = content
	g.routes.ServeHTTP(w, r)
	return nil
}

// A call is a request that the gate has admitted. It travels through the routes in their context.
type call struct {
	request *http.Request
	body    *body
}

type callKey struct{}

func callOf(ctx context.Context) *call { return ctx.Value(callKey{}).(*call) }

// isTraceHeader passes on the headers of W3C Trace Context, and no others.
func isTraceHeader(name string) (string, bool) {
	return name, name == "Traceparent" || name == "Tracestate"
}
