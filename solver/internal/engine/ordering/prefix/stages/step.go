package stages

import (
	"math"

	"github.com/permopt/permopt/solver/internal/model/graph"
)

// An Op says what an instruction computes.
type Op uint8

// The operations. In the first five A is a register, and in the others A and B are slots.
const (
	Constant  Op = iota // Number
	Load                // A
	OfItem              // Table[item]
	OfEarlier           // Table[A]
	OfPair              // Table[A][item]
	Add                 // A + Number·B
	Multiply            // A·B
	Least               // min(A, B)
	Greatest            // max(A, B)
	Apply               // any other node
)

// An Instruction leaves its result in the slot that has its own index.
type Instruction struct {
	Op     Op
	A, B   int
	Number float64
	Table  []float64

	node   *graph.Node
	inputs []*graph.Node
	args   []int // the slots of the inputs
}

// A Step tries several items after one state. Each has a lane, and every instruction runs over all
// the lanes, so that decoding it costs next to nothing. It serves one thread.
type Step struct {
	Items []int
	Costs []float64 // +Inf where a check fails

	program *Program
	stage   *Stage
	slots   []float64 // n lanes for each
	values  []float64 // by node

	// For the Cuts: the flows between each item and those placed or not.
	pulls, pushes []float64
}

// NewStep returns room for the steps of a programme.
func (p *Program) NewStep() *Step {
	longest := 0
	for _, stage := range p.Stages {
		longest = max(longest, len(stage.Code))
	}
	return &Step{
		Items: make([]int, p.N), Costs: make([]float64, p.N),
		program: p, slots: make([]float64, longest*p.N),
		pulls: make([]float64, p.N), pushes: make([]float64, p.N),
	}
}

// Run puts each of the items into a position, after a state with the given registers. It gives no lane
// to those that the placements and the links forbid. It knows nothing of the set, so of Needs and Cuts.
func (s *Step) Run(position int, registers []float64, items []int) {
	stage, n := s.program.Stages[position], s.program.N
	lanes, costs := s.Items[:len(items)], s.Costs[:len(items)]
	for i, item := range items {
		costs[i] = stage.Place[item]
	}
	for _, link := range stage.Links {
		row := link.Costs[int(registers[link.Register])*n:][:n]
		for i, item := range items {
			costs[i] += row[item]
		}
	}
	count := 0
	for i, item := range items {
		if costs[i] <= math.MaxFloat64 {
			lanes[count], costs[count] = item, costs[i]
			count++
		}
	}
	s.stage, s.Items, s.Costs = stage, lanes[:count], costs[:count]
	for slot := range stage.Code {
		s.execute(&stage.Code[slot], registers, s.Slot(slot))
	}
	for _, cost := range stage.Costs {
		for lane, x := range s.Slot(cost.Slot) {
			costs[lane] += cost.Weight * x
		}
	}
	for _, check := range stage.Checks {
		for lane, x := range s.Slot(check.Slot) {
			if x < check.Low || x > check.High {
				costs[lane] = math.Inf(1)
			}
		}
	}
}

// Slot returns the result of an instruction in each lane.
func (s *Step) Slot(slot int) []float64 { return s.slots[slot*s.program.N:][:len(s.Items)] }

// Register returns one register of the state that a lane leads to.
func (s *Step) Register(lane, register int) float64 {
	return s.slots[s.stage.Out.Slots[register]*s.program.N+lane]
}

// Registers writes all of them.
func (s *Step) Registers(lane int, registers []float64) {
	for register, slot := range s.stage.Out.Slots {
		registers[register] = s.slots[slot*s.program.N+lane]
	}
}

func (s *Step) execute(in *Instruction, registers, out []float64) {
	switch in.Op {
	case Constant:
		fill(out, in.Number)
	case Load:
		fill(out, registers[in.A])
	case OfItem:
		gather(out, in.Table, s.Items)
	case OfEarlier:
		fill(out, in.Table[int(registers[in.A])])
	case OfPair:
		gather(out, in.Table[int(registers[in.A])*s.program.N:], s.Items)
	case Apply:
		s.apply(in, out)
	default:
		combine(in, out, s.Slot(in.A), s.Slot(in.B))
	}
}

func fill(out []float64, x float64) {
	for lane := range out {
		out[lane] = x
	}
}

func gather(out, table []float64, items []int) {
	for lane, item := range items[:len(out)] {
		out[lane] = table[item]
	}
}

func combine(in *Instruction, out, a, b []float64) {
	a, b = a[:len(out)], b[:len(out)]
	switch in.Op {
	case Add:
		weight := in.Number
		for lane := range out {
			out[lane] = a[lane] + weight*b[lane]
		}
	case Multiply:
		for lane := range out {
			out[lane] = a[lane] * b[lane]
		}
	case Least:
		for lane := range out {
			out[lane] = min(a[lane], b[lane])
		}
	case Greatest:
		for lane := range out {
			out[lane] = max(a[lane], b[lane])
		}
	}
}

func (s *Step) apply(in *Instruction, out []float64) {
	if s.values == nil {
		s.values = make([]float64, s.program.nodes)
	}
	for lane := range out {
		for i, input := range in.inputs {
			s.values[input.ID] = s.slots[in.args[i]*s.program.N+lane]
		}
		out[lane] = in.node.Apply(s.values)
	}
}
