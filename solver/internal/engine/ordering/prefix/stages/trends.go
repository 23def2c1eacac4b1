package stages

import (
	"slices"

	"github.com/permopt/permopt/solver/internal/model/graph"
)

// A trend says which way a value must move to do no harm to the objective and the rules.
type trend uint8

const (
	lessIsBetter trend = 1 << iota
	moreIsBetter
	unknown = lessIsBetter | moreIsBetter
)

func (t trend) reversed() trend { return t>>1 | t&1<<1 }

func (t trend) sign() float64 { return [...]float64{0, 1, -1, 0}[t] }

// findTrends passes the trends from the costs and the rules down to all that they are computed from.
func (f *flow) findTrends() {
	for p := range f.N {
		for _, t := range f.costs[p] {
			f.values[t.Node].trend |= scaled(lessIsBetter, t.Weight)
		}
		for _, rule := range f.rules[p] {
			if rule.Within.High <= rule.High+rule.Error {
				f.values[rule.Node].trend |= lessIsBetter
			}
			if rule.Within.Low >= rule.Low-rule.Error {
				f.values[rule.Node].trend |= moreIsBetter
			}
		}
	}
	for _, v := range slices.Backward(f.computed) {
		if v.grid != nil {
			continue
		}
		for i, arg := range inputs(v.node) {
			f.values[arg].trend |= f.trendOfInput(v.node, i, v.trend)
		}
	}
}

func scaled(t trend, factor float64) trend {
	if factor < 0 {
		return t.reversed()
	}
	return t
}

func (f *flow) trendOfInput(n *graph.Node, i int, t trend) trend {
	switch {
	case n.Op == graph.Sum:
		return scaled(t, n.Weights[i])
	case n.Op == graph.Min, n.Op == graph.Max, n.Op == graph.Floor, n.Op == graph.Select && i < len(n.Args[0].Args):
		return t
	case n.Op == graph.AtMostZero:
		return t.reversed()
	case n.Op == graph.Product && f.rangeOf(n.Args[1-i]).Low >= 0:
		return t
	case n.Op == graph.Product && f.rangeOf(n.Args[1-i]).High <= 0:
		return t.reversed()
	case n.Op == graph.Lookup && len(n.Args) == 1 && slices.IsSorted(n.Table.Values):
		return t
	}
	return unknown
}

// rangeOf returns a node's range, without the room for rounding where a grid tells better.
func (f *flow) rangeOf(n *graph.Node) graph.Range {
	if grid := f.values[n].grid; grid != nil && n.AtomCount() == 1 {
		return graph.Range{Low: slices.Min(grid.Values), High: slices.Max(grid.Values)}
	}
	return graph.Range{Low: n.Low, High: n.High}
}

// findOutlooks follows the last stage's widest cost back through sums and maxima, as for a makespan.
func (f *flow) findOutlooks() {
	var widest *value
	span := 0.0
	for _, t := range f.costs[f.N-1] {
		if r := t.Range(); r.High-r.Low > span && t.Weight > 0 {
			widest, span = f.values[t.Node], r.High-r.Low
			widest.outlookWeight, widest.outlookOffset = t.Weight, -r.Low
		}
	}
	for _, v := range f.computed {
		if v != widest {
			v.outlookWeight = 0
		}
	}
	for _, v := range slices.Backward(f.computed) {
		n := v.node
		if v.outlookWeight == 0 || v.grid != nil || n.Op != graph.Sum && n.Op != graph.Max {
			continue
		}
		for i, arg := range n.Args {
			weight, offset := v.outlookWeight, v.outlookOffset
			if n.Op == graph.Sum {
				weight, offset = weight*n.Weights[i], offset+weight*othersOf(n, i).Low
			}
			input := f.values[arg]
			if weight > 0 && (input.outlookWeight == 0 || weight == input.outlookWeight && offset > input.outlookOffset) {
				input.outlookWeight, input.outlookOffset = weight, offset
			}
		}
	}
}
