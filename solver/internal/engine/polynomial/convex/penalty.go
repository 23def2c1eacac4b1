package convex

import (
	"math"

	"github.com/permopt/permopt/solver/internal/heuristic"
	"github.com/permopt/permopt/solver/internal/heuristic/swap"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

const (
	// Both penalties grow by this factor a stage, from so small a β that the first stage is all but convex.
	firstBeta, penaltyGrowth, penaltyStages = 1e-4, 4, 10
	stageSteps                              = 30
	// The first starts stay near the last iterate, and this many later they are wholly random.
	gentleStarts = 8
	// The method ends after this many starts in a row without a better point, or this many in all.
	idleStarts, mostStarts = 24, 200
	// The swaps try each neighbour this often at most, and no more than the second number in all.
	swapPasses, mostSwaps = 64, 1 << 24
)

// Penalty is the paper's polyhedral-spherical penalty method, for a model of polynomials. A point of the
// polytope that lies on the sphere is a vertex, so growing penalties for missing the constraints and
// the sphere drive the iterate towards a good one. The nearest vertex is then improved by swaps.
// It is a heuristic that ends by itself, and proves only the convex bound.
func Penalty(run *search.Run, best *search.Best) {
	best.Drive(run, func(run *search.Run) {
		m, effort, random := best.Model, &search.Effort{Run: run}, run.Rand(0)
		_, p := strongest(m, exactConstructions, effort, best.Raise)
		if p == nil {
			return
		}
		walk := swap.New(best, effort, random)
		if walk == nil {
			return
		}
		point := make(model.Point, m.N)
		for start, idle := 0, 0; start < mostStarts && idle < idleStarts && !run.Stopped(); start++ {
			p.towardsSphere(heuristic.RandomPoint(m.Domain, random), min(1, float64(start)/gentleStarts))
			if run.Stopped() {
				return
			}
			p.Nearest(p.now.x, point)
			before := best.Level()
			if walk.Start(point) {
				walk.Polish(min(swapPasses*walk.Neighbours(), mostSwaps))
			}
			idle++
			if best.Level() < before {
				idle = 0
			}
		}
	})
}

// towardsSphere moves a share of the way to a vertex, and descends under growing penalties.
func (p *program) towardsSphere(vertex model.Point, share float64) {
	p.Coordinates(vertex, p.target)
	for i, x := range p.now.x {
		p.now.x[i] = x + share*(p.target[i]-x)
	}
	for c := range p.sides {
		p.sides[c].multiplier = 0
	}
	p.beta, p.stiffness, p.stride = firstBeta, 1, p.radius/p.unit
	for stage := 0; stage < penaltyStages && p.radius > 0; stage++ {
		p.descend(gradientProjection, stageSteps, precision*p.unit, math.Inf(1))
		p.beta, p.stiffness = p.beta*penaltyGrowth, p.stiffness*penaltyGrowth
	}
}
