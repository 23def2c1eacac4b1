package stages

import "slices"

// Reversible reports whether every order is as good as its reverse.
func (p *Program) Reversible() bool {
	if p.Needs != nil || p.Cuts != nil && !p.Cuts.reversible(p.N) {
		return false
	}
	checked := map[[2]*float64]bool{}
	for position, stage := range p.Stages {
		if len(stage.Costs)+len(stage.Checks) > 0 || !slices.Equal(stage.Place, p.Stages[p.N-1-position].Place) {
			return false
		}
		for _, link := range stage.Links {
			opposite := p.Stages[p.N-1-position+link.Distance].Links
			at := slices.IndexFunc(opposite, func(l Link) bool { return l.Distance == link.Distance })
			if at < 0 {
				return false
			}
			pair := [2]*float64{&link.Costs[0], &opposite[at].Costs[0]}
			if !checked[pair] && !areTransposes(link.Costs, opposite[at].Costs, p.N) {
				return false
			}
			checked[pair] = true
		}
	}
	return true
}

func (c *Cuts) reversible(n int) bool {
	backwards := slices.Clone(c.Gaps)
	slices.Reverse(backwards)
	return c.orders == nil && areTransposes(c.Flow, c.Flow, n) && slices.Equal(c.Gaps, backwards)
}

func areTransposes(a, b []float64, n int) bool {
	for cell, x := range a {
		if x != b[cell%n*n+cell/n] {
			return false
		}
	}
	return true
}

// Orient halves a Reversible programme, once: of two items that are far apart in a good order, one must
// come first. Most of the promising sets have just one of the two, and half of those are then gone.
func (p *Program) Orient(good []int) {
	const partAtEachEnd = 6 // the very ends tend to hold items that could stand anywhere
	inset := p.N / partAtEachEnd
	for range p.N {
		p.Needs = append(p.Needs, NewSet(p.N))
	}
	p.Needs[good[p.N-1-inset]].Add(good[inset])
}
