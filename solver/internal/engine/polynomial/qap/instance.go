// Package qap solves quadratic assignment: tabu search finds points, and a [Bound] proves them.
// A quadratic polynomial of permuted values is such a problem too.
package qap

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/permopt/permopt/solver/internal/model"
)

// An Instance is an objective in the form
//
//	constant + Σᵢ linear[i][π(i)] + Σ_layers Σ_{i≠j} flow[i][j]·distance[π(i)][π(j)]
//
// for permutations π of slots, one for each of the domain's values with its repeats. Positions
// beyond the model's own hold what a partial permutation leaves out, and cost nothing.
// All tables are size × size, row by row. Threads share an instance.
type Instance struct {
	model    *model.Model
	size     int
	rank     []int // of each slot, ascending
	first    []int // the first slot of each rank
	constant float64
	linear   []float64
	layers   []layer
	noise    float64 // bounds the rounding of a sum over the tables, conversion included
}

type layer struct {
	flow, distance []float64 // with empty diagonals
	symmetric      bool      // both are
}

// Beyond this many slots the tables, and a pass over them, cost too much.
const (
	mostSlots    = 1024
	tablesToKeep = 8 // for each layer, in a tabu search
)

// New returns the objective of a model as an instance, or nil if it is of another form, mostly
// leaves values out, or would not fit the memory.
func New(m *model.Model, memory int64) *Instance {
	e, size := m.Objective(), m.Total
	f := &e.Float
	if m.Signed || m.Boolean || !e.Parts().Within(model.FormParts) || f.Degree() > 2 || len(f.Quadratic)+len(f.Terms) == 0 || size > min(mostSlots, 4*m.N+8) ||
		len(f.Squares) > size || int64(size*size*8*tablesToKeep*(1+len(f.Quadratic))) > memory {
		return nil
	}
	q := &Instance{model: m, size: size, constant: f.Constant, linear: make([]float64, size*size), noise: e.Noise}
	for rank, supply := range m.Supply {
		q.first = append(q.first, len(q.rank))
		q.rank = append(q.rank, slices.Repeat([]int{rank}, supply)...)
	}
	k := len(m.Values)
	for i := range len(f.Assignment) / k {
		q.addLinear(i, func(rank int) float64 { return f.Assignment[i*k+rank] })
	}
	for _, table := range f.Quadratic {
		q.addLayer(table.Flow, func(a, b int) float64 { return table.Distance[a*k+b] })
	}
	q.addPolynomial(f)
	return q
}

// addPolynomial writes each value as c + d, for c the mean. The products of the d make a layer,
// and the rest is linear, which the bound treats without loss.
func (q *Instance) addPolynomial(f *model.Form[float64]) {
	m, n, centre := q.model, q.model.N, 0.0
	for _, rank := range q.rank {
		centre += m.Values[rank] / float64(q.size)
	}
	slopes, flow := model.Dense(f.Linear, n), make([]float64, n*n)
	product := func(coef float64, i, j int) {
		flow[i*n+j] += coef
		slopes[i] += coef * centre
		slopes[j] += coef * centre
		q.constant -= coef * centre * centre
	}
	for _, t := range f.Terms {
		product(t.Coef, t.Vars[0], t.Vars[1])
	}
	for _, s := range f.Squares {
		q.constant += s.Weight * s.Constant * s.Constant
		for _, a := range s.Linear {
			slopes[a.Pos] += 2 * s.Weight * s.Constant * a.Coef
			for _, b := range s.Linear {
				product(s.Weight*a.Coef*b.Coef, a.Pos, b.Pos)
			}
		}
	}
	for i, slope := range slopes {
		q.addLinear(i, func(rank int) float64 { return slope * m.Values[rank] })
	}
	if len(f.Terms)+len(f.Squares) > 0 {
		q.addLayer(flow, func(a, b int) float64 { return (m.Values[a] - centre) * (m.Values[b] - centre) })
		// A product becomes summands of up to 7 times its size, and a table has n² of them.
		q.noise = 7 * (q.noise + float64(n*n*(1+len(f.Squares)))*model.Epsilon*m.Objective().Magnitude)
	}
}

func (q *Instance) addLinear(i int, cost func(rank int) float64) {
	for slot, rank := range q.rank {
		q.linear[i*q.size+slot] += cost(rank)
	}
}

func (q *Instance) addLayer(flow []float64, distance func(a, b int) float64) {
	n, size := q.model.N, q.size
	l := layer{flow: make([]float64, size*size), distance: make([]float64, size*size)}
	for i := range n {
		copy(l.flow[i*size:], flow[i*n:][:n])
		l.flow[i*size+i] = 0
		q.addLinear(i, func(rank int) float64 { return flow[i*n+i] * distance(rank, rank) })
	}
	for a := range size {
		for b := range size {
			if a != b {
				l.distance[a*size+b] = distance(q.rank[a], q.rank[b])
			}
		}
	}
	// If one table is symmetric, only the symmetric part of the other counts.
	l.symmetric = isSymmetric(l.flow, size) || isSymmetric(l.distance, size)
	if l.symmetric {
		symmetrize(l.flow, size)
		symmetrize(l.distance, size)
	}
	q.layers = append(q.layers, l)
}

// bothWays returns layers in which flow[i][j]·distance[s][t] adds up to all that two placements cost
// together: an unsymmetric layer comes in both directions, and a symmetric one doubled.
func (q *Instance) bothWays() (arcs []layer) {
	for _, l := range q.layers {
		if l.symmetric {
			arcs = append(arcs, layer{floats.ScaleTo(make([]float64, len(l.flow)), 2, l.flow), l.distance, true})
		} else {
			arcs = append(arcs, l, layer{transposed(l.flow, q.size), transposed(l.distance, q.size), false})
		}
	}
	return arcs
}

func isSymmetric(table []float64, size int) bool {
	for i := range size {
		for j := range i {
			if table[i*size+j] != table[j*size+i] {
				return false
			}
		}
	}
	return true
}

func symmetrize(table []float64, size int) {
	for i := range size {
		for j := range i {
			mean := (table[i*size+j] + table[j*size+i]) / 2
			table[i*size+j], table[j*size+i] = mean, mean
		}
	}
}

func transposed(table []float64, size int) []float64 {
	t := make([]float64, len(table))
	for i := range size {
		for j := range size {
			t[j*size+i] = table[i*size+j]
		}
	}
	return t
}

// slotsOf writes the slots of a point, and gives the spare ones to the further positions.
func (q *Instance) slotsOf(p model.Point, slots []int) {
	next := slices.Clone(q.first)
	for i, rank := range p {
		slots[i] = next[rank]
		next[rank]++
	}
	spare := slots[len(p):len(p)]
	for slot, rank := range q.rank {
		if slot >= next[rank] {
			spare = append(spare, slot)
		}
	}
}
