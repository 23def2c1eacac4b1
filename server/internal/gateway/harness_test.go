package gateway_test

import (
	"bufio"
	"crypto/tls"
	"encoding/json"
	"io"
	"iter"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"go.uber.org/goleak"
	"google.golang.org/genproto/googleapis/rpc/status"
	grpcstatus "google.golang.org/grpc/status"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/client"
	"github.com/permopt/permopt/server"
	"github.com/permopt/permopt/server/internal/sample"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// A node is a server on loopback, with a port for each protocol.
type node struct {
	*server.Server
	t       *testing.T
	web     *httptest.Server
	client  *http.Client
	address string // of gRPC
}

func start(t *testing.T, config server.Config, hosts ...string) *node {
	t.Helper()
	s := sample.Must(server.New(t.Context(), config))
	listener := sample.Must(net.Listen("tcp", "127.0.0.1:0"))
	go s.Serve(listener) //nolint:errcheck // ends at Shutdown
	web := httptest.NewUnstartedServer(s.Gateway(hosts...))
	web.Config.ErrorLog = log.New(io.Discard, "", 0)
	web.TLS, web.EnableHTTP2 = config.TLS, config.TLS != nil
	if config.TLS != nil {
		web.StartTLS()
	} else {
		web.Start()
	}
	t.Cleanup(func() {
		_ = s.Shutdown(t.Context()) // has ended, so nothing is waited for
		web.CloseClientConnections()
		web.Close()
	})
	return &node{Server: s, t: t, web: web, client: web.Client(), address: listener.Addr().String()}
}

func withJobs(t *testing.T, config server.Config) server.Config {
	config.Jobs = &server.JobConfig{DataDir: t.TempDir()}
	return config
}

func (n *node) dial(options ...client.Option) *client.Client {
	c := sample.Must(client.Dial(n.address, options...))
	n.t.Cleanup(func() { c.Close() })
	return c
}

// over returns the node as a client with these settings sees it.
func (n node) over(config *tls.Config) *node {
	n.client = &http.Client{Transport: &http.Transport{TLSClientConfig: config, ForceAttemptHTTP2: true}}
	n.t.Cleanup(n.client.CloseIdleConnections)
	return &n
}

// request makes a route such as "GET /v1/jobs" into a request. A body is JSON unless the headers,
// each as "Name: value", say otherwise.
func (n *node) request(route, body string, headers ...string) *http.Request {
	method, path, _ := strings.Cut(route, " ")
	r := sample.Must(http.NewRequestWithContext(n.t.Context(), method, n.web.URL+path, strings.NewReader(body)))
	if body != "" {
		r.Header.Set("Content-Type", "application/json")
	}
	for _, header := range headers {
		name, value, _ := strings.Cut(header, ": ")
		r.Header.Set(name, value)
	}
	r.Host = r.Header.Get("Host")
	return r
}

func (n *node) call(route, body string, headers ...string) *http.Response {
	n.t.Helper()
	response, err := n.client.Do(n.request(route, body, headers...))
	if err != nil {
		n.t.Fatalf("%s: %v", route, err)
	}
	n.t.Cleanup(func() { response.Body.Close() })
	return response
}

func toJSON(message proto.Message) string { return string(sample.Must(protojson.Marshal(message))) }

// read checks a response's status, and decodes its body.
func read[M proto.Message](t *testing.T, response *http.Response, httpStatus int, message M) M {
	t.Helper()
	text := sample.Must(io.ReadAll(response.Body))
	err := protojson.Unmarshal(text, message)
	if err != nil || response.StatusCode != httpStatus {
		t.Fatalf("%s %s: %s, want %d: %.300s (%v)", response.Request.Method, response.Request.URL, response.Status, httpStatus, text, err)
	}
	return message
}

func wantRefusal(t *testing.T, response *http.Response, httpStatus int, reason string) *status.Status {
	t.Helper()
	refusal := read(t, response, httpStatus, &status.Status{})
	if !strings.Contains(refusal.GetMessage(), reason) {
		t.Errorf("%s: the reason is %q, want %q", response.Request.URL, refusal.GetMessage(), reason)
	}
	return refusal
}

// events yields the lines of a stream, as the Go client yields those of gRPC.
func events(response *http.Response) iter.Seq2[*permoptv1.Event, error] {
	return func(yield func(*permoptv1.Event, error) bool) {
		lines := bufio.NewScanner(response.Body)
		lines.Buffer(nil, 16<<20)
		for lines.Scan() {
			if !yield(parseLine(lines.Bytes())) {
				return
			}
		}
		if lines.Err() != nil {
			yield(nil, lines.Err())
		}
	}
}

func parseLine(text []byte) (*permoptv1.Event, error) {
	var line struct{ Result, Error json.RawMessage }
	if err := json.Unmarshal(text, &line); err != nil {
		return nil, err
	}
	if line.Error != nil {
		var failure status.Status
		if err := protojson.Unmarshal(line.Error, &failure); err != nil {
			return nil, err
		}
		return nil, grpcstatus.ErrorProto(&failure)
	}
	event := &permoptv1.Event{}
	return event, protojson.Unmarshal(line.Result, event)
}

var (
	quick   = toJSON(sample.Sorting(4)) // the optimum is 20
	endless = toJSON(sample.Layout(40, 1))
)

func wantQuickAnswer(t *testing.T, response *http.Response) {
	t.Helper()
	if response.StatusCode != http.StatusOK {
		t.Fatalf("%s: %s", response.Status, sample.Must(io.ReadAll(response.Body)))
	}
	result := sample.Result(t, events(response))
	if result.GetStatus() != permoptv1.Status_STATUS_OPTIMAL || result.GetBound() != 20 {
		t.Errorf("got %v", result)
	}
}

// admits reports whether a quick call gets its answer.
func (n *node) admits(headers ...string) bool {
	_, err := sample.Collect(events(n.call("POST /v1/solve", quick, headers...)))
	return err == nil
}
