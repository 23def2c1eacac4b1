package ends

import (
	"github.com/permopt/permopt/solver/internal/engine/ordering/prefix/beam"
	"github.com/permopt/permopt/solver/internal/engine/ordering/prefix/stages"
)

// The two ends.
const front, back = 0, 1

// In the guide, the longest machine counts this much beside the mean of all.
const guideShare = 0.5

type expander struct {
	*Space
	left     []int
	vertices []float64
	loads    []float64 // by machine: the work left
	beyond   []float64 // that, and the head or tail at the other end
	options  [2]option
	child    beam.State
}

// An option is the children at one end.
type option struct {
	vectors        []float64 // the new heads or tails of each
	bounds, guides []float64
	wanted         int
	total          float64 // of the wanted bounds
}

// NewExpander returns the transitions for one thread.
func (s *Space) NewExpander() beam.Expander {
	e := &expander{Space: s, vertices: make([]float64, 2*s.values), child: s.Root()}
	e.loads, e.beyond = make([]float64, len(s.machines)), make([]float64, len(s.machines))
	for end := range e.options {
		e.options[end] = option{vectors: make([]float64, s.n*s.values), bounds: make([]float64, s.n), guides: make([]float64, s.n)}
	}
	return e
}

func (e *expander) vector(s *beam.State, end int) []float64 {
	return s.Values[1+end*e.values:][:e.values]
}

func (e *expander) Expand(depth int, parent *beam.State, children *beam.Sink) (steps int) {
	e.left = stages.Set(parent.Set).Missing(e.n, e.left)
	prefix := int(parent.Values[0])
	if len(e.left) == 1 {
		e.finish(prefix, parent, children)
		return stepsPerValue * e.values
	}
	clear(e.loads)
	for _, item := range e.left {
		for m, work := range e.workOf(item) {
			e.loads[m] += work
		}
	}
	end := front
	e.try(front, prefix, depth == prefix, parent, children.Limit)
	if e.options[front].wanted > 0 {
		e.try(back, prefix+len(e.left)-1, prefix == 0, parent, children.Limit)
		if a, b := &e.options[front], &e.options[back]; b.wanted < a.wanted || b.wanted == a.wanted && b.total > a.total {
			end = back
		}
	}
	e.emit(end, parent, children)
	return 3 * stepsPerValue * e.values * len(e.left)
}

func (e *expander) workOf(item int) []float64 { return e.work[item*len(e.machines):][:len(e.machines)] }

// try bounds the children that fill a position at one end.
func (e *expander) try(end, position int, otherIsEmpty bool, parent *beam.State, limit float64) {
	other := e.vector(parent, 1-end)
	for m, register := range e.machines {
		switch {
		case !otherIsEmpty:
			e.beyond[m] = e.loads[m] + other[register]
		case end == front:
			e.beyond[m] = e.loads[m] + e.lastTails[m]
		default:
			e.beyond[m] = e.loads[m] + e.firstHeads[m]
		}
	}
	o, c, own := &e.options[end], e.circuits[position], e.vector(parent, end)
	o.wanted, o.total = 0, 0
	for i, item := range e.left {
		vector := e.grow(c, end, item, own)
		copy(o.vectors[i*e.values:], vector)
		longest, total := never, 0.0
		for m, work := range e.workOf(item) {
			length := vector[e.machines[m]] + e.beyond[m] - work
			longest, total = max(longest, length), total+length
		}
		o.bounds[i] = max(parent.Bound, e.program.Constant+e.weight*longest-e.margin)
		// Most children tie in the longest machine. The others tell how much time has been wasted.
		o.guides[i] = guideShare*longest + total/float64(len(e.machines))
		if o.bounds[i] <= limit {
			o.wanted++
			o.total += o.bounds[i]
		}
	}
}

// grow returns the heads or the tails after one more item.
func (e *expander) grow(c *circuit, end, item int, vector []float64) []float64 {
	if end == front {
		return c.forward(item, vector, e.vertices)
	}
	return c.backward(item, vector, e.vertices)
}

func (e *expander) emit(end int, parent *beam.State, children *beam.Sink) {
	o, child, placed := &e.options[end], &e.child, stages.Set(e.child.Set)
	copy(placed, parent.Set)
	copy(child.Values, parent.Values)
	if end == front {
		child.Values[0]++
	}
	for i, item := range e.left {
		if !children.Wants(o.bounds[i], o.guides[i]) {
			continue
		}
		child.Head = beam.Head{Bound: o.bounds[i], Guide: o.guides[i], Move: int32(end*e.n + item)}
		copy(e.vector(child, end), o.vectors[i*e.values:])
		placed.Add(item)
		children.Add(child)
		placed.Remove(item)
	}
}

// finish puts the last item between the prefix and the suffix.
func (e *expander) finish(position int, parent *beam.State, children *beam.Sink) {
	item := e.left[0]
	heads := e.grow(e.circuits[position], front, item, e.vector(parent, front))
	cost := e.program.Constant + e.weight*joined(heads, e.vector(parent, back))
	if children.Wants(cost, cost) {
		copy(e.child.Set, parent.Set)
		stages.Set(e.child.Set).Add(item)
		children.Add(&beam.State{Head: beam.Head{Cost: cost, Bound: cost, Guide: cost, Move: int32(item)}, Set: e.child.Set})
	}
}
