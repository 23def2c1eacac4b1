package jobs

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"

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
	c, err := s.openCursor(ctx, caller, id, after)
	if err != nil {
		return err
	}
	defer c.close()
	for err = watcher.Found(); err == nil && !c.ended; {
		var event *permoptv1.Event
		if event, err = c.step(ctx); err == nil && event != nil {
			err = watcher.Send(event)
		}
	}
	return err
}

// A cursor is a place in a job's log.
type cursor struct {
	*Store
	*tail
	key      key
	origin   uint64
	revision uint64 // all up to here is read
	sequence uint64 // of the last event that the watcher has
	ended    bool
}

func (s *Store) openCursor(ctx context.Context, caller, id string, after uint64) (*cursor, error) {
	ctx, cancel := bounded(ctx)
	defer cancel()
	j, err := s.find(ctx, caller, id)
	if err != nil {
		return nil, err
	}
	c := &cursor{Store: s, key: j.key, origin: j.first.revision, sequence: after}
	c.ended = j.head.State.finished() && j.head.State.Sequence <= after
	if c.revision, err = s.seek(ctx, j, after); err != nil {
		return nil, err
	}
	c.tail, err = s.follow(j.key)
	return c, err
}

// step reads one entry or waits for one. It returns an event only if that is the next to send.
func (c *cursor) step(ctx context.Context) (*permoptv1.Event, error) {
	reading, cancel := bounded(ctx)
	defer cancel()
	entry, err := c.read(reading, c.key.subject("log"), c.revision+1)
	switch {
	case errors.Is(err, ErrNotFound):
		return nil, c.await(ctx)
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
		return nil, c.missing(reading, c.key, c.origin)
	}
	c.sequence++
	return c.event(reading, c.key, entry)
}

// await returns once there may be another entry.
func (c *cursor) await(ctx context.Context) error {
	for !c.wait(ctx, pollInterval) {
		reading, cancel := bounded(ctx)
		head, err := c.last(reading, c.key, c.origin)
		cancel()
		if err != nil || head.revision > c.revision {
			return err
		}
	}
	return nil
}

// A tail hears of a job's new entries. It only saves waiting: news can be lost.
type tail struct {
	subscription *nats.Subscription
	news         chan struct{}
}

func (s *Store) follow(k key) (*tail, error) {
	t := &tail{news: make(chan struct{}, 1)}
	var err error
	t.subscription, err = s.conn.Subscribe(k.news(), func(*nats.Msg) {
		select {
		case t.news <- struct{}{}:
		default:
		}
	})
	if err != nil {
		return nil, fmt.Errorf("%w (%s)", ErrUnavailable, err.Error())
	}
	return t, nil
}

// wait reports whether news came within the time, and before ctx ended.
func (t *tail) wait(ctx context.Context, timeout time.Duration) bool {
	select {
	case <-t.news:
		return true
	case <-time.After(timeout):
	case <-ctx.Done():
	}
	return false
}

func (t *tail) close() {
	_ = t.subscription.Unsubscribe() // fails only if the connection, and so the subscription, is gone
}
