package separation

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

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
	// The cost has risen if it has by this share of the sum of the costs' sizes. Less may be rounding.
	leastRise = 1e-12
	// Rounding could still make the loop go round. This many rounds for each variable end it.
	roundsPerVariable = 200
)

// Optimize solves and adds violated rows in turn, until the solution lies in the polytope and meets
// the constraints. It calls solved, which may be nil, after each solve. A round is a node.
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
		addedConstraint := p.addMostViolated()
		addedFacets := p.separate()
		if !addedConstraint && !addedFacets {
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

// dropIdle drops slack rows, but only if the cost has risen, since otherwise the same rows could come
// and go in a cycle (step 7 and Theorem 8 of Semenova, Kolechkina and Nagirna). A constraint of the model
// goes at once. Facets and cuts go once they are many, and have been slack for long.
func (p *Program) dropIdle() {
	for i := range p.passing {
		p.passing[i].idle++
		if p.Binding(p.lasting + i) {
			p.passing[i].idle = 0
		}
	}
	cost := p.Objective()
	risen := cost > p.previous+leastRise*floats.Norm(p.cost, 1)
	p.previous = cost
	crowded := len(p.passing) > rowsPerVariable*p.Domain.N/2 && cost > p.dropped
	if crowded {
		p.dropped = cost
	}
	goes := func(row passingRow) bool {
		if row.candidate != nil {
			return risen && row.idle > 0
		}
		return crowded && row.idle >= patience
	}
	if !slices.ContainsFunc(p.passing, goes) {
		return
	}
	p.DropRows(func(i int) bool { return i >= p.lasting && goes(p.passing[i-p.lasting]) })
	for _, row := range p.passing {
		if row.candidate != nil && goes(row) {
			row.candidate.held = false
		}
	}
	p.passing = slices.DeleteFunc(p.passing, goes)
}
