package gateway_test

import (
	"crypto/tls"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/client"
	"github.com/permopt/permopt/server"
	"github.com/permopt/permopt/server/internal/sample"
)

const (
	asAnn = "Authorization: Bearer ann's"
	asBob = "Authorization: Bearer bob's"
)

var tokens = map[string]string{"ann's": "ann", "bob's": "bob"}

func TestATokenNamesOneCallerInBothProtocols(t *testing.T) {
	n := start(t, withJobs(t, server.Config{Tokens: tokens}))
	job := sample.Must(n.dial(client.WithToken("ann's")).CreateJob(t.Context(), &permoptv1.CreateJobRequest{Request: sample.Sorting(4)}))
	route := "GET /v1/jobs/" + job.GetId() + "/events"
	wantQuickAnswer(t, n.call(route, "", asAnn))
	wantRefusal(t, n.call(route, "", asBob), 404, "")
	wantRefusal(t, n.call(route, "", asBob, "Grpc-Metadata-Authorization: Bearer ann's"), 404, "")
	wantRefusal(t, n.call(route, "", "Authorization: Bearer wrong"), 401, "token")

	stranger := n.call("POST /v1/solve", "not even JSON")
	wantRefusal(t, stranger, 401, "token")
	if got := stranger.Header.Get("WWW-Authenticate"); got != "Bearer" {
		t.Errorf("the challenge is %q", got)
	}
}

func TestACertificateNamesOneCallerInBothProtocols(t *testing.T) {
	authority := sample.NewAuthority()
	showing := func(name string) *tls.Config {
		return &tls.Config{RootCAs: authority.Pool, Certificates: []tls.Certificate{authority.Issue(name)}}
	}
	config := showing("server")
	config.ClientCAs, config.ClientAuth = authority.Pool, tls.RequireAndVerifyClientCert
	n := start(t, withJobs(t, server.Config{TLS: config}))

	job := sample.Must(n.dial(client.WithTLS(showing("ann"))).CreateJob(t.Context(), &permoptv1.CreateJobRequest{Request: sample.Sorting(4)}))
	route := "GET /v1/jobs/" + job.GetId() + "/events"
	wantQuickAnswer(t, n.over(showing("ann")).call(route, ""))
	wantRefusal(t, n.over(showing("bob")).call(route, ""), 404, "")
	if response, err := n.over(&tls.Config{RootCAs: authority.Pool}).client.Do(n.request(route, "")); err == nil {
		t.Errorf("without a certificate: %s", response.Status)
	}
	if _, err := sample.Collect(n.dial().Solve(t.Context(), sample.Sorting(4))); status.Code(err) != codes.Unavailable {
		t.Errorf("gRPC without TLS: %v", err)
	}
}

func TestOpenCallsCountOnceAndForBothProtocols(t *testing.T) {
	for name, config := range map[string]server.Config{"by token": {Tokens: tokens}, "by host": {}} {
		t.Run(name, func(t *testing.T) {
			config.Limits.Calls = 1
			n := start(t, config)
			open := n.call("POST /v1/solve", endless, asAnn)
			if open.StatusCode != http.StatusOK {
				t.Fatal(open.Status)
			}
			wantRefusal(t, n.call("POST /v1/solve", quick, asAnn, "X-Forwarded-For: 127.0.0.2"), 429, "open calls")
			_, err := sample.Collect(n.dial(client.WithToken("ann's")).Solve(t.Context(), sample.Sorting(4)))
			if status.Code(err) != codes.ResourceExhausted {
				t.Errorf("over gRPC: %v", err)
			}
			if n.admits(asBob) != (config.Tokens != nil) {
				t.Error("another token must be another caller, and only if the server has tokens")
			}
			open.Body.Close()
			sample.Eventually(t, "the call is closed", func() bool { return n.admits(asAnn) })
		})
	}
}

func TestLeavingStopsTheWork(t *testing.T) {
	n := start(t, server.Config{Limits: server.Limits{Workers: 1}})
	n.call("POST /v1/solve", endless).Body.Close()
	wantQuickAnswer(t, n.call("POST /v1/solve", quick))
}

func TestLargeBodiesAreRefusedBeforeTheyAreDecoded(t *testing.T) {
	n := start(t, server.Config{Limits: server.Limits{MessageBytes: 100_000, ProblemBytes: 1 << 20}})
	padded := quick + strings.Repeat(" ", 100_000)
	wantRefusal(t, n.call("POST /v1/solve", padded), 413, "100000 bytes")
	chunked := n.request("POST /v1/solve", padded)
	chunked.ContentLength = -1
	wantRefusal(t, sample.Must(n.client.Do(chunked)), 413, "100000 bytes")

	// None of these is valid, so a refusal for its size shows that decoding never began.
	wantRefusal(t, n.call("POST /v1/solve", strings.Repeat("{},", 10_000)), 400, "in memory")
	wantRefusal(t, n.call("POST /v1/solve", `{"data": [`+strings.Repeat("1,", 10_000)), 400, "in memory")
	wantRefusal(t, n.call("POST /v1/solve/file", "a: ["+strings.Repeat("1,", 10_000), asYAML), 400, "in memory")
}

func TestHeldMemoryCountsARequestOnce(t *testing.T) {
	n := start(t, server.Config{Limits: server.Limits{HeldBytes: 100_000}})
	large := toJSON(sample.Layout(100, 1))
	open := n.call("POST /v1/solve", large)
	if open.StatusCode != http.StatusOK {
		t.Fatal(open.Status)
	}
	wantRefusal(t, n.call("POST /v1/solve", large+" is never decoded"), 429, "large requests")
	wantQuickAnswer(t, n.call("POST /v1/solve", quick))
}

const shortStall = 500 * time.Millisecond

func TestAStalledCallerIsCutOff(t *testing.T) {
	n := start(t, server.Config{Limits: server.Limits{Calls: 1, Stall: shortStall}})
	unfinished, writer := io.Pipe()
	sender := n.request("POST /v1/solve", quick)
	sender.Body, sender.GetBody = unfinished, nil
	wantRefusal(t, sample.Must(n.client.Do(sender)), 408, "stopped sending")
	writer.Close()

	sample.Eventually(t, "a call that is never read begins", func() bool {
		return n.call("POST /v1/solve", toJSON(sample.Listing(15))).StatusCode == http.StatusOK
	})
	sample.Eventually(t, "it is closed", func() bool { return n.admits() })
}

func TestAQuietStreamOutlastsTheStall(t *testing.T) {
	authority := sample.NewAuthority()
	for name, secured := range map[string]*tls.Config{"HTTP/1": nil, "HTTP/2": {Certificates: []tls.Certificate{authority.Issue("server")}}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			config := withJobs(t, server.Config{TLS: secured, Limits: server.Limits{Workers: 2, Stall: shortStall}})
			n := start(t, config).over(&tls.Config{RootCAs: authority.Pool})
			first := read(t, n.call("POST /v1/jobs", `{"request": `+endless+`}`), 200, &permoptv1.Job{})
			n.call("GET /v1/jobs/"+first.GetId()+"/events", "").Body.Close()
			queued := read(t, n.call("POST /v1/jobs", `{"request": `+quick+`}`), 200, &permoptv1.Job{})
			watch := n.call("GET /v1/jobs/"+queued.GetId()+"/events", "")
			time.Sleep(2 * shortStall)
			read(t, n.call("POST /v1/jobs/"+first.GetId()+"/cancel", ""), 200, &permoptv1.Job{})
			wantQuickAnswer(t, watch)
		})
	}
}
