package ranking

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

// descend moves one item at a time to its best position, until none gains. The order keeps its
// precedences, and getting into the windows goes before any cost.
func (p *problem) descend(order []int, effort *search.Effort) {
	for from, idle := 0, 0; idle < p.n && effort.Spend(2*p.n); from = (from + 1) % p.n {
		idle++
		if to := p.bestPosition(order, from); to != from {
			move(order, from, to)
			idle = 0
		}
	}
}

// A gain below this share of the costs on the way may be rounding, and taking it could go on for ever.
const leastGain = 1e-12

func (p *problem) bestPosition(order []int, from int) int {
	item := order[from]
	row := p.row(item)
	best, leastChange, leastMiss := from, 0.0, 0
	for _, way := range [...]int{1, -1} {
		change, size, miss := 0.0, 0.0, 0
		for to := from + way; to >= 0 && to < p.n; to += way {
			passed := order[to]
			if way > 0 && p.before.has(item, passed) || way < 0 && p.before.has(passed, item) {
				break
			}
			change -= float64(way) * row[passed]
			size += math.Abs(row[passed])
			if p.windows != nil {
				own, other := p.windows[item], p.windows[passed]
				miss += own.miss(to) - own.miss(to-way) + other.miss(to-way) - other.miss(to)
			}
			if miss < leastMiss || miss == leastMiss && change < leastChange-leastGain*size {
				best, leastChange, leastMiss = to, change, miss
			}
		}
	}
	return best
}

// misses returns by how many positions in all an order misses the windows.
func (p *problem) misses(order []int) (sum int) {
	for position := 0; position < p.n && p.windows != nil; position++ {
		sum += p.windows[order[position]].miss(position)
	}
	return sum
}

// A walk is iterated local search (Schiavinotto and Stützle, "The linear ordering problem: instances,
// search space analysis and algorithms"), for one thread.
type walk struct {
	*part
	random *rand.Rand
	effort search.Effort

	order, trial []int
	value        float64
	missed       int
	slack        float64 // how much worse a new order may be, on average
}

// The share of the mean cost of an item's pairs that a walk readily gives up, to leave a local optimum.
const slackShare = 0.03

func newWalk(p *part, run *search.Run, thread int) *walk {
	w := &walk{part: p, random: run.Rand(thread), effort: search.Effort{Run: run}, order: model.CountUp[int](p.n)}
	w.trial, w.value, w.missed = slices.Clone(w.order), p.cost(w.order), p.misses(w.order)
	for _, lead := range p.lead {
		w.slack += slackShare * math.Abs(lead) / float64(p.n)
	}
	return w
}

// round moves some items at random and descends from there.
func (w *walk) round() {
	copy(w.trial, w.order)
	for range 2 + w.random.IntN(2+min(w.n/4, 24)) {
		w.kick()
	}
	w.descend(w.trial, &w.effort)
	value, missed := w.cost(w.trial), w.misses(w.trial)
	if missed < w.missed || missed == w.missed && value < w.value+w.slack*w.random.ExpFloat64() {
		w.order, w.trial, w.value, w.missed = w.trial, w.order, value, missed
		if missed == 0 {
			w.offer(w.order)
		}
	}
}

// kick takes an item towards a random position, and with it those that must stay beyond it.
func (w *walk) kick() {
	order, from, to := w.trial, w.random.IntN(w.n), w.random.IntN(w.n)
	item, way := order[from], 1
	if to < from {
		way = -1
	}
	// The convoy stands from position from up to, and not including, position next.
	for next := from + way; next != to+way; next += way {
		if way > 0 && !w.before.has(item, order[next]) || way < 0 && !w.before.has(order[next], item) {
			move(order, next, from)
			from += way
		}
	}
}
