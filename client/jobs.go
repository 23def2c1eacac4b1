package client

import (
	"context"
	"crypto/rand"
	"iter"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

// CreateJob stores a request as a job, and returns once that is durable. A bad request gives a
// [*FieldError].
//
// Like every call on a job it keeps trying while the service is unavailable; see [WithPatience].
// It makes up an idempotency key if there is none, so that the tries create one job.
func (c *Client) CreateJob(ctx context.Context, request *permoptv1.CreateJobRequest) (*permoptv1.Job, error) {
	if request.GetIdempotencyKey() == "" {
		request = &permoptv1.CreateJobRequest{
			Request: request.GetRequest(), Labels: request.GetLabels(), Spread: request.GetSpread(), IdempotencyKey: rand.Text(),
		}
	}
	return call(ctx, c, c.jobs.CreateJob, request)
}

// GetJob returns a job as it is now, with its result if it has finished.
func (c *Client) GetJob(ctx context.Context, request *permoptv1.GetJobRequest) (*permoptv1.Job, error) {
	return call(ctx, c, c.jobs.GetJob, request)
}

// CancelJob stops a job and returns it finished, with its best point and bound.
func (c *Client) CancelJob(ctx context.Context, id string) (*permoptv1.Job, error) {
	return call(ctx, c, c.jobs.CancelJob, &permoptv1.CancelJobRequest{Id: id})
}

// DeleteJob removes a finished job and its events.
func (c *Client) DeleteJob(ctx context.Context, id string) error {
	tries := 0
	remove := func(ctx context.Context, r *permoptv1.DeleteJobRequest, _ ...grpc.CallOption) (*permoptv1.DeleteJobResponse, error) {
		tries++
		return c.jobs.DeleteJob(ctx, r)
	}
	_, err := call(ctx, c, remove, &permoptv1.DeleteJobRequest{Id: id})
	if tries > 1 && status.Code(err) == codes.NotFound { // an earlier try may have done it
		return nil
	}
	return err
}

// ListJobs yields the caller's jobs that pass the filter, which may be nil, oldest first and
// through all pages.
func (c *Client) ListJobs(ctx context.Context, filter *permoptv1.ListJobsRequest) iter.Seq2[*permoptv1.Job, error] {
	return func(yield func(*permoptv1.Job, error) bool) {
		request := &permoptv1.ListJobsRequest{}
		proto.Merge(request, filter)
		for {
			page, err := call(ctx, c, c.jobs.ListJobs, request)
			if err != nil {
				yield(nil, err)
				return
			}
			for _, job := range page.GetJobs() {
				if !yield(job, nil) {
					return
				}
			}
			request.PageToken = page.GetNextPageToken()
			if request.PageToken == "" {
				return
			}
		}
	}
}

// WatchJob yields a job's events after a sequence number, or all for 0, up to its result. It
// reconnects and resumes after a break, so each event comes once and in order. Leaving the loop
// does not stop the job.
func (c *Client) WatchJob(ctx context.Context, id string, after uint64) iter.Seq2[*permoptv1.Event, error] {
	return func(yield func(*permoptv1.Event, error) bool) {
		var down outage
		last := after
		open := func(ctx context.Context) (grpc.ServerStreamingClient[permoptv1.Event], error) {
			stream, err := c.jobs.WatchJob(ctx, &permoptv1.WatchJobRequest{Id: id, AfterSequence: last})
			if err != nil {
				return nil, err
			}
			// A queued job may be silent for hours. Headers show that the service has found it.
			if header, _ := stream.Header(); header != nil {
				down = outage{}
			}
			return stream, nil
		}
		for {
			var broken error
			for event, err := range events(ctx, open) {
				broken = err
				if err != nil {
					break
				}
				last = event.GetSequence()
				if !yield(event, nil) || event.GetResult() != nil {
					return
				}
			}
			if broken == nil {
				return
			}
			if err := down.endure(ctx, broken, c.patience); err != nil {
				yield(nil, err)
				return
			}
		}
	}
}
