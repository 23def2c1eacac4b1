package stages

import (
	"cmp"
	"slices"

	"github.com/permopt/permopt/solver/internal/model/graph"
)

// A state has at most so many registers, and so many of them that must match. With more, states are
// too seldom equal to be worth a table.
const mostRegisters, mostEqual = 128, 4

// A value is a node that the code computes, or an item that it remembers.
type value struct {
	node     *graph.Node
	isItem   bool
	grid     *graph.Grid // if it is looked up
	stage    int
	lastRead int
	readers  int
	checks   int // those of its readers that are rules
	trend    trend
	reads    []read // of an item

	total *Total
	// The last stage's costs pass their floor by at least outlookWeight·value + outlookOffset.
	outlookWeight, outlookOffset float64
}

// A read is a stage's use of a row of a matrix.
type read struct {
	stage int
	rows  matrix
}

// A flow is the values of a programme, and where they are read.
type flow struct {
	*compiler
	values   map[*graph.Node]*value
	computed []*value // each after its arguments
	items    []*value // by position; nil if not remembered
}

// inputs returns the nodes whose values a node is computed from.
func inputs(n *graph.Node) []*graph.Node {
	if n.Op == graph.Select {
		return append(slices.Clip(n.Args[0].Args), n.Args[1])
	}
	return n.Args
}

// need records that a stage reads a node, and reports whether it can be computed.
func (f *flow) need(n *graph.Node, stage int) bool {
	if v := f.values[n]; v != nil {
		v.lastRead = max(v.lastRead, stage)
		v.readers++
		return true
	}
	v := &value{node: n, stage: f.stageOf(n), lastRead: stage, readers: 1}
	f.values[n] = v
	// The early entries of a series have two atoms, and are computed like the later ones.
	isSeries := n.Op == graph.Sum || n.Op == graph.Max || n.Op == graph.Min
	switch {
	case v.stage < 0:
		return true
	case n.AtomCount() == 1 || n.AtomCount() == 2 && !isSeries:
		v.grid = f.graph.Tabulate(n)
		if v.grid == nil {
			return false
		}
		if n.AtomCount() == 2 {
			earlier, rows := f.rowsOf(v)
			f.remember(earlier, read{v.stage, rows})
		}
	case mayDoubt(n):
		return false
	default:
		for _, arg := range inputs(n) {
			if !f.need(arg, v.stage) {
				return false
			}
		}
	}
	f.computed = append(f.computed, v)
	return true
}

// mayDoubt reports whether rounding could make a node jump the wrong way.
func mayDoubt(n *graph.Node) bool {
	jumps := n.Op == graph.Floor || n.Op == graph.AtMostZero || n.Op == graph.IsZero
	return jumps && !n.Args[0].Sharp() && n.Args[0].Error > 0
}

// rowsOf returns the earlier position of a value of two, and its grid with a row for each item there.
func (f *flow) rowsOf(v *value) (earlier int, rows matrix) {
	a, b := v.node.Atoms[0].Index, v.node.Atoms[1].Index
	return min(a, b), matrix{v.grid.Values, f.N, a > b}
}

// isKnown reports whether a stage can take an earlier item as a constant, and save its register.
func (f *flow) isKnown(position, stage int) bool {
	return stage-position > 1 && f.fixedItem(position) >= 0
}

func (f *flow) remember(position int, r read) {
	if f.isKnown(position, r.stage) {
		return
	}
	if f.items[position] == nil {
		f.items[position] = &value{isItem: true, stage: position, trend: unknown}
	}
	v := f.items[position]
	v.lastRead, v.reads = max(v.lastRead, r.stage), append(v.reads, r)
}

// totalOf returns the weights of a value that follows from the set placed up to its stage, or nil.
func (f *flow) totalOf(v *value) *Total {
	if v.node.Op != graph.Sum && v.stage > 0 {
		return nil
	}
	// Most are the total before, plus this stage's weight.
	if args := v.node.Args; v.stage > 0 && len(args) == 2 && v.node.Weights[0] == 1 && v.node.Weights[1] == 1 && v.grid == nil {
		before, own := f.values[args[0]], f.values[args[1]]
		if before.stage == v.stage {
			before, own = own, before
		}
		if before.total != nil && before.stage == v.stage-1 && own.node.AtomCount() == 1 && slices.Equal(own.grid.Values, before.total.Weights) {
			return &Total{before.total.Constant + v.node.Constant, before.total.Weights, v.trend.sign()}
		}
	}
	spoils := func(arg *graph.Node) bool {
		input := f.values[arg]
		return arg.AtomCount() > 1 && (arg.Op != graph.Sum || input.stage < v.stage && input.total == nil)
	}
	if v.stage > 0 && slices.ContainsFunc(v.node.Args, spoils) {
		return nil
	}
	constant, weights := f.additive(v.node, v.stage+1)
	if weights == nil || slices.ContainsFunc(weights, func(w []float64) bool { return !slices.Equal(w, weights[0]) }) {
		return nil
	}
	return &Total{constant, slices.Clone(weights[0]), v.trend.sign()}
}

// A kind sorts the registers of a state.
type kind int

const (
	equalKind kind = iota
	orderedKind
	impliedKind
)

// kindAfter returns how states compare in a value after a stage.
func (v *value) kindAfter(stage int) kind {
	switch {
	case v.total != nil && v.stage == stage:
		return impliedKind
	case v.trend == unknown:
		return equalKind
	}
	return orderedKind
}

// liveAfter returns the registers after a stage, given those before it and the stage's own values.
func liveAfter(stage int, before, own []*value) []*value {
	live := slices.DeleteFunc(slices.Concat(before, own), func(v *value) bool { return v.lastRead <= stage })
	slices.SortFunc(live, func(a, b *value) int {
		return cmp.Or(cmp.Compare(a.kindAfter(stage), b.kindAfter(stage)), byAge(a, b))
	})
	return live
}

// byAge puts the items first, from the last on, and then the nodes as they were made.
func byAge(a, b *value) int {
	age := func(v *value) int {
		if v.isItem {
			return -1 - v.stage
		}
		return v.node.ID
	}
	return cmp.Compare(age(a), age(b))
}
