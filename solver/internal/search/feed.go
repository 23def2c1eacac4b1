package search

import (
	"math/big"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/permopt/permopt/solver/internal/model"
)

// News is a bound or, if Points is not nil, some points that lie end to end.
type News struct {
	Bound      float64
	Source     string
	Points     []int
	Final      bool
	Checkpoint []byte // if not nil, the news is only this

	lasting bool // no later news supersedes it
}

const (
	// A batch of points holds about this many numbers, which keeps its event near 1 MB at most.
	batchNumbers = 1 << 16
	// What a point costs beyond its coordinates: objective values and framing.
	pointOverhead = 20
	// Passing news is dropped once the reader is this many items, or a few batches, behind.
	backlogItems, backlogNumbers = 1024, 4 * batchNumbers
)

// A feed carries news from the engines to one reader, in bounded memory.
type feed struct {
	mu      sync.Mutex
	queue   []News
	passing int           // numbers in the queue that later news may supersede
	batch   int           // numbers in the last item, if more points may join it
	waiting int           // numbers in the queue that must be delivered
	ready   chan struct{} // signals the reader
	room    chan struct{} // closed when the reader next empties the queue
	listed  int64
	most    int64
	counted atomic.Pointer[big.Int]
}

// Ready signals that there may be news.
func (f *feed) Ready() <-chan struct{} { return f.ready }

// TakeNews returns all that has happened since the last call.
func (f *feed) TakeNews() []News {
	f.mu.Lock()
	defer f.mu.Unlock()
	news := f.queue
	f.queue, f.passing, f.batch, f.waiting = nil, 0, 0, 0
	if f.room != nil {
		close(f.room)
		f.room = nil
	}
	return news
}

// AnnounceBound streams a bound. The caller sees to it that bounds only rise.
func (f *feed) AnnounceBound(bound float64, source string) {
	f.announce(News{Bound: bound, Source: source})
}

func (f *feed) announce(news News) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if len(f.queue) >= backlogItems || f.passing >= backlogNumbers {
		f.dropSuperseded()
	}
	f.passing += len(news.Points)
	f.push(news)
}

// dropSuperseded keeps, of the passing news, only the last bound and the last point.
func (f *feed) dropSuperseded() {
	var kept []News
	var hasBound, hasPoint bool
	for _, news := range slices.Backward(f.queue) {
		seen := &hasBound
		if news.Points != nil {
			seen = &hasPoint
		}
		if news.lasting || !*seen {
			kept = append(kept, news)
		}
		*seen = *seen || !news.lasting
	}
	slices.Reverse(kept)
	f.queue, f.passing = kept, 0
}

func (f *feed) push(news News) {
	f.queue, f.batch = append(f.queue, news), 0
	select {
	case f.ready <- struct{}{}:
	default:
	}
}

// add copies a point that must be delivered into the open batch, or a new one.
func (f *feed) add(p model.Point, final bool) {
	size := len(p) + pointOverhead
	if f.batch == 0 || f.batch+size > batchNumbers || f.queue[len(f.queue)-1].Final != final {
		f.push(News{Final: final, lasting: true})
	}
	last := &f.queue[len(f.queue)-1]
	if cap(last.Points)-len(last.Points) < len(p) {
		last.Points = slices.Grow(last.Points, len(last.Points)) // append alone would copy five times as much
	}
	last.Points = append(last.Points, p...)
	f.batch, f.waiting = f.batch+size, f.waiting+size
}

// ListAtMost makes List stop the run at that many points. Call it before the search starts.
func (f *feed) ListAtMost(points int64) { f.most = points }

// List streams a feasible point as final and counts it, waiting if the reader is behind.
// It reports whether the point was taken; if not, the run has stopped.
func (s *shared) List(p model.Point) bool {
	s.mu.Lock()
	for s.waiting >= 2*batchNumbers && !s.root.Stopped() {
		if s.room == nil {
			s.room = make(chan struct{})
		}
		room := s.room
		s.mu.Unlock()
		select {
		case <-room:
		case <-s.halt:
		}
		s.mu.Lock()
	}
	defer s.mu.Unlock()
	if s.root.Stopped() {
		return false
	}
	s.add(p, true)
	s.listed++
	if s.listed == s.most {
		s.Stop(Solutions)
	}
	return true
}

// Hand streams a point that the engine holds in memory anyway, even after a stop and without
// waiting. A final one is counted.
func (f *feed) Hand(p model.Point, final bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.add(p, final)
	if final {
		f.listed++
	}
}

// SetCount tells progress events how many points are counted so far. The number is not copied.
func (f *feed) SetCount(count *big.Int) { f.counted.Store(count) }

// Count returns the last SetCount, or else the number of final points.
func (f *feed) Count() *big.Int {
	if count := f.counted.Load(); count != nil {
		return new(big.Int).Set(count)
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	return big.NewInt(f.listed)
}
