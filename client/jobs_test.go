package client

import (
	"context"
	"net"
	"slices"
	"strconv"
	"sync/atomic"
	"testing"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

var errDown = status.Error(codes.Unavailable, "down")

// flaky is a service whose answers get lost.
type flaky struct {
	permoptv1.UnimplementedJobServiceServer
	calls atomic.Int32
	key   atomic.Value
}

func (f *flaky) CreateJob(_ context.Context, r *permoptv1.CreateJobRequest) (*permoptv1.Job, error) {
	if before := f.key.Swap(r.GetIdempotencyKey()); before == nil {
		return nil, errDown
	} else if before == "" || before != r.GetIdempotencyKey() {
		return &permoptv1.Job{Id: "a second job"}, nil
	}
	return &permoptv1.Job{Id: "the job"}, nil
}

func (f *flaky) DeleteJob(context.Context, *permoptv1.DeleteJobRequest) (*permoptv1.DeleteJobResponse, error) {
	if f.calls.Add(1) == 1 {
		return nil, errDown
	}
	return nil, status.Error(codes.NotFound, "no such job")
}

func (f *flaky) GetJob(context.Context, *permoptv1.GetJobRequest) (*permoptv1.Job, error) {
	return nil, errDown
}

// ListJobs has three pages, of which the second is empty.
func (f *flaky) ListJobs(_ context.Context, r *permoptv1.ListJobsRequest) (*permoptv1.ListJobsResponse, error) {
	return map[string]*permoptv1.ListJobsResponse{
		"":  {Jobs: []*permoptv1.Job{{Id: "a"}}, NextPageToken: "1"},
		"1": {NextPageToken: "2"},
		"2": {Jobs: []*permoptv1.Job{{Id: "b"}}},
	}[r.GetPageToken()], nil
}

// WatchJob breaks after each event. Before the third, it breaks after finding the job silent for
// as many milliseconds as its id says.
func (f *flaky) WatchJob(r *permoptv1.WatchJobRequest, stream grpc.ServerStreamingServer[permoptv1.Event]) error {
	event := &permoptv1.Event{Sequence: r.GetAfterSequence() + 1}
	if event.Sequence == 4 {
		event.Kind = &permoptv1.Event_Result{Result: &permoptv1.Result{}}
	}
	if f.calls.Add(1) == 3 {
		silence, _ := strconv.Atoi(r.GetId())
		_ = stream.SendHeader(nil)
		time.Sleep(time.Duration(silence) * time.Millisecond)
	} else {
		_ = stream.Send(event)
	}
	return errDown
}

func dialFlaky(t *testing.T, options ...Option) *Client {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	service := grpc.NewServer()
	permoptv1.RegisterJobServiceServer(service, &flaky{})
	go service.Serve(listener) //nolint:errcheck // ends with Stop
	t.Cleanup(service.Stop)
	c, err := Dial(listener.Addr().String(), options...)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { c.Close() })
	return c
}

func TestTriesCreateOneJob(t *testing.T) {
	request := &permoptv1.CreateJobRequest{}
	if job, err := dialFlaky(t).CreateJob(t.Context(), request); err != nil || job.GetId() != "the job" || request.GetIdempotencyKey() != "" {
		t.Errorf("got %v, %v, and the request is now %v", job, err, request)
	}
}

func TestDeleteWhoseAnswerWasLost(t *testing.T) {
	c := dialFlaky(t)
	if first, second := c.DeleteJob(t.Context(), "a"), c.DeleteJob(t.Context(), "a"); first != nil || status.Code(second) != codes.NotFound {
		t.Errorf("got %v, then %v", first, second)
	}
}

func TestPatienceAndContextEndTheTries(t *testing.T) {
	if _, err := dialFlaky(t, WithPatience(100*time.Millisecond)).GetJob(t.Context(), nil); status.Code(err) != codes.Unavailable {
		t.Errorf("got %v", err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
	defer cancel()
	if _, err := dialFlaky(t).GetJob(ctx, nil); status.Code(err) != codes.DeadlineExceeded {
		t.Errorf("got %v", err)
	}
}

func TestListReadsEveryPage(t *testing.T) {
	var ids []string
	for job, err := range dialFlaky(t).ListJobs(t.Context(), nil) {
		if err != nil {
			t.Fatal(err)
		}
		ids = append(ids, job.GetId())
	}
	if !slices.Equal(ids, []string{"a", "b"}) {
		t.Errorf("got %q", ids)
	}
}

func TestWatchResumesEvenAfterASilenceLongerThanItsPatience(t *testing.T) {
	var sequences []uint64
	for event, err := range dialFlaky(t, WithPatience(300*time.Millisecond)).WatchJob(t.Context(), "400", 0) {
		if err != nil {
			t.Fatal(err)
		}
		sequences = append(sequences, event.GetSequence())
	}
	if !slices.Equal(sequences, []uint64{1, 2, 3, 4}) {
		t.Errorf("got %v", sequences)
	}
}
