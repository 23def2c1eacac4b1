// Package qubo minimises quadratics over Booleans: flip search finds points, and roof duality
// bounds them.
package qubo

import "github.com/permopt/permopt/solver/internal/model"

// A Graph is an objective over spins s = ±1, where rank 0 is −1:
//
//	constant + Σ field[i]·sᵢ + Σ_edges coupling·sᵢ·sⱼ.
//
// Threads share it.
type Graph struct {
	model    *model.Model
	constant float64
	field    []float64
	edges    []edge
	arcs     [][]arc // by position
	noise    float64 // bounds the rounding of the conversion and of a sum over the graph
}

type edge struct {
	i, j     int
	coupling float64
}

type arc struct {
	to       int
	coupling float64
}

// Squares are expanded only while they give at most this many edges in all.
const mostExpanded = 1 << 20

// New returns the objective of a model as a graph, or nil if it is not a Boolean quadratic.
func New(m *model.Model) *Graph {
	e := m.Objective()
	f, expanded := &e.Float, 0
	for _, s := range f.Squares {
		expanded += len(s.Linear) * len(s.Linear) / 2
	}
	if !m.Boolean || !e.Parts().Within(model.PolynomialParts) || f.Degree() != 2 || expanded > mostExpanded {
		return nil
	}
	g := &Graph{model: m, constant: f.Constant, field: make([]float64, m.N), arcs: make([][]arc, m.N)}
	g.noise = e.Noise + float64(4*(expanded+len(f.Terms))+m.N)*model.Epsilon*e.Magnitude
	g.convert(f)
	for _, e := range g.edges {
		g.arcs[e.i] = append(g.arcs[e.i], arc{e.j, e.coupling})
		g.arcs[e.j] = append(g.arcs[e.j], arc{e.i, e.coupling})
	}
	return g
}

// convert substitutes x = centre + radius·s.
func (g *Graph) convert(f *model.Form[float64]) {
	values := g.model.Values
	centre, radius := (values[0]+values[1])/2, (values[1]-values[0])/2
	linear := func(coef float64, i int) {
		g.constant += coef * centre
		g.field[i] += coef * radius
	}
	index := map[[2]int]int{} // of the edges, which only squares can repeat
	product := func(coef float64, i, j int) {
		linear(coef*centre, i)
		g.field[j] += coef * centre * radius
		coupling, ends := coef*radius*radius, [2]int{min(i, j), max(i, j)}
		at, known := index[ends]
		if i == j {
			g.constant += coupling
		} else if known {
			g.edges[at].coupling += coupling
		} else {
			g.edges = append(g.edges, edge{i, j, coupling})
			if len(f.Squares) > 0 {
				index[ends] = len(g.edges) - 1
			}
		}
	}
	for _, e := range f.Linear {
		linear(e.Coef, e.Pos)
	}
	for _, t := range f.Terms {
		product(t.Coef, t.Vars[0], t.Vars[1])
	}
	for _, s := range f.Squares {
		g.constant += s.Weight * s.Constant * s.Constant
		for at, a := range s.Linear {
			linear(2*s.Weight*s.Constant*a.Coef, a.Pos)
			product(s.Weight*a.Coef*a.Coef, a.Pos, a.Pos)
			for _, b := range s.Linear[:at] {
				product(2*s.Weight*a.Coef*b.Coef, a.Pos, b.Pos)
			}
		}
	}
}

func spin(rank int) float64 { return float64(2*rank - 1) }
