package gateway_test

import (
	"context"
	"encoding/json"
	"io"
	"net/http"
	"os"
	"strings"
	"testing"

	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/server"
	"github.com/permopt/permopt/server/internal/sample"
)

const (
	asYAML      = "Content-Type: application/yaml"
	sortingFile = `domain:
  permutations: {values: [1, 2, 3, 4]}
objectives:
  - minimize: {linear: [1, 2, 3, 4]}
`
)

func TestSolveStreamsALineForEachEvent(t *testing.T) {
	n := start(t, server.Config{})
	response := n.call("POST /v1/solve", quick, "Content-Type: application/json; charset=utf-8")
	if got := response.Header.Get("Content-Type"); got != "application/x-ndjson" {
		t.Errorf("the content type is %q", got)
	}
	wantQuickAnswer(t, response)
	wantQuickAnswer(t, n.call("POST /v1/solve/file?options.timeLimit=60s", sortingFile, asYAML))
	wantQuickAnswer(t, n.call("POST /v1/solve/file", toJSON(sample.Sorting(4).GetProblem())))

	counted := sample.Result(t, events(n.call("POST /v1/solve/file?count.method=METHOD_AUTO", sortingFile, asYAML)))
	if counted.GetCount() != "24" {
		t.Errorf("got %v", counted)
	}
}

func TestAJobsLife(t *testing.T) {
	n := start(t, withJobs(t, server.Config{}))
	other := read(t, n.call("POST /v1/jobs/file?request.options.threads=1", sortingFile, asYAML), 200, &permoptv1.Job{})
	wantQuickAnswer(t, n.call("GET /v1/jobs/"+other.GetId()+"/events", ""))

	job := read(t, n.call("POST /v1/jobs", `{"labels": {"team": "a"}, "request": `+endless+`}`), 200, &permoptv1.Job{})
	path := "/v1/jobs/" + job.GetId()
	var seen uint64
	for event, err := range events(n.call("GET "+path+"/events", "")) {
		seen = sample.Must(event, err).GetSequence()
		if event.GetSolutions() != nil {
			break
		}
	}
	listed := read(t, n.call("GET /v1/jobs?labels[team]=a&page_size=5", ""), 200, &permoptv1.ListJobsResponse{})
	if len(listed.GetJobs()) != 1 || listed.GetJobs()[0].GetId() != job.GetId() {
		t.Errorf("listed %v", listed)
	}
	wantRefusal(t, n.call("DELETE "+path, ""), 400, "")

	cancelled := read(t, n.call("POST "+path+"/cancel", ""), 200, &permoptv1.Job{})
	if cancelled.GetState() != permoptv1.JobState_JOB_STATE_CANCELLED || len(cancelled.GetResult().GetBest().GetPoint()) != 40 {
		t.Errorf("cancelled %v", cancelled)
	}
	for event, err := range events(n.call("GET "+path+"/events?afterSequence="+string(sample.Must(json.Marshal(seen))), "")) {
		seen++
		if err != nil || event.GetSequence() != seen {
			t.Fatalf("want event %d, got %v, %v", seen, event, err)
		}
	}
	stored := read(t, n.call("GET "+path+"?withRequest=true", ""), 200, &permoptv1.Job{})
	if stored.GetLastSequence() != seen || !proto.Equal(stored.GetRequest().GetProblem(), sample.Layout(40, 1).GetProblem()) {
		t.Errorf("watched up to %d of %d events, or the request differs", seen, stored.GetLastSequence())
	}
	read(t, n.call("DELETE "+path, ""), 200, &permoptv1.DeleteJobResponse{})
	wantRefusal(t, n.call("GET "+path, ""), 404, "")
	wantRefusal(t, n.call("GET "+path+"/events", ""), 404, "")
}

