package separate

import "github.com/permopt/permopt/solver/internal/model"

// Subtours adds cuts x(δ(S)) ≥ 2 (Dantzig, Fulkerson and Johnson, "Solution of a large-scale
// traveling-salesman problem"). If the solution clearly breaks any, it finds some.
//
// An edge of weight 1 between two nodes of degree 2 can be shrunk without losing them all (Padberg and
// Rinaldi, "An efficient algorithm for the minimum capacity cut problem"). That leaves a small graph for
// the minimum cuts.
func (s *Separator) Subtours() {
	g := &s.solution
	sets, _ := g.components(func(Edge) bool { return true })
	if len(sets) > 1 {
		for _, set := range sets {
			s.add(2, set)
		}
	}
	for len(g.members) > 1 {
		s.Steps += stepsPerShrunkEdge * len(g.edges)
		broken := make([]bool, len(g.members))
		for node, degree := range g.degrees() {
			broken[node] = degree < 2-leastViolation
			if broken[node] {
				s.add(2, g.members[node])
			}
		}
		shrunk := g.shrink(func(e Edge) bool { return isWhole(e) && !broken[e.U] && !broken[e.V] })
		if len(shrunk.members) == len(g.members) {
			break
		}
		g = shrunk
	}
	if len(sets) == 1 && len(g.members) > 2 {
		n := newNetwork(len(g.members), g.edges)
		n.eachCutBelow(model.CountUp[int](len(g.members)), 2-leastViolation, func(side []int) { s.add(2, g.expand(side...)) })
		s.Steps += n.steps
	}
}

const stepsPerShrunkEdge = 60

func isWhole(e Edge) bool { return e.X > 1-tolerance }

func (g *graph) degrees() []float64 {
	degrees := make([]float64, len(g.members))
	for _, e := range g.edges {
		degrees[e.U] += e.X
		degrees[e.V] += e.X
	}
	return degrees
}
