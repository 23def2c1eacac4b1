// Package ends fills an order from both ends, for programmes whose objective is a longest path, such as
// the makespan of a flow shop.
//
// Where the stages only add an item's numbers to registers and take maxima, each is linear in max-plus
// algebra. A prefix is then a vector of heads, a suffix is a vector of tails from the transposed stages,
// and each register gives a bound: its head, the work of the items left, and its tail. Each state grows at
// the end that leaves fewer children (Potts, "An adaptive branching rule for the permutation flow-shop
// problem"; Libralesso, Focke, Secardin and Jost, "Iterative beam search algorithms for the permutation
// flowshop").
package ends

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/engine/ordering/prefix/stages"
)

var never = math.Inf(-1)

// A circuit is a stage as a graph. With v values in a vector, its vertices are the v before the stage
// and then the v after it. The last of each is the origin, which is always 0.
type circuit struct {
	edges   []edge    // in topological order
	lengths []float64 // a row for each item
}

type edge struct{ from, to int }

// Carrying one value of a vector through a circuit takes about this many steps.
const stepsPerValue = 8

// forward returns the heads after an item, within the room for the vertices.
func (c *circuit) forward(item int, heads, vertices []float64) []float64 {
	after := fill(vertices[copy(vertices, heads):], never)
	lengths := c.lengths[item*len(c.edges):][:len(c.edges)]
	for i, e := range c.edges {
		vertices[e.to] = max(vertices[e.to], vertices[e.from]+lengths[i])
	}
	return after
}

// backward returns the tails before an item, likewise.
func (c *circuit) backward(item int, tails, vertices []float64) []float64 {
	before := fill(vertices[:len(tails)], never)
	copy(vertices[len(tails):], tails)
	lengths := c.lengths[item*len(c.edges):][:len(c.edges)]
	for i, e := range slices.Backward(c.edges) {
		vertices[e.from] = max(vertices[e.from], vertices[e.to]+lengths[i])
	}
	return before
}

// joined returns the longest path through a prefix and the suffix that follows it.
func joined(heads, tails []float64) float64 {
	longest := never
	for i, head := range heads {
		longest = max(longest, head+tails[i])
	}
	return longest
}

func fill(numbers []float64, x float64) []float64 {
	for i := range numbers {
		numbers[i] = x
	}
	return numbers
}

// paths are a value as the greatest of some vertices plus a length for each item. Other vertices are nil.
type paths [][]float64

// A tracer follows the code of one stage.
type tracer struct {
	n, origin int
	inputs    []int // the vertex of each register
	slots     []paths
	edges     []edge
	lengths   [][]float64 // of each edge
}

// circuitOf returns nil unless the stage is linear in max-plus algebra. The last stage leaves the
// objective, over its weight, in the first value.
func circuitOf(p *stages.Program, position, values int) *circuit {
	n, stage := p.N, p.Stages[position]
	t := &tracer{n: n, origin: values - 1}
	if position > 0 {
		t.inputs = p.Stages[position-1].Out.Series
	}
	for slot, in := range stage.Code {
		result := t.trace(in)
		if result == nil {
			return nil
		}
		for register, output := range stage.Out.Slots {
			if output != slot {
				continue
			}
			vertex := values + stage.Out.Series[register]
			t.connect(result, vertex)
			if t.constant(result) == nil { // a constant must stay one, since it may be added
				result = t.from(vertex, make([]float64, n))
			}
		}
		t.slots = append(t.slots, result)
	}
	if position == n-1 {
		cost := stage.Costs[0]
		t.connect(t.shifted(t.slots[cost.Slot], 1/cost.Weight, stage.Place), values)
	}
	t.connect(t.from(t.origin, make([]float64, n)), values+t.origin)
	c := &circuit{edges: t.edges}
	for item := range n {
		for _, lengths := range t.lengths {
			c.lengths = append(c.lengths, lengths[item])
		}
	}
	return c
}

func (t *tracer) from(vertex int, lengths []float64) paths {
	p := make(paths, 2*(t.origin+1))
	p[vertex] = lengths
	return p
}

// constant returns the value for each item, if it depends on nothing else.
func (t *tracer) constant(p paths) []float64 {
	for vertex, lengths := range p {
		if lengths != nil && vertex != t.origin {
			return nil
		}
	}
	return p[t.origin]
}

func (t *tracer) connect(p paths, to int) {
	for from, lengths := range p {
		if lengths != nil {
			t.edges, t.lengths = append(t.edges, edge{from, to}), append(t.lengths, lengths)
		}
	}
}

func (t *tracer) trace(in stages.Instruction) paths {
	switch in.Op {
	case stages.Constant:
		return t.from(t.origin, fill(make([]float64, t.n), in.Number))
	case stages.OfItem:
		return t.from(t.origin, in.Table)
	case stages.Load:
		return t.from(t.inputs[in.A], make([]float64, t.n))
	case stages.Greatest:
		return longer(t.slots[in.A], t.slots[in.B])
	case stages.Add:
		a, b := t.slots[in.A], t.slots[in.B]
		if added := t.constant(b); added != nil {
			return t.shifted(a, in.Number, added)
		}
		if added := t.constant(a); added != nil && in.Number == 1 {
			return t.shifted(b, 1, added)
		}
	}
	return nil
}

func (t *tracer) shifted(p paths, weight float64, added []float64) paths {
	sum := make(paths, len(p))
	for vertex, lengths := range p {
		sum[vertex] = slices.Clone(lengths)
		for item := range lengths {
			sum[vertex][item] += weight * added[item]
		}
	}
	return sum
}

func longer(a, b paths) paths {
	greatest := slices.Clone(a)
	for vertex, lengths := range b {
		if lengths == nil {
			continue
		}
		greatest[vertex] = slices.Clone(lengths)
		for item, length := range a[vertex] {
			greatest[vertex][item] = max(lengths[item], length)
		}
	}
	return greatest
}
