package pool

import (
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
)

// line queues the callers in order, and notes each as it is served or refused.
func line(p *Pool, callers ...string) (log *[]string) {
	var mu sync.Mutex
	log = new([]string)
	for _, caller := range callers {
		go func() {
			release, err := p.Acquire(context.Background(), caller)
			mu.Lock()
			defer mu.Unlock()
			if errors.Is(err, ErrFull) {
				*log = append(*log, "refused "+caller)
				return
			}
			*log = append(*log, caller)
			release()
		}()
		synctest.Wait()
	}
	return log
}

func TestFairness(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := New(2, 3)
		first, _ := p.Acquire(t.Context(), "greedy")
		second, _ := p.Acquire(t.Context(), "greedy")
		defer second()
		log := line(p, "greedy", "greedy", "greedy", "greedy", "modest")
		first()
		synctest.Wait()
		if want := []string{"refused greedy", "refused greedy", "modest", "greedy", "greedy"}; !slices.Equal(*log, want) {
			t.Errorf("got %q, want %q", *log, want)
		}
	})
}

func TestNoWorkerIsLostOrLentTwice(t *testing.T) {
	p := New(3, 5)
	var running atomic.Int32
	var callers sync.WaitGroup
	for i := range 16 {
		callers.Go(func() {
			for range 200 {
				ctx, cancel := context.WithCancel(t.Context())
				if i%2 == 0 {
					go cancel()
				}
				if release, err := p.Acquire(ctx, string(rune('a'+i%3))); err == nil {
					if running.Add(1) > 3 {
						t.Error("more than three at once")
					}
					running.Add(-1)
					release()
					release()
				}
				cancel()
			}
		})
	}
	callers.Wait()
	if busy, waiting := p.Load(); busy != 0 || waiting != 0 || len(p.held) != 0 {
		t.Errorf("left %d busy, %d waiting, held %v", busy, waiting, p.held)
	}
}
