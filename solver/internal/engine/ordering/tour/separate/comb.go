package separate

import (
	"math"
	"math/rand/v2"
	"slices"
)

// Combs adds cuts x(δ(H)) + Σ x(δ(Tᵢ)) ≥ 3k + 1, for a handle H and an odd number k of disjoint teeth
// that each lie partly in it (Grötschel and Padberg, "On the symmetric travelling salesman problem I").
//
// A blossom is a comb whose teeth are edges, and a blossom of a shrunk graph is a comb of the solution.
// So it looks for blossoms, shrinks a random part of the edges of weight 1, and looks again, so many times.
//
// Before that it shrinks the edges within the cities of a directed problem, unless isInner is nil. The combs
// of what is left do not depend on the direction.
func (s *Separator) Combs(isInner func(Edge) bool, rounds int, random *rand.Rand) {
	g := &s.solution
	if isInner != nil {
		g = g.shrink(isInner)
	}
	s.blossoms(g)
	for range rounds {
		if !slices.ContainsFunc(g.edges, isWhole) {
			return
		}
		wholes := make([]int, len(g.members))
		for _, e := range g.edges {
			if isWhole(e) {
				wholes[e.U]++
				wholes[e.V]++
			}
		}
		g = g.shrink(func(e Edge) bool { return isWhole(e) && (wholes[e.U]+wholes[e.V] == 4 || random.IntN(2) == 0) })
		s.blossoms(g)
	}
}

// blossoms tries as handles the components of the fractional edges, and their minimum cuts for the
// weights min(x, 1 − x) (Letchford, Reinelt and Theis, "Odd minimum cut sets and b-matchings revisited").
func (s *Separator) blossoms(g *graph) {
	var fractional []Edge
	for _, e := range g.edges {
		if !isWhole(e) {
			fractional = append(fractional, Edge{e.U, e.V, min(e.X, 1-e.X)})
		}
	}
	n, halves := newNetwork(len(g.members), fractional), halfEdges(len(g.members), g.edges)
	inside := make([]bool, len(g.members))
	try := func(handle []int) {
		if len(handle) < 3 {
			return
		}
		s.Steps += 16 * len(handle)
		if teeth := g.teethOf(handle, halves, inside); teeth != nil {
			s.addComb(g, handle, teeth)
		}
	}
	sets, _ := g.components(func(e Edge) bool { return !isWhole(e) })
	for _, set := range sets {
		if len(set) >= 3 {
			try(set)
			n.eachCutBelow(set, 1-leastViolation, try)
		}
	}
	s.Steps += n.steps + 2*stepsPerShrunkEdge*len(g.edges)
}

// teethOf returns the teeth of the most violated blossom with a handle, or nil if it has none. With teeth
// F the blossom says x(δ(H) \ F) + Σ_F (1 − x) ≥ 1, so they are the edges above ½, but for the parity.
func (g *graph) teethOf(handle []int, halves [][]int, inside []bool) (teeth []Edge) {
	for _, node := range handle {
		inside[node] = true
	}
	var doubtful Edge // the nearest to ½
	sum, doubt := 0.0, math.Inf(1)
	for _, node := range handle {
		for _, half := range halves[node] {
			if inside[farEnd(g.edges, half)] {
				continue
			}
			e := g.edges[half/2]
			sum += min(e.X, 1-e.X)
			if e.X > 0.5 {
				teeth = append(teeth, e)
			}
			if math.Abs(1-2*e.X) < doubt {
				doubtful, doubt = e, math.Abs(1-2*e.X)
			}
		}
	}
	for _, node := range handle {
		inside[node] = false
	}
	if len(teeth)%2 == 0 {
		sum += doubt
		if at := slices.Index(teeth, doubtful); at >= 0 {
			teeth = slices.Delete(teeth, at, at+1)
		} else {
			teeth = append(teeth, doubtful)
		}
	}
	if sum > 1-leastViolation || len(teeth) < 3 {
		return nil
	}
	return teeth
}

// addComb adds a blossom of the graph, unless two teeth meet. Teeth that are edges of the solution may
// (Edmonds, "Maximum matching and a polyhedron with 0,1-vertices").
func (s *Separator) addComb(g *graph, handle []int, teeth []Edge) {
	sets, ends, areEdges := [][]int{g.expand(handle...)}, []int{}, true
	for _, tooth := range teeth {
		set := g.expand(tooth.U, tooth.V)
		sets, ends = append(sets, set), append(ends, tooth.U, tooth.V)
		areEdges = areEdges && len(set) == 2
	}
	slices.Sort(ends)
	if areEdges || len(slices.Compact(ends)) == 2*len(teeth) {
		s.add(float64(3*len(teeth)+1), sets...)
	}
}
