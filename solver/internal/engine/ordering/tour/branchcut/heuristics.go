package branchcut

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/permopt/permopt/solver/internal/engine/ordering/tour/circuit"
	"github.com/permopt/permopt/solver/internal/engine/ordering/tour/improve"
	"github.com/permopt/permopt/solver/internal/engine/ordering/tour/separate"
	"github.com/permopt/permopt/solver/internal/search"
)

// A pool is what the local searches of all threads share.
type pool struct {
	*graph
	weights *improve.Weights
	offer   func(tour []int)

	mu         sync.Mutex
	candidates [][]int
	best       []int
	weight     float64 // of best
}

func newPool(g *graph, goal Goal) *pool {
	return &pool{graph: g, weights: improve.NewWeights(g.Problem, g.order), offer: goal.Offer, candidates: g.nearest, best: goal.Start, weight: math.Inf(1)}
}

// Heuristics are the local searches of one thread. They do nothing if it is nil.
type heuristics struct {
	pool   *pool
	effort *search.Effort
	// The main searcher keeps kicking the best tour. The scout starts afresh from solutions of the programme.
	main, scout *improve.Searcher
	scouted     int64 // the scout's part of the steps
	improvedAt  int64 // the steps when the pool's tour last changed
	seen        float64
	due, before int64 // the steps that they have earned, and the tree's when that was last reckoned

	multipliers, priced []float64 // of the limits, and the costs under them
}

func newHeuristics(p *pool, run *search.Run, thread int) *heuristics {
	if p == nil {
		return nil
	}
	h := &heuristics{pool: p, effort: &search.Effort{Run: run}, seen: math.Inf(1), multipliers: make([]float64, len(p.Limits))}
	random := run.Rand(2*thread + 1)
	h.main, h.scout = improve.New(p.weights, p.nearest, h.effort, random), improve.New(p.weights, p.nearest, h.effort, random)
	return h
}

// arePromising reports whether the best tour is so recent that a better one is likely.
func (h *heuristics) arePromising() bool {
	const patience, stepsPerCity = 4, 100_000
	return h != nil && h.effort.Steps < patience*h.improvedAt+stepsPerCity*int64(h.pool.Cities)
}

// share returns the steps of local search for each step of the tree. The more cities, the less hope of a proof.
func (h *heuristics) share() float64 {
	const evenCities, leastShare, mostShare, disappointment = 400, 0.2, 3, 0.25
	share := max(leastShare, min(float64(h.pool.Cities)/evenCities, mostShare))
	if h.arePromising() {
		return share
	}
	return disappointment * share
}

// catchUp runs the searches that are due once the tree has taken so many steps. The relaxation may be nil.
func (h *heuristics) catchUp(treeSteps int64, r *relaxation) {
	const scoutShare = 0.3
	if h == nil {
		return
	}
	h.due, h.before = h.due+int64(h.share()*float64(treeSteps-h.before)), treeSteps
	if h.effort.Steps < h.due && r != nil && r.solution != nil && float64(h.scouted) < scoutShare*float64(h.effort.Steps) {
		h.follow(r)
	}
	for h.effort.Steps <= h.due && !h.effort.Run.Stopped() {
		h.turn()
	}
}

// A turn has one kick for so many cities.
const citiesPerKick = 8

// turn kicks the best tour a few times, or makes the first.
func (h *heuristics) turn() {
	p := h.pool
	p.mu.Lock()
	best, weight := p.best, p.weight
	h.main.Candidates = p.candidates
	p.mu.Unlock()
	own, ownWeight := h.main.Best()
	if own == nil && best == nil {
		best = p.weights.Greedy(p.weights.Cheapest(p.nearest))
	}
	switch {
	case len(p.Limits) > 0 && own == nil:
		h.oscillate(best)
	case len(p.Limits) > 0:
		h.oscillate(h.main.Tour())
	case own == nil || weight < ownWeight:
		h.main.Start(best)
		h.submit(h.main.Best())
	default:
		h.main.Kick(1 + p.Cities/citiesPerKick)
		h.submit(h.main.Best())
	}
}

// follow builds a tour from the solution of a programme, and improves it. The edges with the least
// reduced costs become the candidates: they are far likelier to be in a best tour than the nearest.
func (h *heuristics) follow(r *relaxation) {
	if h == nil {
		return
	}
	p, before := h.pool, h.effort.Steps
	solution := slices.Clone(r.solution)
	slices.SortStableFunc(solution, func(a, b separate.Edge) int { return cmp.Compare(b.X, a.X) })
	var arcs []circuit.Arc
	for _, e := range solution {
		if arc := p.arcOf(edge{e.U, e.V}); arc.From != arc.To {
			arcs = append(arcs, arc)
		}
	}
	if len(p.Limits) > 0 {
		h.main.Candidates = h.candidatesOf(r)
		copy(h.multipliers, r.proof.limits)
		h.oscillate(p.weights.Greedy(arcs))
	} else {
		h.scout.Candidates = h.candidatesOf(r)
		h.scout.Start(p.weights.Greedy(arcs))
		h.scout.Kick(p.Cities / citiesPerKick)
		h.submit(h.scout.Best())
	}
	h.scouted += h.effort.Steps - before
}

// candidatesOf renews the pool's candidates at the root. A deeper node would bias them.
func (h *heuristics) candidatesOf(r *relaxation) [][]int {
	p := h.pool
	if r.decided {
		p.mu.Lock()
		defer p.mu.Unlock()
		return p.candidates
	}
	lists := circuit.NewShortlists(p.Cities, candidates)
	for _, e := range r.edges {
		arc, reduced := p.arcOf(e), r.proof.reduced(e)
		if arc.From == arc.To {
			continue
		}
		lists.Offer(arc.From, arc.To, reduced)
		if p.Symmetric {
			lists.Offer(arc.To, arc.From, reduced)
		}
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.candidates = lists.Cities
	return lists.Cities
}

// learn takes note of a tour that the tree has found.
func (h *heuristics) learn(tour []int) {
	if h != nil && len(h.pool.Limits) == 0 && h.pool.Length(tour) < h.seen {
		h.scout.Start(tour)
		h.submit(h.scout.Best())
	}
}

// submit offers a tour if it is the best so far.
func (h *heuristics) submit(tour []int, weight float64) {
	p := h.pool
	p.mu.Lock()
	improved := weight < p.weight
	if improved {
		p.best, p.weight = tour, weight
	}
	if p.weight < h.seen {
		h.seen, h.improvedAt = p.weight, h.effort.Steps
	}
	p.mu.Unlock()
	if improved {
		p.offer(tour)
	}
}
