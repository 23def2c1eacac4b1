package groups

import (
	"cmp"
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/heuristic"
	"github.com/permopt/permopt/solver/internal/search"
)

// A partition solves a problem by set partitioning. With any prices on the items, a grouping is worth
//
//	base + Σ excess(column) + the two maxima,
//
// where the excess is a column's cost less its prices, above the least such in its class. So a grouping
// near the bound has only columns of little excess, and those are few (Baldacci, Christofides and Mingozzi,
// "An exact algorithm for the vehicle routing problem based on the set partitioning formulation with
// additional cuts").
type partition struct {
	*keeper
	run     *search.Run
	classes []*class
	lister  *lister
	workers []*worker
	// annealerOf returns the annealer of a thread.
	annealerOf func(thread int) *annealer

	duals
}

// A worker is what one thread keeps between rounds.
type worker struct {
	effort     search.Effort
	heuristics *heuristic.Scheduler
	due        int64 // the steps at which the heuristics are next asked
}

// spend counts steps, lets the annealer catch up, and reports whether the search may go on.
func (w *worker) spend(steps int) bool {
	const interval = 1 << 16
	if w.effort.Steps >= w.due {
		w.heuristics.CatchUp(w.effort.Steps)
		w.due = w.effort.Steps + interval
	}
	return w.effort.Spend(steps)
}

func newPartition(k *keeper, run *search.Run, annealerOf func(int) *annealer) *partition {
	p := &partition{keeper: k, run: run, classes: k.classes(), workers: make([]*worker, run.Threads), annealerOf: annealerOf}
	p.lister = newLister(k.problem, p.worker(0).spend)
	return p
}

func (p *partition) worker(thread int) *worker {
	if p.workers[thread] == nil {
		p.workers[thread] = &worker{effort: search.Effort{Run: p.run}, heuristics: p.annealerOf(thread).scheduler()}
	}
	return p.workers[thread]
}

// solve reports whether it got to the end, and else has run out of nodes or of memory.
func (p *partition) solve() bool {
	if !p.fillPools() || !p.findPrices() {
		return false
	}
	// Each round wants only groupings up to an aspiration, and proves that as a bound if it finds none.
	bound := p.base + p.floors[0] + p.floors[1]
	const firstShare = 1.0 / 64
	reach := firstShare * min(p.cutoff()-bound, p.annealerOf(0).hottest)
	for !p.run.Stopped() {
		aspiration := min(max(bound+reach, p.best.Bound()+2*p.noise), p.cutoff())
		candidates, listed := p.candidates(aspiration + p.margin)
		before := p.worker(0).effort.Steps
		if !listed || !p.cover(candidates, aspiration) {
			return false
		}
		if aspiration >= p.cutoff() {
			p.raise(math.Inf(1))
			return true
		}
		p.raise(aspiration - p.noise)
		// The work grows steeply with the reach, so that must grow slowly once a round takes any time.
		const quickSteps, quickly, slowly = 1 << 16, 2.5, 1.3
		reach = max(aspiration-bound, p.noise, math.SmallestNonzeroFloat64*8)
		if p.worker(0).effort.Steps-before < quickSteps {
			reach *= quickly
		} else {
			reach *= slowly
		}
	}
	return false
}

// fillPools keeps the columns that may be in a wanted grouping, if there is room. It reports whether the
// search can go on.
func (p *partition) fillPools() bool {
	count := p.columnCount()
	if count > mostPooled && !p.hasFormulas() {
		return true
	}
	const firstRoom = 1 << 16 // in each pool
	room := min(mostPooled, p.run.Memory/(4*columnBytes))
	// A column's items cost at least their least in any group, so with those prices the rest is known.
	prices, others := make([]float64, len(p.supply)), p.constant
	for item, kind := range p.kind {
		prices[kind] = p.leastFor(item)
		others += prices[kind]
	}
	for _, c := range p.classes {
		others += float64(c.count) * c.lowest
	}
	for _, c := range p.classes {
		pool := make([]column, 0, int(min(count/float64(len(p.classes)), float64(room), firstRoom)))
		allowed := func() float64 { return p.cutoff() + p.noise - others + c.lowest }
		listed := p.lister.list(c, prices, allowed()-p.floors[0]-p.floors[1], func(col *column, reduced float64) {
			if reduced+p.floors.raised(col.peaks).sum() <= allowed() {
				pool, room = append(pool, *col), room-1
				p.lister.going = p.lister.going && room > 0
			}
		})
		if !listed { // pricing would evaluate the formulas of every column again and again
			return !p.run.Stopped() && !(p.hasFormulas() && p.hasCosts() && count > mostPooled)
		}
		c.pool = pool
	}
	return !p.run.Stopped()
}

func (a peaks) raised(b peaks) peaks { return peaks{max(a[0], b[0]), max(a[1], b[1])} }

func (a peaks) sum() float64 { return a[0] + a[1] }

// candidates returns the columns that may be in a grouping up to a value, the most promising first. It
// reports false if it ran out of nodes or of memory.
func (p *partition) candidates(most float64) (list []candidate, listed bool) {
	firstItem := make([]int, len(p.supply))
	for item, kind := range slices.Backward(p.kind) {
		firstItem[kind] = item
	}
	room := int(p.run.Memory / (4 * (candidateBytes + 8*int64(p.run.Threads))))
	for at, c := range p.classes {
		threshold := p.least[at] + most - p.base - p.floors.sum()
		listed := p.lister.list(c, p.prices, threshold, func(col *column, reduced float64) {
			next := candidate{kinds: col.kinds, excess: reduced - p.least[at], peaks: col.peaks, class: uint8(at), width: uint8(c.width)}
			if p.base+next.excess+p.floors.raised(next.peaks).sum() > most {
				return
			}
			next.mask.set(p.n + at)
			item := none
			for _, kind := range col.kinds[:c.width] {
				item = max(item+1, firstItem[kind])
				next.mask.set(item)
			}
			list = append(list, next)
			p.lister.going = p.lister.going && len(list) < room
		})
		if !listed {
			return nil, false
		}
	}
	promise := func(c *candidate) float64 { return c.excess + p.floors.raised(c.peaks).sum() }
	slices.SortFunc(list, func(a, b candidate) int { return cmp.Compare(promise(&a), promise(&b)) })
	return list, true
}
