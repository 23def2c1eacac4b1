package jobs

import (
	"context"
	"errors"
	"fmt"
	"time"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

// pollInterval is how late an entry can be noticed if the news of it is lost with a connection.
const pollInterval = 2 * time.Second

// A Watcher takes a job's events.
type Watcher interface {
	Found() error // the job exists, and its events will follow
	Send(*permoptv1.Event) error
}

// Watch sends the events of a caller's job that come after a sequence number, up to the result.
//
// It reads the log entry by entry, at the watcher's pace. A JetStream consumer would buffer for
// a slow reader, skip missing messages in silence, count against a limit and outlive a crash.
func (s *Store) Watch(ctx context.Context, caller, id string, after uint64, watcher Watcher) error {
	finding, cancel := bounded(ctx)
	k, err := s.resolve(finding, caller, id)
	cancel()
	if err != nil {
		return err
	}
	c := &cursor{Store: s, key: k, sequence: after}
	if c.tail, err = s.follow(k.news()); err != nil {
		return err
	}
	defer c.close()
	if err := c.begin(ctx); err != nil {
		return err
	}
	for err = watcher.Found(); err == nil && !c.ended; {
		var event *permoptv1.Event
		if event, err = c.step(ctx); err == nil && event != nil {
			err = watcher.Send(event)
		}
	}
	return s.report(ctx, k, err)
}

// A cursor is a place in a job's log.
type cursor struct {
	*Store
	*tail
	key      key
	origin   uint64
	revision uint64 // all up to here is read
	known    uint64 // the latest that is known to be stored
	sequence uint64 // of the last event that the watcher has
	ended    bool
}

// begin finds the cursor's place. The tail is older than the head that it reads, so between them
// they miss nothing.
func (c *cursor) begin(ctx context.Context) error {
	ctx, cancel := bounded(ctx)
	defer cancel()
	j, err := c.load(ctx, c.key)
	if err != nil {
		return err
	}
	c.origin, c.known = j.first.revision, j.head.revision
	c.ended = j.head.State.finished() && j.head.State.Sequence <= c.sequence
	c.revision, err = c.seek(ctx, j, c.sequence)
	return err
}

// step reads one entry or waits for one. It returns an event only if that is the next to send.
func (c *cursor) step(ctx context.Context) (*permoptv1.Event, error) {
	if c.known <= c.revision {
		return nil, c.await(ctx)
	}
	ctx, cancel := bounded(ctx)
	defer cancel()
	entry, err := c.next(ctx)
	switch {
	case errors.Is(err, ErrNotFound): // the next poll tells whether the job is deleted
		c.known = c.revision
		return nil, nil
	case err != nil:
		return nil, err
	case entry.State.Origin != c.origin:
		return nil, ErrNotFound
	}
	c.revision, c.ended = entry.revision, entry.State.finished()
	switch {
	case entry.State.Sequence <= c.sequence:
		return nil, nil
	case entry.State.Sequence > c.sequence+1 || entry.Size == 0:
		return nil, c.missing(ctx, c.key, c.origin)
	}
	c.sequence++
	return c.event(ctx, c.key, entry)
}

// next reads the entry after the cursor. Watchers that keep up all want the same one, and share a read.
func (c *cursor) next(ctx context.Context) (*record, error) {
	subject, from := c.key.subject("log"), c.revision+1
	shared := c.reads.DoChan(fmt.Sprint(subject, " ", from), func() (any, error) {
		ctx, cancel := bounded(context.WithoutCancel(ctx))
		defer cancel()
		return c.read(ctx, subject, from)
	})
	select {
	case read := <-shared:
		return read.Val.(*record), read.Err
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
}

// await raises c.known by news, or else by asking.
func (c *cursor) await(ctx context.Context) error {
	if c.wait(ctx, pollInterval) {
		c.known = max(c.known, c.announced.Load())
		return nil
	}
	ctx, cancel := bounded(ctx)
	defer cancel()
	head, err := c.last(ctx, c.key, c.origin)
	if errors.Is(err, ErrNotFound) {
		return c.missing(ctx, c.key, c.origin)
	}
	if err == nil {
		c.known = head.revision
	}
	return err
}
