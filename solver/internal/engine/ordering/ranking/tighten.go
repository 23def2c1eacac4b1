package ranking

import "math"

// A node is split once so many rounds, or twice as many at the root, close less than a share of its gap.
const (
	roundsPerCheck = 3
	leastProgress  = 0.2
)

// tighten raises a node's bound while that pays, and fixes pairs. It reports whether the node is still
// open, and then has a free pair.
func (s *searcher) tighten(n *node) (bound float64, open bool) {
	lp := s.lp
	bound, earlier := n.bound, math.Inf(-1)
	span := roundsPerCheck
	if n.depth == 0 {
		span *= 2
	}
	for round := 0; ; round++ {
		proven, cutoff := lp.prove(), s.cutoff()
		bound = max(bound, proven)
		if n.depth == 0 {
			s.raise(bound)
		}
		if bound > cutoff || !s.fixPairs(cutoff-proven) {
			return bound, false
		}
		if len(lp.free) == 0 {
			s.offer(n.fixed.sorted(make([]float64, s.n)))
			return bound, false
		}
		if round%span == 0 && round > 0 {
			if bound-earlier <= leastProgress*(cutoff-bound) {
				return bound, true
			}
			earlier = bound
		}
		if !s.iterate() {
			return bound, true
		}
		if round%4 == 3 {
			s.roundOff()
		}
		s.heuristics.CatchUp(s.effort.Steps)
	}
}

// The centre moves long before the sweeps have converged, which was quicker on every family measured.
const sweepsPerCentre = 2

// iterate does one round of separation and sweeps, and reports whether the run goes on.
func (s *searcher) iterate() bool {
	lp := s.lp
	going := lp.separate(&s.effort)
	for centres := 0; centres < 4+s.n/16 && going; centres++ {
		for range sweepsPerCentre {
			lp.sweep()
		}
		lp.recentre()
		going = s.effort.Spend(sweepsPerCentre*(8*len(lp.cycles)+s.n*len(lp.windows)) + 2*len(lp.free))
	}
	return going
}

// fixPairs fixes the pairs whose reduced cost is above the gap. It reports whether any order is left.
func (s *searcher) fixPairs(gap float64) bool {
	lp, changed := s.lp, false
	for _, pair := range lp.free {
		reduced := lp.reduced[pair]
		if !(math.Abs(reduced) > gap) {
			continue
		}
		a, b := int(pair)/s.n, int(pair)%s.n
		if reduced > 0 {
			a, b = b, a
		}
		if lp.fixed.free(a, b) && !s.effort.Spend(s.n) {
			break
		}
		if !lp.fixed.add(a, b) {
			return false
		}
		changed = true
	}
	if changed {
		if !s.narrow(lp.fixed, lp.windows) {
			return false
		}
		lp.fix(lp.fixed)
	}
	return true
}

// rounded returns the items by their positions in the relaxation.
func (s *searcher) rounded() []int {
	positions := make([]float64, s.n)
	for i := range s.n {
		for j := i + 1; j < s.n; j++ {
			x := s.lp.centre[i*s.n+j]
			positions[i] += 1 - x
			positions[j] += x
		}
	}
	return s.lp.fixed.sorted(positions)
}

// roundOff offers the relaxation's order, and the local optimum near it.
func (s *searcher) roundOff() {
	order := s.rounded()
	s.offer(order)
	s.descend(order, &s.effort)
	s.offer(order)
}

// choosePair returns a free pair to branch on, the likelier way round. It prefers one that is
// undecided and in dear cycles.
func (s *searcher) choosePair() (a, b int) {
	lp := s.lp
	weights := lp.reduced
	clear(weights)
	for _, c := range lp.cycles {
		for _, pair := range [...]int32{c.ij, c.jk, c.ik} {
			weights[pair] += lp.gamma * math.Abs(c.price)
		}
	}
	const slight = 1e-3 // keeps either factor from hiding the other at 0
	chosen, highest := lp.free[0], 0.0
	for _, pair := range lp.free {
		x := lp.centre[pair]
		if score := (x*(1-x) + slight) * (weights[pair] + slight); score > highest {
			chosen, highest = pair, score
		}
	}
	a, b = int(chosen)/s.n, int(chosen)%s.n
	if lp.centre[chosen] < 0.5 {
		return b, a
	}
	return a, b
}
