package jobs

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"strconv"
	"sync"

	"github.com/nats-io/nats.go/jetstream"
)

// The bytes of each owner's jobs are one number in a stream of their own. A node adds what it has
// written and deleted every few seconds, so a crash loses a little. The audit counts them all again.
const usagePrefix = "permopt.usage."

// weight is about what a spec takes in the store, with the claim that will follow it.
func (r *record) weight() int64 { return int64(r.Size) + 2*entryOverhead }

// weight is about what a job's events take in the store.
func (s state) weight() int64 { return s.Bytes + int64(s.Sequence)*entryOverhead }

func (j *job) weight() int64 { return j.first.weight() + j.head.State.weight() }

// charges are the bytes that this node has yet to add to each owner's number.
type charges struct {
	mu      sync.Mutex
	byOwner map[string]int64
}

func (c *charges) add(owner string, bytes int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.byOwner == nil {
		c.byOwner = map[string]int64{}
	}
	c.byOwner[owner] += bytes
	if c.byOwner[owner] == 0 {
		delete(c.byOwner, owner)
	}
}

func (c *charges) of(owner string) int64 {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.byOwner[owner]
}

func (c *charges) all() map[string]int64 {
	c.mu.Lock()
	defer c.mu.Unlock()
	return maps.Clone(c.byOwner)
}

// settleCharges passes this node's charges on. Those that meet another node's wait for the next time.
func (s *Store) settleCharges(ctx context.Context) error {
	for owner, charge := range s.charges.all() {
		bytes, revision, err := s.usageOf(ctx, owner)
		if err == nil {
			_, err = s.publish(ctx, usagePrefix+owner, strconv.AppendInt(nil, bytes+charge, 10), usagePrefix+owner, revision)
		}
		if err == nil {
			s.charges.add(owner, -charge)
		} else if !errors.Is(err, errConflict) {
			return err
		}
	}
	return nil
}

// usageOf returns the owner's number, and its revision.
func (s *Store) usageOf(ctx context.Context, owner string) (bytes int64, revision uint64, err error) {
	message, err := s.fetchFrom(ctx, s.usage, usagePrefix+owner, 0)
	if errors.Is(err, ErrNotFound) {
		return 0, 0, nil
	}
	if err != nil {
		return 0, 0, err
	}
	bytes, _ = strconv.ParseInt(string(message.Data), 10, 64) // or 0, until the audit
	return bytes, message.Sequence, nil
}

// setUsage replaces every owner's number.
func (s *Store) setUsage(ctx context.Context, counted map[string]int64) error {
	info, err := s.inspect(ctx, s.usage, usagePrefix+"*")
	if err != nil {
		return err
	}
	for subject := range info.State.Subjects {
		if _, stores := counted[keyIn(subject).owner]; !stores {
			err = errors.Join(err, s.purge(ctx, s.usage, jetstream.WithPurgeSubject(subject)))
		}
	}
	for owner, bytes := range counted {
		bytes -= s.charges.of(owner) // they are in the count, and will be added again
		err = errors.Join(err, s.retry(ctx, func(ctx context.Context) error {
			_, err := s.js.Publish(ctx, usagePrefix+owner, strconv.AppendInt(nil, bytes, 10))
			return err
		}))
	}
	return err
}

// anonymous owns all jobs of a server without authentication, and so has no share but the whole.
var anonymous = digest("")

// roomOfOwner is [Store.room] for what one owner may take.
func (s *Store) roomOfOwner(ctx context.Context, owner string, share float64, size int) (int64, error) {
	limit := cmp.Or(s.CallerBytes, s.agreed().StoreBytes/2)
	if owner == anonymous || limit >= s.agreed().StoreBytes {
		return math.MaxInt64, nil
	}
	used, _, err := s.usageOf(ctx, owner)
	if err != nil {
		return 0, err
	}
	used += s.charges.of(owner)
	left := int64(share*float64(limit)) - used - int64(size)
	if left < 0 {
		return 0, fmt.Errorf("%w: this caller has about %d bytes in it, and may have %d; delete finished jobs", ErrStoreFull, used, limit)
	}
	return left, nil
}
