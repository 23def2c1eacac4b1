package client

import (
	"context"
	"math/rand/v2"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

const (
	defaultPatience = time.Minute
	firstPause      = 50 * time.Millisecond
	longestPause    = 2 * time.Second
)

// An outage is a run of tries that found the service unavailable. Its zero value has seen none.
type outage struct {
	since time.Time
	pause time.Duration
}

// endure waits and returns nil if the call that failed with err should be tried again.
func (o *outage) endure(ctx context.Context, err error, patience time.Duration) error {
	if o.since.IsZero() {
		o.since, o.pause = time.Now(), firstPause
	}
	if status.Code(err) != codes.Unavailable || time.Since(o.since) >= patience {
		return err
	}
	// The jitter keeps the watchers of a lost node from all coming back at once.
	select {
	case <-time.After(o.pause/2 + rand.N(o.pause/2)):
	case <-ctx.Done():
		return status.FromContextError(ctx.Err()).Err()
	}
	o.pause = min(2*o.pause, longestPause)
	return nil
}

// call repeats an idempotent call while the service is unavailable.
func call[Request, Response any](ctx context.Context, c *Client, method func(context.Context, Request, ...grpc.CallOption) (Response, error), request Request) (Response, error) {
	var down outage
	for {
		response, err := method(ctx, request)
		if err == nil {
			return response, nil
		}
		if err = down.endure(ctx, err, c.patience); err != nil {
			return response, typed(err)
		}
	}
}
