package beam

import (
	"math"

	"github.com/permopt/permopt/solver/internal/search"
)

const (
	// A thread is worth starting for this many parents.
	parentsPerThread = 256
	// Threads meet after about this many children each, which bounds the memory of those in transit.
	childrenPerRound = 1 << 15
)

// A worker is one thread's part of the search.
type worker struct {
	Expander
	sink  Sink
	meter search.Meter
	steps int
}

// A Sink takes the children of one state after another.
type Sink struct {
	// Limit is the highest bound that is still wanted.
	Limit float64

	parent   int32
	shards   []*layer
	outboxes []*layer // by shard; none if one thread does it all
	worst    float64  // no shard takes a guide as high as this
	dropped  float64
}

// Wants reports whether a child has a chance to be kept. It saves building those that have none.
func (s *Sink) Wants(bound, guide float64) bool {
	if bound > s.Limit {
		return false
	}
	if guide >= s.worst {
		s.dropped = min(s.dropped, bound)
		return false
	}
	return true
}

// Add copies a child that is wanted.
func (s *Sink) Add(child *State) {
	child.parent = s.parent
	if len(s.outboxes) == 0 {
		s.shards[0].insert(child)
		s.worst = s.shards[0].worst
		return
	}
	// The table within a shard uses the hash's high bits.
	s.outboxes[uint64(uint32(hashOf(child.Set, nil)>>8))*uint64(len(s.outboxes))>>32].push(child)
}

// advance fills the children from the parents, and reports whether it got through.
func (s *Search) advance(depth, width int) bool {
	count := 0
	for _, shard := range s.parents {
		count += len(shard.heads)
	}
	threads := max(1, min(s.run.Threads, count/parentsPerThread))
	shape, words := s.space.Shape(depth+1), s.parents[0].words
	s.children = resized(s.children, threads, shape, words, (width+threads-1)/threads)
	for len(s.workers) < threads {
		s.workers = append(s.workers, &worker{Expander: s.space.NewExpander(), meter: s.run.Meter()})
	}
	workers := s.workers[:threads]
	for _, w := range workers {
		w.sink.Limit, w.sink.shards, w.sink.dropped = s.best.Cutoff()+s.noise, s.children, math.Inf(1)
		w.sink.outboxes = w.sink.outboxes[:0]
		if threads > 1 {
			w.sink.outboxes = resized(w.sink.outboxes, threads, shape, words, 0)
		}
	}
	var finished bool
	if threads == 1 {
		finished = s.expand(workers[0], depth, 0, count)
		s.children[0].trim()
	} else {
		finished = s.expandInRounds(workers, depth, count)
	}
	for _, w := range workers {
		w.meter.Flush()
		s.children[0].dropped = min(s.children[0].dropped, w.sink.dropped)
		s.Steps += int64(w.steps)
		w.steps = 0
	}
	return finished
}

// expandInRounds lets each thread expand some parents, and then take in the children of its own shard.
func (s *Search) expandInRounds(workers []*worker, depth, count int) bool {
	threads := len(workers)
	round := threads * max(1, childrenPerRound/(s.depth-depth))
	for first := 0; first < count && !s.run.Stopped(); first += round {
		size := min(round, count-first)
		s.run.Parallel(threads, func(thread int) {
			s.expand(workers[thread], depth, first+size*thread/threads, first+size*(thread+1)/threads)
		})
		s.run.Parallel(threads, func(thread int) {
			shard := s.children[thread]
			for _, w := range workers {
				shard.takeAll(w.sink.outboxes[thread])
			}
			if first+size == count {
				shard.trim()
			}
		})
	}
	return !s.run.Stopped()
}

// expand goes through some of the parents, which are numbered across their shards.
func (s *Search) expand(w *worker, depth, from, to int) bool {
	w.sink.worst = math.Inf(-1)
	for _, shard := range s.children {
		w.sink.worst = max(w.sink.worst, shard.worst)
	}
	parent, offset := &State{}, 0
	for _, shard := range s.parents {
		for i := max(from-offset, 0); i < min(to-offset, len(shard.heads)); i++ {
			if !w.meter.Tick() {
				return false
			}
			shard.view(i, parent)
			w.sink.parent = int32(offset + i)
			w.steps += w.Expand(depth, parent, &w.sink)
		}
		offset += len(shard.heads)
	}
	return true
}
