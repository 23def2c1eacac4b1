package general

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/permopt/permopt/solver/internal/engine/general/matrix"
	"github.com/permopt/permopt/solver/internal/model/graph"
	"github.com/permopt/permopt/solver/internal/model/shape"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// A relaxation narrows and bounds the nodes of one thread.
type relaxation struct {
	*problem
	open      domains
	ranges    []graph.Range // by ID: what each node of the program can be
	wanted    []graph.Range // by ID: what it must be
	bounds    bounder
	programme *matrix.Programme
	random    *rand.Rand // orders the children, if not nil
}

// Narrowing is repeated while it removes anything, this often at most.
const mostRounds = 3

func newRelaxation(p *problem) *relaxation {
	r := &relaxation{problem: p}
	if p.forbidden != nil {
		r.open, r.bounds = newDomains(p), newBounder(p)
		r.ranges, r.wanted = make([]graph.Range, len(p.grids)), make([]graph.Range, len(p.grids))
	}
	return r
}

// Tighten implements [branch.Relaxation].
func (r *relaxation) Tighten(node *branch.Node) {
	if r.forbidden == nil {
		return
	}
	r.open.enter(node)
	defer r.open.leave()
	if r.matrix != nil && node.Depth == 0 {
		r.applyRoot(node)
	}
	for round := 1; !node.Closed() && r.open.list() && node.Open() > 0; round++ {
		r.enclose()
		r.bound(node)
		if !node.Closed() && round < mostRounds {
			r.revisePairs()
			r.narrow(node)
		}
		if node.Closed() || node.Run.Stopped() {
			return
		}
		if !r.open.changed || round == mostRounds {
			r.split(node)
			return
		}
	}
}

// differ reports whether two atoms never have the same value, unless that is being left out.
func (r *relaxation) differ(n *graph.Node) bool {
	return n.Atoms[0].Op == n.Atoms[1].Op && r.Distinct()
}

// clash reports whether two atoms that differ cannot have these values.
func (r *relaxation) clash(n *graph.Node, a, b int) bool {
	return a == b && r.differ(n) && (n.Atoms[0].Op == graph.Rank || a < r.N)
}

// revisePairs makes the rules of two atoms arc consistent.
func (r *relaxation) revisePairs() {
	for i := range r.rules.Pairs {
		rule := &r.rules.Pairs[i]
		r.revise(rule.Node, rule.Grid, rule.Within)
	}
}

// revise removes the values of a node's atoms at which it cannot be within limits.
func (r *relaxation) revise(n *graph.Node, grid *graph.Grid, within graph.Range) {
	if r.open.Run.Stopped() { // one pass over many rules can take minutes
		return
	}
	rule := shape.Rule{Within: within}
	rows := r.open.choices(n.Atoms[0])
	if n.Atoms[1] == nil {
		for _, a := range rows {
			if !rule.Allows(grid.Values[a]) {
				r.open.remove(n.Atoms[0], a)
			}
		}
		return
	}
	columns, looks := r.open.choices(n.Atoms[1]), 0
	supports := func(a, b int) bool {
		looks++
		return rule.Allows(grid.At(a, b)) && !r.clash(n, a, b)
	}
	for _, a := range rows {
		if !slices.ContainsFunc(columns, func(b int) bool { return supports(a, b) }) {
			r.open.remove(n.Atoms[0], a)
		}
	}
	for _, b := range columns {
		if !slices.ContainsFunc(rows, func(a int) bool { return supports(a, b) }) {
			r.open.remove(n.Atoms[1], b)
		}
	}
	r.open.Effort.Note(3 * looks)
}

// enclose computes the range of each node of the program.
func (r *relaxation) enclose() {
	r.open.Effort.Note(r.steps)
	budget := scanBudget
	for _, n := range r.program {
		if grid := r.grids[n.ID]; grid != nil {
			r.ranges[n.ID] = r.scan(n, grid, &budget)
		} else if n.Op != graph.List {
			r.ranges[n.ID] = n.Enclose(r.ranges)
		}
	}
	r.open.Effort.Note(2 * (scanBudget - budget))
}

// scan returns the range of a node over what its atoms can take.
func (r *relaxation) scan(n *graph.Node, grid *graph.Grid, budget *int) graph.Range {
	rows, columns := r.open.choices(n.Atoms[0]), []int{0}
	if n.Atoms[1] != nil {
		columns = r.open.choices(n.Atoms[1])
	}
	if len(rows) > 1 && len(columns) > 1 {
		if len(rows)*len(columns) > *budget {
			return graph.Range{Low: n.Low, High: n.High}
		}
		*budget -= len(rows) * len(columns)
	}
	low, high := math.Inf(1), math.Inf(-1)
	for _, a := range rows {
		values := grid.Values[a*grid.Columns:]
		for _, b := range columns {
			if a != b || n.Atoms[1] == nil || !r.clash(n, a, b) {
				low, high = min(low, values[b]), max(high, values[b])
			}
		}
	}
	if low > high { // two atoms have only the same value left
		r.open.Close()
		return graph.Range{Low: n.Low, High: n.High}
	}
	return graph.Range{Low: low, High: high}
}
