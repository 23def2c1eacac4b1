package general

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/graph"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

var everything = graph.Range{Low: math.Inf(-1), High: math.Inf(1)}

// narrow passes what the rules and the cutoff ask of the program's nodes down to its atoms. It is the
// backward pass of HC4 (Benhamou, Goualard, Granvilliers and Puget, "Revising hull and box consistency").
func (r *relaxation) narrow(node *branch.Node) {
	for _, n := range r.program {
		r.wanted[n.ID] = everything
	}
	for _, rule := range r.rules.Rest {
		r.want(rule.Node, rule.Within.Low, rule.Within.High)
	}
	room := node.Cutoff() - r.bounds.least
	for _, t := range r.objective.Rest {
		reach := r.ranges[t.ID].Scaled(t.Weight)
		r.wantMultiple(t.Node, t.Weight, graph.Range{Low: math.Inf(-1), High: reach.Low + room + r.margin})
	}
	for _, n := range slices.Backward(r.program) {
		wanted, possible := r.wanted[n.ID], r.ranges[n.ID]
		switch {
		case n.Op == graph.List, wanted.Low <= possible.Low && possible.High <= wanted.High:
		case wanted.Low > possible.High || wanted.High < possible.Low || wanted.Low > wanted.High:
			node.Close()
			return
		case r.grids[n.ID] != nil:
			r.revise(n, r.grids[n.ID], wanted)
		default:
			r.passDown(n, graph.Range{Low: max(wanted.Low, possible.Low), High: min(wanted.High, possible.High)})
		}
	}
}

// want records limits on a node's true value. They are widened by its rounding, and a few times more for
// that of the ranges and the limits themselves.
func (r *relaxation) want(n *graph.Node, low, high float64) {
	w, margin := &r.wanted[n.ID], 4*n.Error
	w.Low, w.High = max(w.Low, low-margin), min(w.High, high+margin)
}

// wantMultiple records limits on a multiple of a node.
func (r *relaxation) wantMultiple(n *graph.Node, factor float64, limits graph.Range) {
	if factor == 0 { // it has underflowed
		return
	}
	limits = limits.Scaled(1 / factor)
	margin := 8 * model.Epsilon * n.Size()
	r.want(n, limits.Low-margin, limits.High+margin)
}

// passDown derives limits on the arguments of a node from limits on the node.
func (r *relaxation) passDown(n *graph.Node, wanted graph.Range) {
	low, high := wanted.Low-4*n.Error, wanted.High+4*n.Error
	switch n.Op {
	case graph.Sum:
		r.passDownSum(n, wanted)
	case graph.Min, graph.Max:
		r.passDownExtreme(n, low, high)
	case graph.Abs:
		r.want(n.Args[0], -high, high)
	case graph.Floor:
		r.want(n.Args[0], math.Ceil(low), math.Floor(high)+1)
	case graph.AtMostZero, graph.IsZero:
		r.passDownComparison(n, low > 0)
	case graph.Product:
		r.passDownProduct(n.Args[0], n.Args[1], high)
		r.passDownProduct(n.Args[1], n.Args[0], high)
	case graph.Select:
		first, last := r.ranges[n.Args[1].ID].Indices(len(n.Args[0].Args))
		if first == last {
			r.want(n.Args[0].Args[first], low, high)
		}
	}
}

func (r *relaxation) passDownSum(n *graph.Node, wanted graph.Range) {
	// The node's own range may have been cut to its static one, so it is added up again.
	total := graph.Range{Low: n.Constant, High: n.Constant}
	for i, arg := range n.Args {
		term := r.ranges[arg.ID].Scaled(n.Weights[i])
		total = graph.Range{Low: total.Low + term.Low, High: total.High + term.High}
	}
	// The limits need not be whole, so their differences round even where the sum does not.
	margin := 4*n.Error + 8*model.Epsilon*max(-total.Low, total.High)
	above, below := wanted.High-total.Low+margin, total.High-wanted.Low+margin
	for i, arg := range n.Args {
		term := r.ranges[arg.ID].Scaled(n.Weights[i])
		if term.High-term.Low > min(above, below) {
			r.wantMultiple(arg, n.Weights[i], graph.Range{Low: term.High - below, High: term.Low + above})
		}
	}
}

// passDownExtreme limits every argument on one side, and on the other the only one that can reach it.
func (r *relaxation) passDownExtreme(n *graph.Node, low, high float64) {
	var able *graph.Node
	count := 0
	for _, arg := range n.Args {
		reach := r.ranges[arg.ID]
		if n.Op == graph.Max {
			r.want(arg, math.Inf(-1), high)
		} else {
			r.want(arg, low, math.Inf(1))
		}
		if n.Op == graph.Max && reach.High >= low || n.Op == graph.Min && reach.Low <= high {
			able, count = arg, count+1
		}
	}
	if count == 1 {
		r.want(able, low, high)
	}
}

func (r *relaxation) passDownComparison(n *graph.Node, holds bool) {
	arg := n.Args[0]
	switch {
	case holds && n.Op == graph.IsZero:
		r.want(arg, 0, 0)
	case holds:
		r.want(arg, math.Inf(-1), 0)
	case n.Op == graph.AtMostZero && arg.Sharp():
		r.want(arg, 0.5/float64(arg.Per), math.Inf(1))
	}
}

// passDownProduct limits one factor where the other is surely positive, and the product is limited above.
func (r *relaxation) passDownProduct(factor, other *graph.Node, high float64) {
	if least := r.ranges[other.ID].Low - 2*other.Error; least > 0 && high >= 0 {
		r.wantMultiple(factor, least, graph.Range{Low: math.Inf(-1), High: high})
	}
}