func TestARefusalIsThatOfGRPC(t *testing.T) {
	n := start(t, server.Config{})
	request := sample.Sorting(3)
	request.Problem.Variables = []string{"a"}
	stream := sample.Must(permoptv1.NewSolverServiceClient(n.dial().Conn()).Solve(t.Context(), request))
	_, err := stream.Recv()
	got := wantRefusal(t, n.call("POST /v1/solve", toJSON(request)), 400, "variables")
	if want := status.Convert(err).Proto(); !proto.Equal(got, want) || len(want.GetDetails()) != 1 {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestBadRequests(t *testing.T) {
	n := start(t, server.Config{})
	for _, c := range []struct {
		route, body string
		status      int
		reason      string
	}{
		{"POST /v1/solve", "", 400, "the body is empty"},
		{"POST /v1/solve", `{"problem": {`, 400, "not a SolveRequest"},
		{"POST /v1/solve", quick + quick, 400, "not a SolveRequest"},
		{"POST /v1/solve", `{"domain": {}}`, 400, `unknown field "domain"`},
		{"POST /v1/solve", "{\"\xff\": 1}", 400, "UTF-8"},
		{"POST /v1/solve", `{"problem": {"data": {"a": ` + strings.Repeat("[", 100_000), 400, "depth"},
		{"POST /v1/solve?options.timeLimit=1s", quick, 400, "takes none"},
		{"POST /v1/solve/file?options.timeLimt=1s", `{}`, 400, "no such field"},
		{"POST /v1/solve/file?problem.name=a", `{}`, 400, "no such field"},
		{"POST /v1/solve/file?options.timeLimit=soon", `{}`, 400, "soon"},
		{"POST /v1/solve/file?solve.all=true&count.method=1", `{}`, 400, "oneof"},
		{"POST /v1/solve/file", "", 400, "empty"},
		{"POST /v1/solve/file", "\x1f\x8b\x08", 400, "not compressed"},
		{"GET /v1/solve", "", 405, "no route"},
		{"GET /v1/nothing", "", 404, "no route"},
		{"GET /v1/jobs", "", 501, "JobService"},
	} {
		wantRefusal(t, n.call(c.route, c.body), c.status, c.reason)
	}
}

func TestAFilesRefusalNamesItsPlace(t *testing.T) {
	n := start(t, withJobs(t, server.Config{}))
	for _, route := range []string{"POST /v1/solve/file", "POST /v1/jobs/file"} {
		for _, c := range []struct{ old, new, line, reason string }{
			{"values", "valves", "2", "line 2, column 18: domain.permutations: unknown field"},
			{"linear: [1, ", "linear: [", "4", "line 4, column 16: objectives[0].minimize.linear: 3 coefficients"},
		} {
			refusal := wantRefusal(t, n.call(route, strings.Replace(sortingFile, c.old, c.new, 1), asYAML), 400, c.reason)
			details := status.FromProto(refusal).Details()
			if got := details[len(details)-1].(*errdetails.ErrorInfo).GetMetadata()["line"]; got != c.line {
				t.Errorf("the line is %s, want %s", got, c.line)
			}
		}
	}
}

func TestOtherSitesAreKeptOut(t *testing.T) {
	n := start(t, server.Config{}, "Solver.test")
	for _, headers := range [][]string{
		{"Host: localhost:8080"},
		{"Host: [::1]:8080"},
		{"Host: solver.test"},
		{"Origin: " + n.web.URL},
		{"Origin: https://proxy.test", "Sec-Fetch-Site: same-origin"},
	} {
		wantQuickAnswer(t, n.call("POST /v1/solve", quick, headers...))
	}
	for _, header := range []string{
		"Host: other.test", "Host: localhost.other.test", "Host: 127.0.0.1.other.test:8080",
		"Origin: http://other.test", "Origin: http://127.0.0.1:1", "Origin: null",
		"Sec-Fetch-Site: cross-site", "Sec-Fetch-Site: same-site",
	} {
		wantRefusal(t, n.call("POST /v1/solve", quick, header), 403, "")
		wantRefusal(t, n.call("GET /v1/jobs", "", header), 403, "")
		preflight := n.call("OPTIONS /v1/solve", "", header, "Access-Control-Request-Method: POST")
		if preflight.StatusCode != 403 || preflight.Header.Get("Access-Control-Allow-Origin") != "" {
			t.Errorf("%s: the preflight gets %s, %v", header, preflight.Status, preflight.Header)
		}
	}
	wantRefusal(t, n.call("GET /", "", "Host: other.test"), 403, "--http-hosts")
	for _, kind := range []string{"", "text/plain", "text/plain; application/json", "application/x-www-form-urlencoded", "multipart/form-data"} {
		wantRefusal(t, n.call("POST /v1/solve", quick, "Content-Type: "+kind), 415, "application/json")
		wantRefusal(t, n.call("POST /v1/solve/file", sortingFile, "Content-Type: "+kind), 415, "application/yaml")
	}
	wantQuickAnswer(t, start(t, server.Config{}, "*").call("POST /v1/solve", quick, "Host: other.test"))
}

func TestThePageAndOpenAPINeedNoToken(t *testing.T) {
	n := start(t, server.Config{Tokens: map[string]string{"secret": "ann"}})
	page := n.call("GET /", "")
	if page.StatusCode != http.StatusOK || !strings.Contains(page.Header.Get("Content-Security-Policy"), "frame-ancestors 'none'") {
		t.Errorf("%s, %v", page.Status, page.Header)
	}
	var description struct{ Paths map[string]any }
	err := json.NewDecoder(n.call("GET /openapi.json", "").Body).Decode(&description)
	if err != nil || description.Paths["/v1/jobs/{id}/events"] == nil {
		t.Errorf("%v, %v", description, err)
	}
}

func TestADrainEndsWatchesAndRefusesCalls(t *testing.T) {
	n := start(t, withJobs(t, server.Config{}))
	job := read(t, n.call("POST /v1/jobs", `{"request": `+endless+`}`), 200, &permoptv1.Job{})
	watch := n.call("GET /v1/jobs/"+job.GetId()+"/events", "")
	ctx, cancel := context.WithTimeout(t.Context(), sample.Timeout)
	defer cancel()
	if err := n.Shutdown(ctx); err != nil {
		t.Fatal(err)
	}
	if _, err := sample.Collect(events(watch)); status.Code(err) != codes.Unavailable {
		t.Errorf("the watch ends with %v", err)
	}
	wantRefusal(t, n.call("POST /v1/solve", quick), 503, "shutting down")
}

func TestThePagesExamplesAreValid(t *testing.T) {
	n := start(t, server.Config{})
	page := string(sample.Must(io.ReadAll(n.call("GET /", "").Body)))
	examples := sample.Must(os.ReadDir("page/examples"))
	for _, example := range examples {
		text := sample.Must(io.ReadAll(n.call("GET /examples/"+example.Name(), "").Body))
		sample.Result(t, events(n.call("POST /v1/solve/file?enumerate.limit=1", string(text), asYAML)))
		if !strings.Contains(page, `value="`+strings.TrimSuffix(example.Name(), ".yaml")+`"`) {
			t.Errorf("the page does not offer %s", example.Name())
		}
	}
}
