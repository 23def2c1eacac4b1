package branchcut

import (
	"cmp"
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/engine/ordering/tour/circuit"
	"github.com/permopt/permopt/solver/internal/engine/ordering/tour/separate"
)

// A graph is a problem as a symmetric one. Where costs depend on the direction, city i becomes an exit i
// and an entrance n + i with a fixed edge between them (Jonker and Volgenant, "Transforming asymmetric
// into symmetric traveling salesman problems"). It never changes, so threads share it.
type graph struct {
	*circuit.Problem
	nodes    int
	entrance int // of city 0
	fixed    []edge
	nearest  [][]int
	order    *circuit.Order // nil without precedences

	grain float64 // divides the cost of every tour; 0 if not known
	// The simplex sees (cost − shift)/scale, and each limit divided by its size.
	shift, scale float64
	limitSizes   []float64
}

// An edge joins two nodes, with u < v.
type edge struct{ u, v int }

// Each city has this many candidates for local search, which are also the first columns.
const candidates = 6

func newGraph(p *circuit.Problem) *graph {
	g := &graph{Problem: p, nodes: p.Cities, nearest: p.Nearest(candidates), order: p.Order(), grain: p.Grain(), scale: 1}
	if !p.Symmetric {
		g.nodes, g.entrance = 2*p.Cities, p.Cities
		for city := range p.Cities {
			g.fixed = append(g.fixed, edge{city, g.entrance + city})
		}
	}
	for _, arc := range p.Fixed {
		g.fixed = append(g.fixed, g.edgeOf(arc.From, arc.To))
	}
	for _, limit := range p.Limits {
		g.limitSizes = append(g.limitSizes, cmp.Or(max(slices.Max(limit.Use), -slices.Min(limit.Use)), 1))
	}
	g.chooseScale()
	return g
}

// chooseScale goes by quantiles of the cheap arcs, so that neither a large common part nor a few
// prohibitive costs swamp the differences that matter.
func (g *graph) chooseScale() {
	var costs []float64
	for from, near := range g.nearest {
		for _, to := range near {
			costs = append(costs, g.At(from, to))
		}
	}
	if len(costs) == 0 {
		return
	}
	slices.Sort(costs)
	g.shift = costs[len(costs)/8]
	above := slices.DeleteFunc(costs, func(cost float64) bool { return cost <= g.shift })
	if len(above) > 0 {
		g.scale = above[len(above)/2] - g.shift
		return
	}
	g.scale = math.Inf(1)
	for _, cost := range g.Cost {
		if cost > g.shift {
			g.scale = min(g.scale, cost-g.shift)
		}
	}
	if math.IsInf(g.scale, 1) {
		g.scale = 1
	}
}

func (g *graph) edgeOf(from, to int) edge {
	if g.Symmetric {
		return edge{min(from, to), max(from, to)}
	}
	return edge{from, g.entrance + to}
}

func (g *graph) arcOf(e edge) circuit.Arc { return circuit.Arc{From: e.u, To: e.v - g.entrance} }

// at returns the entry of a matrix of the problem for an edge. The edge within a city has 0.
func (g *graph) at(matrix []float64, e edge) float64 {
	if e.v-g.entrance == e.u {
		return 0
	}
	return matrix[e.u*g.Cities+e.v-g.entrance]
}

// A reserve lists, for each city, the cities to which its arcs may lead. Each edge is in it at most once.
// The lists never change.
type reserve [][]int32

// everyEdge returns a reserve whose lists share their memory.
func (g *graph) everyEdge() reserve {
	cities, lists := make([]int32, g.Cities), make(reserve, g.Cities)
	for city := range cities {
		cities[city], lists[city] = int32(city), cities
		if g.Symmetric {
			lists[city] = cities[city+1:]
		}
	}
	return lists
}

// roundUp and roundDown return the nearest cost that a tour can have, as far as the grain tells.
func (g *graph) roundUp(cost float64) float64 { return -g.roundDown(-cost) }

func (g *graph) roundDown(cost float64) float64 {
	if g.grain == 0 || math.Abs(cost) > 1<<52 {
		return cost
	}
	return math.Floor(cost/g.grain) * g.grain
}

// tourOf returns the cities in the order of some edges, or nil if those are no tour.
func (g *graph) tourOf(edges []separate.Edge) []int {
	links, degrees := make([][2]int, g.nodes), make([]int, g.nodes)
	for _, e := range edges {
		if e.X < 1-tolerance || degrees[e.U] == 2 || degrees[e.V] == 2 {
			return nil
		}
		links[e.U][degrees[e.U]], links[e.V][degrees[e.V]] = e.V, e.U
		degrees[e.U]++
		degrees[e.V]++
	}
	if len(edges) != g.nodes {
		return nil
	}
	last := g.entrance // a directed tour comes to the exit of city 0 from its entrance
	if g.Symmetric {
		last = links[0][0]
	}
	var tour []int
	for node := 0; node != 0 || tour == nil; {
		if node < g.Cities {
			tour = append(tour, node)
		}
		node, last = links[node][0]+links[node][1]-last, node
	}
	if len(tour) < g.Cities {
		return nil
	}
	return tour
}
