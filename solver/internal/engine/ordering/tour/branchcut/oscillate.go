package branchcut

import (
	"math"

	"github.com/permopt/permopt/solver/internal/engine/ordering/tour/improve"
)

// Local search knows nothing of a problem's limits, so they move into its costs with multipliers. A
// multiplier rises while the tour breaks its limit and falls while it does not, so that the search keeps
// crossing the border on which the best tours lie (strategic oscillation: Glover and Laguna, "Tabu search").

// oscillate is a turn from a tour, for a problem with limits.
func (h *heuristics) oscillate(tour []int) {
	p := h.pool
	h.main.Reweigh(h.pricedWeights())
	h.main.Start(tour)
	for range 1 + 2*p.Cities/citiesPerKick {
		tour = h.main.Tour()
		if length := p.Length(tour); length < h.seen && p.Holds(tour) {
			h.submit(tour, length)
		}
		if !h.effort.Spend(8 * p.Cities) {
			return
		}
		h.main.Kick(1)
	}
	h.adjust(tour)
}

// pricedWeights returns the weights for the costs less the multipliers times the limits' matrices.
func (h *heuristics) pricedWeights() *improve.Weights {
	priced := *h.pool.Problem
	h.priced = append(h.priced[:0], priced.Cost...)
	priced.Cost = h.priced
	for i, y := range h.multipliers {
		for cell, use := range priced.Limits[i].Use {
			priced.Cost[cell] -= y * use
		}
	}
	h.effort.Spend(2 * (2 + len(h.multipliers)) * len(priced.Cost))
	return improve.NewWeights(&priced, h.pool.order)
}

// adjust moves the multipliers. One is positive where it rewards use.
func (h *heuristics) adjust(tour []int) {
	// These are shares of a multiplier, and of the one at which its limit weighs as much as the costs.
	const rise, fall, leastRise, most = 0.05, 0.03, 0.01, 1e6
	p := h.pool
	for i, y := range h.multipliers {
		limit, even := p.Limits[i], p.scale/p.limitSizes[i]
		step := max(rise*math.Abs(y), leastRise*even)
		switch use := p.Sum(limit.Use, tour); {
		case use < limit.Low:
			y += step
		case use > limit.High:
			y -= step
		default:
			y -= fall * y
		}
		if math.Abs(y) < most*even {
			h.multipliers[i] = y
		}
	}
}
