package count

import (
	"math/big"
	"math/bits"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/permopt/permopt/solver/internal/model/band"
	"github.com/permopt/permopt/solver/internal/search"
)

// A histogram tells how many paths from a state to one end have each sum.
type histogram[C any] struct {
	cells []C
	sums  band.Span
	gain  int64 // to add to every sum, those of the span too
}

// An arithmetic works on histograms of one kind, for one thread. After a stop its results are void.
type arithmetic[C any] interface {
	// size bounds the cells of a state's histogram.
	size(s *state, side int) int
	// unit returns the histogram of one path whose sum is 0.
	unit() []C
	// gather adds up the parts within the span, in cells that have the capacity.
	gather(cells []C, sums band.Span, parts []histogram[C]) []C
	// match counts the pairs of paths whose sums add up to one in the target.
	match(a, b histogram[C], target band.Span, total *wideSum)
}

// Loops over cells look at the stop signal after this many.
const pollCells = 1 << 18

// An evaluation counts the paths of a graph: it carries histograms from both ends to the middle
// layer, and matches them there.
type evaluation[C any] struct {
	*graph
	schedule
	run        *search.Run
	arithmetic func() arithmetic[C]
	kept       [2][][]C // the histograms of each side's last stored layer, by state
}

// count returns the number of paths whose sum lies in each set of spans, or nil if the run stops.
func (e *evaluation[C]) count(targets ...[]band.Span) []*big.Int {
	spare := make([]C, max(e.room(front, e.stored[front]-1), e.room(back, e.stored[back]-1)))
	for side := range e.kept {
		// Layers take turns in two stores, so that the last one ends up in the side's own.
		stores := [2][]C{make([]C, e.room(side, e.stored[side])), spare}
		for j := 0; j <= e.stored[side] && !e.run.Stopped(); j++ {
			e.kept[side] = e.store(side, j, stores[(e.stored[side]-j)%2])
		}
	}
	var mu sync.Mutex
	totals := make([]*big.Int, len(targets))
	for j := range totals {
		totals[j] = new(big.Int)
	}
	e.eachState(e.layers[e.middle], func(states func(func(int) bool)) {
		a, sums := e.arithmetic(), make([]wideSum, len(targets))
		heads := e.newMaker(a, front, e.middle, e.stored[front])
		tails := e.newMaker(a, back, e.N-e.middle, e.stored[back])
		for s := range states {
			if e.layers[e.middle][s].entries[back] == 0 {
				continue
			}
			head, tail := heads.reuse(0, s), tails.reuse(0, s)
			for j, spans := range targets {
				for _, target := range spans {
					a.match(head, tail, target, &sums[j])
				}
			}
		}
		mu.Lock()
		defer mu.Unlock()
		for j, sum := range sums {
			totals[j].Add(totals[j], sum.value())
		}
	})
	if e.run.Stopped() {
		return nil
	}
	return totals
}

// room returns the cells of the largest layer up to a distance from one end.
func (e *evaluation[C]) room(side, distance int) int {
	most, a := 0, e.arithmetic()
	for j := 0; j <= distance && !e.run.Stopped(); j++ {
		cells, layer := 0, e.layers[e.distance(side, j)]
		for s := range layer {
			cells += a.size(&layer[s], side)
		}
		most = max(most, cells)
	}
	return most
}

// store returns the histograms of a whole layer, made from the kept ones of the layer before.
func (e *evaluation[C]) store(side, distance int, store []C) [][]C {
	layer, sizer := e.layers[e.distance(side, distance)], e.arithmetic()
	cells := make([][]C, len(layer))
	for s := range layer {
		size := sizer.size(&layer[s], side)
		cells[s], store = store[:0:size], store[size:]
	}
	e.eachState(layer, func(states func(func(int) bool)) {
		m := e.newMaker(e.arithmetic(), side, distance, distance-1)
		for s := range states {
			if layer[s].entries[side] > 0 {
				cells[s] = m.make(s, cells[s])
			}
		}
	})
	return cells
}

// eachState calls work on several threads, and deals the indices of a layer's states among them.
func (e *evaluation[C]) eachState(layer []state, work func(states func(func(int) bool))) {
	var next atomic.Int64
	threads := min(e.run.Threads, len(e.layers[e.middle]), len(layer))
	chunk := 1 + len(layer)/(64*max(threads, 1))
	e.run.Parallel(threads, func(int) {
		meter := e.run.Meter()
		defer meter.Flush()
		work(func(yield func(int) bool) {
			for {
				first := int(next.Add(int64(chunk))) - chunk
				for s := first; s < first+chunk; s++ {
					if s >= len(layer) || !meter.Tick() || !yield(s) {
						return
					}
				}
			}
		})
	})
}

// A maker makes the histograms of one layer for one thread.
type maker[C any] struct {
	arithmetic[C]
	side    int
	layer   []state
	kept    [][]C     // the layer's histograms, if they are stored
	finder  *finder   // nil at the end of the graph
	before  *maker[C] // of the layer that is nearer the end
	parts   []histogram[C]
	buffers [][]C
}

// newMaker returns the maker of the layer at a distance from the end, given that of the kept layer.
func (e *evaluation[C]) newMaker(a arithmetic[C], side, distance, kept int) *maker[C] {
	t := e.distance(side, distance)
	m := &maker[C]{arithmetic: a, side: side, layer: e.layers[t], buffers: make([][]C, len(e.Values))}
	switch {
	case distance == kept:
		m.kept = e.kept[side]
	case distance > 0:
		m.finder, m.before = e.newFinder(side, t), e.newMaker(a, side, distance-1, kept)
	}
	return m
}

// make returns the cells of a state, in the given ones.
func (m *maker[C]) make(s int, cells []C) []C {
	if m.finder == nil {
		return append(cells, m.unit()...)
	}
	m.parts = m.parts[:0]
	for j, l := range m.finder.links(m.layer[s].key) {
		part := m.before.reuse(j, l.state)
		part.gain = l.gain
		m.parts = append(m.parts, part)
	}
	return m.gather(cells, m.layer[s].sums[m.side], m.parts)
}

// reuse returns the histogram of a state. It lasts until the next call for the same buffer.
func (m *maker[C]) reuse(buffer, s int) histogram[C] {
	if m.kept != nil {
		return histogram[C]{cells: m.kept[s], sums: m.layer[s].sums[m.side]}
	}
	m.buffers[buffer] = m.make(s, slices.Grow(m.buffers[buffer][:0], m.size(&m.layer[s], m.side)))
	return histogram[C]{cells: m.buffers[buffer], sums: m.layer[s].sums[m.side]}
}

// A wideSum is the sum of its parts, where part j counts in units of 2^(32j).
type wideSum []triple

// A triple is a number of three words, the lowest first.
type triple struct{ low, middle, high uint64 }

func (t triple) plusProduct(a, b uint64) triple {
	upper, lower := bits.Mul64(a, b)
	low, carry := bits.Add64(t.low, lower, 0)
	middle, carry := bits.Add64(t.middle, upper, carry)
	return triple{low, middle, t.high + carry}
}

func (w *wideSum) part(j int) *triple {
	for len(*w) <= j {
		*w = append(*w, triple{})
	}
	return &(*w)[j]
}

func (w wideSum) value() *big.Int {
	var sum, word big.Int
	for j, t := range w {
		for place, x := range []uint64{t.low, t.middle, t.high} {
			sum.Add(&sum, word.Lsh(word.SetUint64(x), uint(32*j+64*place)))
		}
	}
	return &sum
}
