package qap

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

// A Tabu is an iterated form of Taillard's robust tabu search ("Robust taboo search for the
// quadratic assignment problem"). It ignores constraints and subsets, and serves one thread.
//
// It keeps cost[i][j], what position i would cost with the slot of position j if nothing else
// moved. A swap changes that table by a matrix of rank one for each direction of each layer.
type Tabu struct {
	*Instance
	best   *search.Best
	effort *search.Effort
	rand   *rand.Rand

	arcs   []layer // see bothWays
	slots  []int   // of each position
	value  float64
	cost   []float64
	mutual []float64 // what the two positions of a swap add to its cost by their own flows
	until  []int64   // the iteration from which position i may take slot s again
	now    int64

	base, elite           []int // where a walk starts from, and the best point of the walk
	baseValue, eliteValue float64
	stale                 int // walks since the base improved
	rounds                int
	row                   []float64
	point                 model.Point
}

const (
	// A walk takes this many swaps for each position, and rounds grow to this many walks.
	walkLength, mostWalks = 3, 32
	// A swap is barred for up to this many steps for each position; each walk draws its own limit.
	longestTenure = 6
	// After one walk without gain for this many positions, and a few more, the search starts afresh.
	positionsPerRetry = 4
)

// Tabu returns a search that starts from the best point, if there is one.
func (q *Instance) Tabu(best *search.Best, effort *search.Effort, random *rand.Rand) *Tabu {
	size := q.size
	t := &Tabu{
		Instance: q, best: best, effort: effort, rand: random, arcs: q.bothWays(),
		slots: make([]int, size), base: random.Perm(size), elite: make([]int, size), baseValue: math.Inf(1),
		cost: make([]float64, size*size), mutual: make([]float64, size*size), until: make([]int64, size*size),
		row: make([]float64, size), point: make(model.Point, q.model.N),
	}
	if p := best.Point(); p != nil {
		q.slotsOf(p, t.base)
	}
	return t
}

// Round makes a few walks, each from a shaken copy of the best end so far.
func (t *Tabu) Round() {
	t.rounds++
	for range min(t.rounds, mostWalks) {
		copy(t.slots, t.base)
		shakes := min(t.rounds-1, 1) * (2 + t.rand.IntN(1+t.size/2))
		t.stale++
		if t.stale > 2+t.size/positionsPerRetry {
			shakes, t.baseValue = 2*t.size, math.Inf(1)
		}
		for range shakes {
			i, j := t.rand.IntN(t.size), t.rand.IntN(t.size)
			t.slots[i], t.slots[j] = t.slots[j], t.slots[i]
		}
		if t.now == 0 {
			t.offer(t.slots) // a large instance takes long to load
		}
		if !t.load() {
			return
		}
		t.walk()
		if t.eliteValue < t.baseValue-t.noise {
			t.stale = 0
		}
		if t.eliteValue <= t.baseValue {
			t.baseValue = t.eliteValue
			copy(t.base, t.elite)
		}
	}
}

// offer passes on the slots, if eliteValue says that they are worth it.
func (t *Tabu) offer(slots []int) {
	if t.eliteValue <= t.best.Cutoff()+t.noise || t.now == 0 {
		for i := range t.point {
			t.point[i] = t.rank[slots[i]]
		}
		t.best.Offer(t.point)
	}
}

// load computes the value and the tables afresh, and reports whether the run goes on.
func (t *Tabu) load() bool {
	size := t.size
	t.value = t.constant
	for i, own := range t.slots {
		for j, slot := range t.slots {
			t.cost[i*size+j] = t.linear[i*size+slot]
		}
		t.value += t.linear[i*size+own] / 2
	}
	for _, arc := range t.arcs {
		for i, slot := range t.slots {
			for j, other := range t.slots {
				t.row[j] = arc.distance[slot*size+other]
			}
			for j, flow := range arc.flow[i*size:][:size] {
				if flow != 0 {
					floats.AddScaled(t.cost[j*size:][:size], flow, t.row)
				}
			}
			if !t.effort.Spend(size * size / 2) {
				return false
			}
		}
	}
	for i := range size {
		t.value += t.cost[i*size+i] / 2 // a flow is in the cost of both its ends
		t.updateMutual(i)
	}
	return true
}

