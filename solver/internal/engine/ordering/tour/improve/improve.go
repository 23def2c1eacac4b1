// Package improve finds short tours by chained Lin–Kernighan (Martin, Otto and Felten, "Large-step Markov
// chains for the traveling salesman problem"): a kick, a descent, and back if the tour got longer.
package improve

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/permopt/permopt/solver/internal/engine/ordering/tour/circuit"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

// Weights are the costs of a problem, with its forbidden and fixed arcs as penalties. Threads share them.
type Weights struct {
	cities    int
	symmetric bool
	fixed     []circuit.Arc
	order     *circuit.Order // may be nil
	cells     []float64
	leastGain float64 // a smaller one may be rounding error, and lead in circles
}

// NewWeights returns the weights of a problem, given its order.
func NewWeights(p *circuit.Problem, order *circuit.Order) *Weights {
	w := &Weights{cities: p.Cities, symmetric: p.Symmetric, fixed: p.Fixed, order: order, cells: p.Cost}
	largest, forbidden := 0.0, 0
	for _, cost := range p.Cost {
		if math.IsInf(cost, 1) {
			forbidden++
		} else if math.Abs(cost) > largest {
			largest = math.Abs(cost)
		}
	}
	if forbidden > p.Cities || len(p.Fixed) > 0 {
		largest = 2*float64(p.Cities)*largest + 1 // more than any two tours differ
		w.cells = slices.Clone(p.Cost)
		for cell, cost := range w.cells {
			if cost > largest {
				w.cells[cell] = largest
			}
		}
		for _, edge := range p.Fixed {
			w.cells[edge.From*p.Cities+edge.To] = -3 * largest
			w.cells[edge.To*p.Cities+edge.From] = -3 * largest
		}
	}
	w.leastGain = 64 * mostDepth * model.Epsilon * largest
	return w
}

func (w *Weights) at(from, to int) float64 { return w.cells[from*w.cities+to] }

// A Searcher improves one tour, on one thread.
type Searcher struct {
	// Candidates are, for each city, the few that a new arc from it may lead to. They may be replaced at any time.
	Candidates [][]int

	weights *Weights
	effort  *search.Effort
	random  *rand.Rand
	ring    ring
	length  float64 // of the ring
	best    []int
	least   float64 // the length of best
	stale   int     // kicks since best was found

	queue  []int // the cities at which a move may start
	queued []bool
	added  []circuit.Arc // by the current chain
	ends   []int         // of the arcs that it changed
	steps  int
}

// New returns a searcher that has no tour yet.
func New(w *Weights, candidates [][]int, effort *search.Effort, random *rand.Rand) *Searcher {
	return &Searcher{
		Candidates: candidates, weights: w, effort: effort, random: random,
		ring: ring{index: make([]int, w.cities)}, queued: make([]bool, w.cities),
	}
}

// Best returns the shortest tour since the last start, which never changes, and its weight.
func (s *Searcher) Best() (tour []int, weight float64) { return s.best, s.least }

// Tour returns a copy of the current tour.
func (s *Searcher) Tour() []int { return s.ring.tour() }

// Reweigh replaces the weights by others for the same cities. Start must follow.
func (s *Searcher) Reweigh(w *Weights) { s.weights = w }

// Start descends from a tour.
func (s *Searcher) Start(tour []int) {
	if s.weights.order != nil {
		tour = s.weights.inOrder(tour)
	}
	s.ring.load(tour)
	s.wake(tour...)
	s.descend()
	s.record()
}

func (s *Searcher) record() {
	s.best, s.length, s.stale = s.ring.tour(), 0, 0
	for _, city := range s.best {
		s.length += s.weights.at(city, s.ring.next(city))
	}
	s.least = s.length
	s.steps += 4 * len(s.best)
}

// Kick goes on from the current tour with so many kicks, or until the run stops.
func (s *Searcher) Kick(kicks int) {
	for ; kicks > 0 && !s.effort.Run.Stopped(); kicks-- {
		s.ring.log = s.ring.log[:0]
		before := s.length
		if s.weights.order == nil {
			s.doubleBridge()
		} else {
			s.shuffle()
		}
		s.descend()
		s.stale++
		switch {
		case s.length < s.least-s.weights.leastGain:
			s.record()
		case s.length <= before:
		case s.stale%len(s.best) == 0 && s.stale > len(s.best):
			// Long without success, it keeps a worse tour now and then, to leave the valley.
		default:
			s.ring.undo(0)
			s.length = before
		}
	}
}

// doubleBridge cuts the tour behind four cities, and joins its paths A B C D as A D C B. No chain of
// moves undoes that in one go. The cities are near each other by random walks, so that the repair is
// local (Applegate, Cook and Rohe, "Chained Lin-Kernighan for large traveling salesman problems").
func (s *Searcher) doubleBridge() {
	const walk = 12
	r, n := &s.ring, s.weights.cities
	cuts := [4]int{s.random.IntN(n)}
	for i := 1; i < len(cuts); i++ {
		city := cuts[i-1]
		for range walk {
			if near := s.Candidates[city]; len(near) > 0 {
				city = r.next(near[s.random.IntN(len(near))])
			}
		}
		for slices.Contains(cuts[:i], city) {
			city = s.random.IntN(n)
		}
		cuts[i] = city
	}
	origin := cuts[0]
	slices.SortFunc(cuts[:], func(a, b int) int { return r.distance(origin, a) - r.distance(origin, b) })
	var after [4]int
	for i, city := range cuts {
		after[i] = r.next(city)
	}
	for i, city := range cuts {
		s.length += s.weights.at(city, after[(i+2)%4]) - s.weights.at(city, after[i])
		s.wake(city, after[i])
	}
	for i := range 3 {
		r.reverse(after[i], cuts[i+1])
	}
	r.reverse(cuts[1], after[2])
	s.steps += 4 * walk * len(cuts)
}

func (s *Searcher) wake(cities ...int) {
	for _, city := range cities {
		if !s.queued[city] {
			s.queued[city], s.queue = true, append(s.queue, city)
		}
	}
}

// descend makes improving moves until no city in the queue has one (Bentley's don't-look bits).
func (s *Searcher) descend() {
	working := true
	for next := 0; next < len(s.queue); next++ {
		city := s.queue[next]
		s.queued[city] = false
		if working && !s.chain(city) && s.weights.symmetric {
			s.ring.turn()
			s.chain(city)
		}
		working = working && s.effort.Spend(s.steps+2*s.ring.swaps)
		s.steps, s.ring.swaps = 0, 0
	}
	s.queue = s.queue[:0]
}
