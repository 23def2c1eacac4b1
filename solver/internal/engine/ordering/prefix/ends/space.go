package ends

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/engine/ordering/prefix/beam"
	"github.com/permopt/permopt/solver/internal/engine/ordering/prefix/stages"
)

// A Space has the moves i, which appends item i to the prefix, and n + i, which puts it before the suffix.
// A state's values are the length of its prefix, its heads and its tails.
type Space struct {
	program  *stages.Program
	n        int
	values   int // in a vector: the registers and the origin
	circuits []*circuit
	weight   float64 // of the longest path in the objective
	margin   float64

	// The registers that pass from stage to stage, and a row for each item of what it adds to them.
	machines []int
	work     []float64
	meanWork float64
	// What stands for a machine's head before there is a prefix, and for its tail before there is a suffix.
	firstHeads, lastTails []float64
}

// New returns nil unless the programme is a longest path through two machines or more.
func New(p *stages.Program) *Space {
	n, last := p.N, p.Stages[p.N-1]
	if p.Cuts != nil || p.Needs != nil || len(last.Costs) != 1 || last.Costs[0].Weight <= 0 || math.IsInf(slices.Max(last.Place), 1) {
		return nil
	}
	s := &Space{program: p, n: n, weight: last.Costs[0].Weight, margin: 1e-11 * p.Size}
	for _, stage := range p.Stages {
		s.values = max(s.values, len(stage.Out.Slots)+1)
		isFree := len(stage.Costs) == 0 && slices.Max(stage.Place) == 0 && slices.Min(stage.Place) == 0
		if len(stage.Links)+len(stage.Checks) > 0 || stage != last && !isFree {
			return nil
		}
	}
	if s.values < 3 {
		return nil
	}
	for position, stage := range p.Stages {
		numbersAlike := func(back int) bool { return slices.Equal(stage.Out.Series, p.Stages[position-back].Out.Series) }
		if position > 1 && stage.Repeats && numbersAlike(1) && numbersAlike(2) {
			s.circuits = append(s.circuits, s.circuits[position-1])
			continue
		}
		c := circuitOf(p, position, s.values)
		if c == nil {
			return nil
		}
		s.circuits = append(s.circuits, c)
	}
	if s.findMachines() < 2 {
		return nil
	}
	return s
}

// findMachines returns the number of those that have any work.
func (s *Space) findMachines() (working int) {
	heads, vertices := make([]float64, s.values), make([]float64, 2*s.values)
	longest := func(c *circuit, item, from, to int) float64 {
		fill(heads, never)[from] = 0
		return c.forward(item, heads, vertices)[to]
	}
	middle := slices.Compact(slices.Clone(s.circuits[1 : s.n-1]))
	var columns [][]float64
	for register := range s.values {
		work, head, tail := fill(make([]float64, s.n), math.Inf(1)), math.Inf(1), math.Inf(1)
		for item := range work {
			for _, c := range middle {
				work[item] = min(work[item], longest(c, item, register, register))
			}
			head = min(head, longest(s.circuits[0], item, s.values-1, register)-work[item])
			tail = min(tail, longest(s.circuits[s.n-1], item, register, 0)-work[item])
		}
		if slices.Min(work) == never || head == never || tail == never {
			continue
		}
		s.machines, columns = append(s.machines, register), append(columns, work)
		s.firstHeads, s.lastTails = append(s.firstHeads, head), append(s.lastTails, tail)
		if slices.Max(work) > 0 {
			working++
		}
	}
	for item := range s.n {
		for _, work := range columns {
			s.work = append(s.work, work[item])
			s.meanWork += math.Abs(work[item]) / float64(s.n*len(columns))
		}
	}
	return working
}

// Shape is the same at every depth but the last, where only the cost matters.
func (s *Space) Shape(depth int) beam.Shape {
	if depth == s.n {
		return beam.Shape{}
	}
	return beam.Shape{Values: 1 + 2*s.values, Equal: 1, Signs: fill(make([]float64, 2*s.values), 1)}
}

// Root has paths only from the origin, and only to the objective.
func (s *Space) Root() beam.State {
	values := fill(make([]float64, 1+2*s.values), never)
	values[0], values[s.values], values[1+s.values] = 0, 0, 0
	return beam.State{Head: beam.Head{Bound: never}, Set: stages.NewSet(s.n), Values: values}
}

// Point joins the prefix and the suffix.
func (s *Space) Point(moves []int) []int {
	order, front, back := make([]int, s.n), 0, s.n-1
	for _, move := range moves {
		if move < s.n {
			order[front] = move
			front++
		} else {
			order[back] = move - s.n
			back--
		}
	}
	return s.program.Point(order)
}
