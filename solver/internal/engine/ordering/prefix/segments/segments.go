// Package segments is a local search for programmes that are a path with precedences. Its move lets two
// adjacent segments trade places, which reverses nothing and changes three links (Gambardella and Dorigo,
// "An ant colony system hybridized with a new local search for the sequential ordering problem").
package segments

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/permopt/permopt/solver/internal/engine/ordering/prefix/stages"
	"github.com/permopt/permopt/solver/internal/heuristic"
	"github.com/permopt/permopt/solver/internal/search"
)

const (
	// A kick is this many trades at random, of segments up to this long.
	tradesPerKick, longestKicked = 4, 8
	// A longer path may be accepted, at about this share of a mean link.
	warmth = 0.25
)

// A Path is the links of a programme, with an item n that stands before the first and after the last.
type Path struct {
	program *stages.Program
	n       int
	links   [][]float64
	after   []stages.Set // for each item, those that need it
}

// New returns nil unless the programme has precedences, and the same link between all neighbours as its only
// register. Placements between the ends are left to the model.
func New(p *stages.Program) *Path {
	if p.Needs == nil || p.Cuts != nil || p.Relaxed {
		return nil
	}
	for position, stage := range p.Stages[1:] {
		if len(stage.Links) != 1 || len(p.Stages[position].Out.Slots) != 1 || stage.Links[0].Distance != 1 ||
			&stage.Links[0].Costs[0] != &p.Stages[1].Links[0].Costs[0] {
			return nil
		}
	}
	path := &Path{program: p, n: p.N, after: p.Followers()}
	for item, row := range slices.Collect(slices.Chunk(p.Stages[1].Links[0].Costs, p.N)) {
		path.links = append(path.links, append(slices.Clone(row), p.Stages[p.N-1].Place[item]))
	}
	path.links = append(path.links, p.Stages[0].Place)
	return path
}

// A walk is iterated local search on one thread. Its orders have the item n at both ends.
type walk struct {
	*Path
	best   *search.Best
	effort *search.Effort
	random *rand.Rand

	order, trial   []int
	length, record float64 // of the order, and the least so far
	blocked        stages.Set
}

// Heuristic returns the search for one thread. It waits for a point to start from.
func (p *Path) Heuristic(run *search.Run, best *search.Best, random *rand.Rand) heuristic.Heuristic {
	w := &walk{Path: p, best: best, effort: &search.Effort{Run: run}, random: random, record: math.Inf(1), blocked: stages.NewSet(p.n)}
	return heuristic.InRounds("segment exchanges", 1, w.effort, w.round)
}

func (w *walk) round() {
	if w.order == nil {
		if !w.best.HasPoint() {
			return
		}
		w.order = slices.Concat([]int{w.n}, w.program.Order(w.best.Point()), []int{w.n})
		w.length, _ = w.measure(w.order)
	}
	w.trial = append(w.trial[:0], w.order...)
	for range tradesPerKick {
		w.kick()
	}
	for first, idle := w.random.IntN(w.n), 0; idle < w.n && !w.effort.Run.Stopped(); first, idle = (first+1)%w.n, idle+1 {
		if w.improve(1 + first) {
			idle = 0
		}
	}
	length, size := w.measure(w.trial)
	if length < w.record {
		w.record = length
		w.best.Offer(w.program.Point(w.trial[1 : w.n+1]))
	}
	if !math.IsInf(length, 1) && length <= w.length+warmth*size/float64(w.n)*w.random.ExpFloat64() {
		w.order, w.trial, w.length = w.trial, w.order, length
	}
}

// measure returns the sum of an order's links, and of their sizes.
func (w *walk) measure(order []int) (length, size float64) {
	for i, item := range order[1:] {
		link := w.links[order[i]][item]
		length, size = length+link, size+math.Abs(link)
	}
	return length, size
}

// trade lets trial[first:middle] and trial[middle:end] change places.
func (w *walk) trade(first, middle, end int) {
	slices.Reverse(w.trial[first:middle])
	slices.Reverse(w.trial[middle:end])
	slices.Reverse(w.trial[first:end])
}

func (w *walk) kick() {
	first := 1 + w.random.IntN(w.n-1)
	middle := min(first+1+w.random.IntN(longestKicked), w.n)
	clear(w.blocked)
	for _, item := range w.trial[first:middle] {
		w.blocked.AddAll(w.after[item])
	}
	end, furthest := middle, min(middle+1+w.random.IntN(longestKicked), w.n+1)
	for end < furthest && !w.blocked.Has(w.trial[end]) {
		end++
	}
	w.trade(first, middle, end)
}

// improve makes the best trade whose left segment starts at a position, and reports whether any pays.
func (w *walk) improve(first int) bool {
	order, links, steps := w.trial, w.links, 0
	before, head := links[order[first-1]], order[first]
	least, bestMiddle, bestEnd := -4*w.program.Noise, 0, 0
	clear(w.blocked)
	for middle := first + 1; middle <= w.n; middle++ {
		w.blocked.AddAll(w.after[order[middle-1]])
		tail := links[order[middle-1]]
		opening, end := before[order[middle]]-before[head]-tail[order[middle]], middle
		for end <= w.n && !w.blocked.Has(order[end]) {
			last := links[order[end]]
			end++
			if change := opening + last[head] + tail[order[end]] - last[order[end]]; change < least {
				least, bestMiddle, bestEnd = change, middle, end
			}
		}
		steps += 8 + 4*(end-middle)
	}
	w.effort.Spend(steps)
	if bestEnd > 0 {
		w.trade(first, bestMiddle, bestEnd)
	}
	return bestEnd > 0
}
