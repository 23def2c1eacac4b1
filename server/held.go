package server

import (
	"fmt"
	"sync"
)

// heldBytes counts the memory of the decoded requests that calls hold, in all and by caller.
type heldBytes struct {
	limit, share int64

	mu       sync.Mutex
	total    int64
	byCaller map[string]int64
}

func newHeldBytes(limits Limits) *heldBytes {
	return &heldBytes{limit: limits.HeldBytes, share: limits.CallerHeldBytes, byCaller: map[string]int64{}}
}

// take counts a request until release. Any request that the codec lets by can run alone, even if it
// is larger than a share.
func (h *heldBytes) take(caller string, size int64) (release func(), err error) {
	size = min(size, h.limit)
	h.mu.Lock()
	defer h.mu.Unlock()
	if own := h.byCaller[caller]; own > 0 && size > h.share-own {
		return nil, fmt.Errorf("%w: the limit for one caller is %d bytes", errHeldBytes, h.share)
	}
	if size > h.limit-h.total {
		return nil, fmt.Errorf("%w: the limit is %d bytes", errHeldBytes, h.limit)
	}
	h.add(caller, size)
	return func() {
		h.mu.Lock()
		defer h.mu.Unlock()
		h.add(caller, -size)
	}, nil
}

func (h *heldBytes) add(caller string, size int64) {
	h.total += size
	h.byCaller[caller] += size
	if h.byCaller[caller] == 0 {
		delete(h.byCaller, caller)
	}
}
