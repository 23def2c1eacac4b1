package jobs

import (
	"context"
	"fmt"
)

// The top of the store is kept free in two steps, so that the jobs in it can run and finish when
// new ones are already refused. A result may take the rest.
const (
	shareForRequests = 0.90
	shareForEvents   = 0.95
	// Writers of events look at the free space again after this share of the store.
	shareUnchecked = 1.0 / 256
	// About what an entry takes beyond its event: the state, the subject and NATS's own framing.
	entryOverhead = 600
)

// room returns the bytes that are left below a share of the store once size more are in it.
// It fails with ErrStoreFull if there are none.
func (s *Store) room(ctx context.Context, share float64, size int) (int64, error) {
	info, err := inspect(ctx, s.jobs, "")
	if err != nil {
		return 0, err
	}
	left := int64(share*float64(s.StoreBytes)) - int64(info.State.Bytes) - int64(size)
	if left < 0 {
		return 0, fmt.Errorf("%w: %d of %d bytes are in use; delete finished jobs", ErrStoreFull, info.State.Bytes, s.StoreBytes)
	}
	return left, nil
}

// roomForEvent fails with ErrStoreFull if the event passes the job's limit or the store's.
func (s *Store) roomForEvent(ctx context.Context, j *job, size int) error {
	if j.head.State.Bytes+int64(size) > s.JobBytes {
		return fmt.Errorf("%w: the events of one job may take %d bytes", ErrStoreFull, s.JobBytes)
	}
	size += entryOverhead
	if s.credit.Add(-int64(size)) >= 0 {
		return nil
	}
	left, err := s.room(ctx, shareForEvents, size)
	s.credit.Store(min(left, int64(shareUnchecked*float64(s.StoreBytes))))
	return err
}
