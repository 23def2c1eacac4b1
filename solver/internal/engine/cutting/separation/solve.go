package separation

import (
	"math"

	"github.com/permopt/permopt/solver/internal/lp"
	"github.com/permopt/permopt/solver/internal/oracle"
)

const (
	// Facets of like size are nearly parallel, so a round adds only the sizes that are multiples of
	// this, and those that are violated more than the sizes beside them.
	stride = 5
	// A row goes after it has been slack for so many rounds.
	patience = 5
	// About so many facets and cuts for each variable are held. Dropping begins at half of that.
	rowsPerVariable = 4
	// A facet must be violated by more than the simplex tolerates, or it would come back for ever.
	leastExcess = 4e-9
	// Rounding could still make the loop go round. This many rounds for each variable end it.
	roundsPerVariable = 200
)

// Optimize solves and adds facets in turn, until the solution lies in the polytope. It calls solved,
// which may be nil, after each solve. A round is a node.
func (p *Program) Optimize(solved func()) lp.Status {
	for range roundsPerVariable * p.Domain.N {
		status := p.Solve(lp.Limits{Cutoff: math.Inf(1), Stopped: p.run.Stopped})
		p.run.Iterations.Add(p.Iterations)
		p.Iterations = 0
		if solved != nil {
			solved()
		}
		if status != lp.Optimal {
			return status
		}
		p.dropIdle()
		if !p.separate() {
			return lp.Optimal
		}
		p.run.Spend(1)
		if p.run.Stopped() {
			break
		}
	}
	return lp.Unfinished
}

// separate adds violated facets, and reports whether there were any.
func (p *Program) separate() bool {
	if p.Domain.Boolean {
		return false // the box is the polytope
	}
	p.Point(p.x)
	var facets []oracle.Facet
	excesses := []float64{0} // of the facets, with a 0 at each end
	for facet, excess := range p.separator.Violated(p.x) {
		if excess > leastExcess && !p.mirrored(facet) {
			facets, excesses = append(facets, facet), append(excesses, excess)
		}
	}
	excesses = append(excesses, 0)
	for i, facet := range facets {
		if len(facet.Row)%stride == 0 || excesses[i+1] >= max(excesses[i], excesses[i+2]) {
			p.Cut(facet.Row, facet.Max)
		}
	}
	return len(facets) > 0
}

// mirrored reports whether a facet has a sparser twin. With a fixed sum, to bound some coordinates
// from one side is to bound the others from the other.
func (p *Program) mirrored(facet oracle.Facet) bool {
	rest := p.Domain.N - len(facet.Row)
	return p.fixedSum() && (rest < len(facet.Row) || rest == len(facet.Row) && facet.Row[0].Coef < 0)
}

// dropIdle drops rows that have been slack for long, once there are many. It waits for the cost to
// rise, since otherwise the same rows could come and go in a cycle.
func (p *Program) dropIdle() {
	for i := range p.idle {
		p.idle[i]++
		if p.Binding(p.lasting + i) {
			p.idle[i] = 0
		}
	}
	if len(p.idle) <= rowsPerVariable*p.Domain.N/2 || p.Objective() <= p.dropped {
		return
	}
	idle, kept := p.idle, p.idle[:0]
	p.DropRows(func(i int) bool {
		if i < p.lasting {
			return false
		}
		rounds := idle[i-p.lasting]
		if rounds < patience {
			kept = append(kept, rounds)
		}
		return rounds >= patience
	})
	p.idle, p.dropped = kept, p.Objective()
}
