package jobs

import (
	"context"
	"fmt"
	"math"
)

// The top of the store is kept free in two steps, so that the jobs in it can run and finish when
// new ones are already refused. Below each step, every unfinished job has a reserve.
const (
	shareForRequests = 0.90
	shareForEvents   = 0.95
	shareForResults  = 1
	// Writers of events look at the free space again after this share of the store.
	shareUnchecked = 1.0 / 256
	// About what an entry takes beyond its event: the state, the subject and NATS's own framing.
	entryOverhead = 600
	// A result of up to this many bytes needs no more than its job's reserve.
	briefResult = 512
	// The reserve holds a claim and a brief result.
	reserve = 2*entryOverhead + briefResult
)

// room returns the bytes that are left below a share of the store once size more are in it.
// It fails with ErrStoreFull if there are none.
func (s *Store) room(ctx context.Context, share float64, size int) (int64, error) {
	info, err := s.inspect(ctx, s.jobs, "")
	if err != nil {
		return 0, err
	}
	limit, used := s.agreed().StoreBytes, int64(info.State.Bytes)+reserve*s.unfinished.Load()
	left := int64(share*float64(min(limit, math.MaxInt64/2))) - used - int64(size)
	if left < 0 {
		return 0, fmt.Errorf("%w: %d of %d bytes are in use or reserved; delete finished jobs", ErrStoreFull, used, limit)
	}
	return left, nil
}

// roomForJob fails with ErrStoreFull if a request passes its owner's limit or the store's.
func (s *Store) roomForJob(ctx context.Context, owner string, size int) error {
	if _, err := s.room(ctx, shareForRequests, size); err != nil {
		return err
	}
	_, err := s.roomOfOwner(ctx, owner, shareForRequests, size)
	return err
}

// roomForEvent fails with ErrStoreFull if the event passes the job's limit, its owner's or the store's.
func (s *Store) roomForEvent(ctx context.Context, j *job, size int) (err error) {
	if j.head.State.Bytes+int64(size) > s.JobBytes {
		return fmt.Errorf("%w: the events of one job may take %d bytes", ErrStoreFull, s.JobBytes)
	}
	size += entryOverhead
	unchecked := int64(shareUnchecked * float64(s.agreed().StoreBytes))
	j.credit -= int64(size)
	if j.credit < 0 {
		j.credit, err = s.roomOfOwner(ctx, j.owner, 1, size)
		j.credit = min(j.credit, unchecked)
	}
	if err != nil || s.credit.Add(-int64(size)) >= 0 {
		return err
	}
	left, err := s.room(ctx, shareForEvents, size)
	s.credit.Store(min(left, unchecked))
	return err
}