func (t *Tabu) updateMutual(i int) {
	size := t.size
	mutual := t.mutual[i*size:][:size]
	clear(mutual)
	for _, l := range t.layers {
		flow, distance := l.flow[i*size:][:size], l.distance[t.slots[i]*size:][:size]
		for j, slot := range t.slots {
			if l.symmetric {
				mutual[j] += 4 * flow[j] * distance[slot]
			} else {
				mutual[j] += (flow[j] + l.flow[j*size+i]) * (distance[slot] + l.distance[slot*size+t.slots[i]])
			}
		}
	}
	for j, x := range mutual {
		t.mutual[j*size+i] = x
	}
}

func (t *Tabu) walk() {
	t.now += (longestTenure + 1) * int64(t.size) // frees every swap
	t.eliteValue = t.value
	copy(t.elite, t.slots)
	tenure := 1 + t.rand.IntN(longestTenure*t.size)
	for step := 1; step <= walkLength*t.size && t.effort.Spend(t.size*t.size*(1+len(t.arcs))); step++ {
		i, j, delta := t.choose()
		t.now++
		if i < 0 {
			continue
		}
		t.until[i*t.size+t.slots[i]] = t.now + int64(1+t.rand.IntN(tenure))
		t.until[j*t.size+t.slots[j]] = t.now + int64(1+t.rand.IntN(tenure))
		t.swap(i, j)
		t.value += delta
		if t.value < t.eliteValue {
			t.eliteValue = t.value
			copy(t.elite, t.slots)
		}
		if step%t.size == 0 {
			t.offer(t.elite)
		}
	}
	t.offer(t.elite)
}

// choose returns the best swap that is not tabu, or that leads to a new best point of the walk.
func (t *Tabu) choose() (first, second int, least float64) {
	size, own := t.size, t.row[:t.size]
	for i := range own {
		own[i] = t.cost[i*size+i]
	}
	first, least = -1, math.Inf(1)
	aspiration := t.eliteValue - t.value - t.noise
	for i := range t.model.N {
		cost, mutual, limit := t.cost[i*size:][:size], t.mutual[i*size:][:size], least+own[i]
		for j, at := i+1, (i+1)*size+i; j < len(own); j, at = j+1, at+size {
			sum := cost[j] + t.cost[at] + (mutual[j] - own[j])
			if sum >= limit {
				continue
			}
			a, b, delta := t.slots[i], t.slots[j], sum-own[i]
			if t.rank[a] != t.rank[b] && (t.until[i*size+b] <= t.now || t.until[j*size+a] <= t.now || delta < aspiration) {
				first, second, least, limit = i, j, delta, sum
			}
		}
	}
	return first, second, least
}

func (t *Tabu) swap(i, j int) {
	size := t.size
	for _, arc := range t.arcs {
		from, to := arc.distance[t.slots[i]*size:][:size], arc.distance[t.slots[j]*size:][:size]
		for k, slot := range t.slots {
			t.row[k] = to[slot] - from[slot]
		}
		others := arc.flow[j*size:][:size]
		for k, flow := range arc.flow[i*size:][:size] {
			if flow != others[k] {
				floats.AddScaled(t.cost[k*size:][:size], flow-others[k], t.row)
			}
		}
	}
	for k := range size {
		cost := t.cost[k*size:][:size]
		cost[i], cost[j] = cost[j], cost[i]
	}
	t.slots[i], t.slots[j] = t.slots[j], t.slots[i]
	t.updateMutual(i)
	t.updateMutual(j)
}
