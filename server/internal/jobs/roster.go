package jobs

import (
	"maps"
	"runtime"
	"slices"
	"sync"
	"time"
)

// A roster is who has a worker's slots. Helpers get those that no job wants, and give way to any.
type roster struct {
	mu      sync.Mutex
	jobs    []key
	helpers []*helper
	shunned map[string]time.Time // holders whose parts it ignores, and since when
}

// After this long a worker tries a holder again that it could not help.
const shunTime = 10 * time.Minute

// A worker that is on a job already takes a part of it that has been offered this often.
const secondHelping = 3

// enterJob takes a slot, from the newest helper if none is free, and returns the function that frees it.
func (r *roster) enterJob(k key, slots int) (leave func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.jobs = append(r.jobs, k)
	for _, h := range r.helpers[min(len(r.helpers), slots-len(r.jobs)):] {
		h.evict()
	}
	return func() {
		r.mu.Lock()
		defer r.mu.Unlock()
		at := slices.Index(r.jobs, k)
		r.jobs = slices.Delete(r.jobs, at, at+1)
	}
}

// vacant reports whether a slot is free.
func (r *roster) vacant(slots int) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return len(r.jobs)+len(r.helpers) < slots
}

// enterHelper reports whether a slot is free, and takes it. A job gets a second slot of one worker only
// if there are processors for it, and other workers have had a chance at the part.
func (r *roster) enterHelper(h *helper, slots int) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	maps.DeleteFunc(r.shunned, func(_ string, since time.Time) bool { return time.Since(since) > shunTime })
	if _, shunned := r.shunned[h.part.holder]; shunned || len(r.jobs)+len(r.helpers) >= slots {
		return false
	}
	here := 0
	if slices.Contains(r.jobs, h.part.key) {
		here++
	}
	for _, other := range r.helpers {
		if other.part.holder == h.part.holder {
			here++
		}
	}
	if here > 0 && (h.deliveries < secondHelping || (here+1)*h.threads > runtime.GOMAXPROCS(0)) {
		return false
	}
	r.helpers = append(r.helpers, h)
	return true
}

func (r *roster) leaveHelper(h *helper) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.helpers = slices.DeleteFunc(r.helpers, func(other *helper) bool { return other == h })
}

func (r *roster) shun(holder string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.shunned == nil {
		r.shunned = map[string]time.Time{}
	}
	r.shunned[holder] = time.Now()
}
