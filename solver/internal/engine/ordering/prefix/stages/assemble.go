package stages

import (
	"maps"
	"slices"

	"github.com/permopt/permopt/solver/internal/model/graph"
)

// assemble writes the stages, and reports whether the model is a sequence with a small state. Unless
// the objective is sharp, totals that rounding can tell apart must not be taken as equal.
func (c *compiler) assemble() bool {
	f := &flow{compiler: c, values: map[*graph.Node]*value{}, items: make([]*value, c.N)}
	if !f.gather() {
		return false
	}
	f.findTrends()
	f.findOutlooks()
	own := make([][]*value, c.N)
	for _, v := range f.computed {
		own[v.stage] = append(own[v.stage], v)
		if v.lastRead > v.stage && (v.node.Error == 0 || c.Sharp && v.node.Sharp()) && !c.stopped() {
			v.total = f.totalOf(v)
		}
	}
	a := assembler{flow: f, classes: map[string][]float64{}, transposes: map[*float64][]float64{}}
	carries := make([]bool, c.N) // whether a stage leaves more than partial sums
	for p, stage := range c.Stages {
		born := own[p]
		if f.items[p] != nil {
			born = append(slices.Clip(born), f.items[p])
		}
		live := liveAfter(p, a.live, born)
		if len(live) > mostRegisters || c.stopped() {
			return false
		}
		a.write(p, own[p], live)
		if stage.Out.Equal > mostEqual {
			return false
		}
		carries[p] = slices.ContainsFunc(live, f.isSequential)
		stage.Repeats = p > 0 && stage.equals(c.Stages[p-1])
	}
	c.nodes = c.graph.Size()
	return isUnbroken(carries) || c.Cuts.HasDistances()
}

// isUnbroken reports whether half the stages carry something, in one run or two. More runs are groups,
// whose order does not matter.
func isUnbroken(carries []bool) bool {
	count, runs := 0, 0
	for p, carried := range carries {
		if carried {
			count++
		}
		if carried && (p == 0 || !carries[p-1]) {
			runs++
		}
	}
	return 2*count >= len(carries)-1 && runs <= 2
}

// isSequential reports whether a register is more than a part of one long sum or maximum of singles,
// for which an assignment problem is the better tool.
func (f *flow) isSequential(v *value) bool {
	return v.isItem || !f.partial[v.node] || v.readers > 1+v.checks
}

// gather finds all that the stages read.
func (f *flow) gather() bool {
	for p, stage := range f.Stages {
		for _, earlier := range slices.Sorted(maps.Keys(f.links.pieces[p])) {
			costs := f.links.merge(f.links.pieces[p][earlier])
			if costs == nil || len(stage.Links) > mostEqual {
				return false
			}
			if !f.isKnown(earlier, p) {
				stage.Links = append(stage.Links, Link{Distance: p - earlier, Costs: costs})
				f.remember(earlier, read{p, matrix{cells: costs, n: f.N}})
				continue
			}
			for item, cost := range costs[f.fixedItem(earlier)*f.N:][:f.N] {
				stage.Place[item] += cost
			}
		}
		for _, t := range f.costs[p] {
			if !f.need(t.Node, p) {
				return false
			}
		}
		for _, rule := range f.rules[p] {
			if !f.need(rule.Node, p) {
				return false
			}
			f.values[rule.Node].checks++
		}
	}
	return true
}

func (s *Stage) equals(t *Stage) bool {
	sameLink := func(a, b Link) bool { return a.Register == b.Register && sameTable(a.Costs, b.Costs) }
	sameInstruction := func(a, b Instruction) bool {
		return a.Op == b.Op && a.A == b.A && a.B == b.B && a.Number == b.Number && a.node == b.node && sameTable(a.Table, b.Table)
	}
	return slices.EqualFunc(s.Code, t.Code, sameInstruction) && slices.EqualFunc(s.Links, t.Links, sameLink) &&
		slices.Equal(s.Place, t.Place) && slices.Equal(s.Costs, t.Costs) && slices.Equal(s.Checks, t.Checks) &&
		slices.Equal(s.Out.Slots, t.Out.Slots)
}

func sameTable(a, b []float64) bool { return len(a) == len(b) && (len(a) == 0 || &a[0] == &b[0]) }
