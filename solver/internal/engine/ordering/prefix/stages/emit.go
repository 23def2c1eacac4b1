package stages

import (
	"fmt"
	"slices"

	"github.com/permopt/permopt/solver/internal/model/graph"
)

// An assembler writes the code of one stage after another.
type assembler struct {
	*flow
	position int
	stage    *Stage
	live     []*value // the registers before the stage
	slots    map[*value]int

	classes    map[string][]float64
	transposes map[*float64][]float64
}

// write computes a stage's own values, and leaves the given registers.
func (a *assembler) write(position int, own, live []*value) {
	stage := a.Stages[position]
	a.position, a.stage, a.slots = position, stage, map[*value]int{}
	for i, link := range stage.Links {
		stage.Links[i].Register = slices.Index(a.live, a.items[position-link.Distance])
	}
	for _, v := range own {
		a.slots[v] = a.compute(v)
	}
	for _, t := range a.costs[position] {
		stage.Costs = append(stage.Costs, Cost{a.slotOf(t.Node), t.Weight})
	}
	for _, rule := range a.rules[position] {
		stage.Checks = append(stage.Checks, Check{a.slotOf(rule.Node), rule.Within.Low, rule.Within.High})
	}
	stage.Out.Last = slices.Index(live, a.items[position])
	written := slices.SortedFunc(slices.Values(live), byAge)
	for register, v := range live {
		stage.Out.Series = append(stage.Out.Series, slices.Index(written, v))
		a.keep(register, v)
	}
	a.live = live
}

func (a *assembler) keep(register int, v *value) {
	out := &a.stage.Out
	out.Highs = append(out.Highs, float64(a.N))
	switch {
	case !v.isItem:
		out.Slots = append(out.Slots, a.slotOf(v.node))
		out.Highs[register] = v.node.High + v.node.Error
	case v.stage == a.position:
		out.Slots = append(out.Slots, a.emit(Instruction{Op: OfItem, Table: a.classesOf(v)}))
	default:
		out.Slots = append(out.Slots, a.emit(Instruction{Op: OfEarlier, A: slices.Index(a.live, v), Table: a.classesOf(v)}))
	}
	switch v.kindAfter(a.position) {
	case equalKind:
		out.Equal++
		a.Diffuse = a.Diffuse || !v.isItem && v.node.Wide && (v.node.High-v.node.Low)*float64(max(v.node.Per, 1)) > float64(a.N)
	case orderedKind:
		out.Signs = append(out.Signs, v.trend.sign())
	case impliedKind:
		out.Totals = append(out.Totals, *v.total)
	}
	if v.outlookWeight > 0 {
		out.Outlooks = append(out.Outlooks, Outlook{register, v.outlookWeight, v.outlookOffset})
	}
}

// classesOf maps each item to the first that has the same rows in all the matrices still to be read.
// Where only the artist of the song before last matters, states then differ only in that.
func (a *assembler) classesOf(v *value) []float64 {
	var matrices []matrix
	var key []byte
	for _, r := range v.reads {
		if r.stage > a.position {
			matrices, key = append(matrices, r.rows), fmt.Appendf(key, "%p%t", r.rows.cells, r.rows.transposed)
		}
	}
	if classes := a.classes[string(key)]; classes != nil {
		return classes
	}
	classes, sizes := make([]float64, a.N), make([]int, a.N)
	for item := range classes {
		first := 0
		for first < item && (sizes[first] == 0 || !sameRows(matrices, first, item)) {
			first++
		}
		classes[item] = float64(first)
		sizes[first]++
	}
	a.classes[string(key)] = classes
	return classes
}

func sameRows(matrices []matrix, a, b int) bool {
	for _, m := range matrices {
		for column := range m.n {
			if m.at(a, column) != m.at(b, column) {
				return false
			}
		}
	}
	return true
}

func (a *assembler) emit(in Instruction) (slot int) {
	a.stage.Code = append(a.stage.Code, in)
	return len(a.stage.Code) - 1
}

// slotOf returns where the stage has a node's value, and loads it if it is a register or a constant.
func (a *assembler) slotOf(n *graph.Node) int {
	v := a.values[n]
	slot, known := a.slots[v]
	switch {
	case known:
	case v.stage < 0:
		at := a.graph.At(nil)
		slot = a.emit(Instruction{Op: Constant, Number: at.Float(n)})
		at.Release()
	default:
		slot = a.emit(Instruction{Op: Load, A: slices.Index(a.live, v)})
	}
	a.slots[v] = slot
	return slot
}

func (a *assembler) compute(v *value) (slot int) {
	n := v.node
	switch {
	case v.grid != nil:
		return a.lookUp(v)
	case n.Op == graph.Sum:
		return a.sum(n)
	}
	var args []int
	for _, arg := range inputs(n) {
		args = append(args, a.slotOf(arg))
	}
	op, isPlain := map[graph.Op]Op{graph.Product: Multiply, graph.Min: Least, graph.Max: Greatest}[n.Op]
	if !isPlain {
		return a.emit(Instruction{Op: Apply, node: n, inputs: inputs(n), args: args})
	}
	slot = args[0]
	for _, arg := range args[1:] {
		slot = a.emit(Instruction{Op: op, A: slot, B: arg})
	}
	return slot
}

func (a *assembler) lookUp(v *value) (slot int) {
	if v.node.AtomCount() == 1 {
		return a.emit(Instruction{Op: OfItem, Table: v.grid.Values})
	}
	earlier, rows := a.rowsOf(v)
	cells := rows.cells
	if rows.transposed {
		if a.transposes[&cells[0]] == nil {
			a.transposes[&cells[0]] = sumOf([]piece{{rows, 1}})
		}
		cells = a.transposes[&cells[0]]
	}
	if a.isKnown(earlier, a.position) {
		return a.emit(Instruction{Op: OfItem, Table: cells[a.fixedItem(earlier)*a.N:][:a.N]})
	}
	return a.emit(Instruction{Op: OfPair, A: slices.Index(a.live, a.items[earlier]), Table: cells})
}

// sum starts from a term of weight 1 where there is one, which saves an instruction.
func (a *assembler) sum(n *graph.Node) (slot int) {
	first := slices.Index(n.Weights, 1)
	if first < 0 {
		slot = a.emit(Instruction{Op: Constant, Number: n.Constant})
	} else {
		slot = a.slotOf(n.Args[first])
	}
	for i, arg := range n.Args {
		if i != first {
			slot = a.emit(Instruction{Op: Add, A: slot, B: a.slotOf(arg), Number: n.Weights[i]})
		}
	}
	if first >= 0 && n.Constant != 0 {
		slot = a.emit(Instruction{Op: Add, A: slot, B: a.emit(Instruction{Op: Constant, Number: n.Constant}), Number: 1})
	}
	return slot
}
