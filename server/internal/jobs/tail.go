package jobs

import (
	"context"
	"fmt"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// A tail hears of the new entries of a log or a ledger. It only saves waiting: news can be lost.
type tail struct {
	subscription *nats.Subscription
	news         chan struct{}
	announced    atomic.Uint64 // the revision in the latest news
}

func (s *Store) follow(news string) (*tail, error) {
	t := &tail{news: make(chan struct{}, 1)}
	var err error
	t.subscription, err = s.conn.Subscribe(news, func(m *nats.Msg) {
		if revision, err := strconv.ParseUint(m.Header.Get(jetstream.SequenceHeader), 10, 64); err == nil {
			t.announced.Store(revision)
		}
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
