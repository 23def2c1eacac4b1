package groups

import (
	"math"
	"slices"

	"github.com/permopt/permopt/solver/internal/model/graph"
	"github.com/permopt/permopt/solver/internal/model/ratio"
	"github.com/permopt/permopt/solver/internal/model/shape"
)

// A local is a node of the model, written as a formula of one group's tallies. Like groups get the same node.
type local struct {
	node  *graph.Node // nil if there is no such formula
	owner int         // the group, or none
}

// join makes another formula an argument of this one, and reports whether one group can own both.
func (l *local) join(arg local) bool {
	if l.owner == none {
		l.owner = arg.owner
	}
	return arg.node != nil && (arg.owner == none || arg.owner == l.owner)
}

// translate returns a node as a formula of tallies.
func (r *reader) translate(n *graph.Node) local {
	if _, known := r.locals[n]; !known && !r.stopped() {
		switch {
		case n.Op == graph.Sum || n.AtomCount() < 2 && n.Op != graph.List:
			r.locals[n] = r.translateSum(n)
		case n.Op == graph.Min || n.Op == graph.Max:
			r.locals[n] = r.translateExtreme(n)
		default:
			r.locals[n] = r.translateOther(n)
		}
	}
	return r.locals[n]
}

func (r *reader) translateOther(n *graph.Node) local {
	if n.Op == graph.Select || n.Op == graph.List {
		return local{}
	}
	result, args := local{owner: none}, make([]*graph.Node, len(n.Args))
	for i, arg := range n.Args {
		translated := r.translate(arg)
		if !result.join(translated) {
			return local{}
		}
		args[i] = translated.node
	}
	f := r.formulas
	switch zero := f.Const(ratio.Ratio{}); {
	case n.Op == graph.Product:
		result.node = f.Product(args[0], args[1])
	case n.Op == graph.Abs:
		result.node = f.Abs(args[0])
	case slices.ContainsFunc(args, func(arg *graph.Node) bool { return !arg.Sharp() }): // rounding could decide
	case n.Op == graph.Floor:
		result.node = f.Floor(args[0])
	case n.Op == graph.AtMostZero:
		result.node = f.AtMost(args[0], zero)
	case n.Op == graph.IsZero:
		result.node = f.Equal(args[0], zero)
	case n.Op == graph.Lookup:
		result.node = f.Lookup(n.Table, args...)
	}
	return result
}

func (r *reader) translateSum(n *graph.Node) local {
	constant, terms := graph.Terms(n)
	result := local{owner: none}
	var singles, pairs, translated []graph.Term
	for _, t := range terms {
		if t.Node.AtomCount() == 1 {
			singles = append(singles, t)
			continue
		}
		arg := r.translate(t.Node)
		if arg.node == nil && t.Node.AtomCount() == 2 && shape.BothAre(t.Node, r.placeAtom) {
			pairs = append(pairs, t)
			continue
		}
		if !result.join(arg) {
			return local{}
		}
		translated = append(translated, graph.Term{Weight: t.Weight, Node: arg.node})
	}
	if len(singles) > 0 && !n.Sharp() {
		return local{}
	}
	var sums []local
	if len(singles) > 0 {
		sums = append(sums, r.translateSingles(singles, n.Per))
	}
	for _, alike := range shape.Alike(pairs, func(t graph.Term) *graph.Grid { return r.graph.Tabulate(t.Node) }) {
		sums = append(sums, r.translatePairs(alike))
	}
	for _, sum := range sums {
		if !result.join(sum) {
			return local{}
		}
		translated = append(translated, graph.Term{Weight: ratio.One, Node: sum.node})
	}
	result.node = r.formulas.Sum(constant, translated...)
	return result
}

func (r *reader) translateExtreme(n *graph.Node) local {
	result := local{owner: none}
	var args, singles []*graph.Node
	for _, arg := range n.Args {
		if arg.AtomCount() == 1 && arg.Atoms[0].Op == r.placeAtom {
			singles = append(singles, arg)
			continue
		}
		translated := r.translate(arg)
		if !result.join(translated) {
			return local{}
		}
		args = append(args, translated.node)
	}
	for _, alike := range shape.Alike(singles, r.graph.Tabulate) {
		extreme := r.extremeOfGroup(alike, n.Op)
		if !result.join(extreme) {
			return local{}
		}
		args = append(args, extreme.node)
	}
	if n.Op == graph.Max {
		result.node = r.formulas.Max(args...)
	} else {
		result.node = r.formulas.Min(args...)
	}
	return result
}

// extremeOfGroup takes the greatest or the least of nodes with one grid, if there is one for each place of a group.
func (r *reader) extremeOfGroup(nodes []*graph.Node, op graph.Op) local {
	first := nodes[0]
	owner, grid := r.groupOf[first.Atoms[0].Index], r.graph.Tabulate(first)
	elsewhere := func(n *graph.Node) bool { return r.groupOf[n.Atoms[0].Index] != owner }
	if grid == nil || !first.Sharp() || len(nodes) != len(r.groups[owner].seats) || slices.ContainsFunc(nodes, elsewhere) {
		return local{}
	}
	per := first.Per
	if op == graph.Min {
		per = -per
	}
	values := make([]float64, r.n)
	for item, kind := range r.kind {
		values[item] = math.Round(grid.Values[kind] * float64(per))
	}
	m := r.measureOf(values, byGreatest)
	if m == nil {
		return local{}
	}
	return local{r.formulas.Scale(m.own, ratio.One.Quo(ratio.New(per, 1))), owner}
}
