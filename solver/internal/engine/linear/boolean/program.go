// Package boolean searches linear models over Booleans and spins. Both become a 0-1 [Program] in
// the ranks, whose rows are knapsacks with integer weights, so that propagation and cuts are exact.
//
// [Minimize] is the whole search. Its [Program.Relaxation] bounds a node by the dual simplex, or by subgradient steps where
// a dense tableau would be too large. [Program.Prepare] adds cuts and finds a first point.
package boolean

import (
	"math"

	"github.com/permopt/permopt/solver/internal/lp"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// A Program is the linear part of a model over Booleans or spins: every feasible point meets its
// rows. It does not change after Prepare, so threads share it.
type Program struct {
	run        *search.Run
	n          int
	knapsacks  []knapsack
	origins    []int    // the constraint of each knapsack; cuts come last, and have none
	uses       [][]use  // for each literal, the knapsacks that hold it
	rows       []lp.Row // the same for the simplex, with the two sides of a range in one row
	entries    int      // in all knapsacks
	infeasible bool

	// The objective is at least offset + cost·rank. Cost is nil unless it is linear and varies.
	cost   []float64
	offset float64

	// What Prepare learnt at the root, if it got so far.
	bound       float64
	x, reduced  []float64
	solved      *lp.Snapshot
	multipliers []float64 // of the knapsacks, if the tableau is too large
}

// A use is the weight of a literal in a knapsack.
type use struct {
	knapsack int
	weight   int64
}

// Compile returns the program of a model over Booleans or spins. It leaves out constraints and an
// objective that are not linear, and whatever it has not reached when the run stops.
func Compile(run *search.Run, m *model.Model) *Program {
	p := &Program{run: run, n: m.N}
	if e := m.Objective(); e.IsLinear() && len(e.Float.Linear) > 0 {
		p.cost, p.offset = make([]float64, m.N), e.Float.Constant-e.Noise
		for _, entry := range e.Float.Linear {
			p.cost[entry.Pos] = entry.Coef * (m.Values[1] - m.Values[0])
			p.offset += entry.Coef * m.Values[0]
		}
	}
	for i, c := range m.Constraints {
		if c.IsLinear() && !run.Stopped() {
			p.addConstraint(c)
		}
		for len(p.origins) < len(p.knapsacks) {
			p.origins = append(p.origins, i)
		}
	}
	p.index()
	return p
}

func (p *Program) addConstraint(c model.Constraint) {
	var sides []knapsack
	for _, side := range knapsacksOf(c) {
		p.infeasible = p.infeasible || side.capacity < 0
		if side.capacity >= 0 && side.total() > side.capacity {
			side.sort()
			sides = append(sides, side)
		}
	}
	if len(sides) == 2 && c.Exact() {
		row := sides[0].row()
		row.Lo = -sides[1].row().Hi
		p.infeasible = p.infeasible || row.Lo > row.Hi
		p.rows, p.knapsacks = append(p.rows, row), append(p.knapsacks, sides...)
		return
	}
	for _, side := range sides {
		side.tighten()
		p.rows, p.knapsacks = append(p.rows, side.row()), append(p.knapsacks, side)
	}
}

// index lists the uses of each literal, in one block of memory.
func (p *Program) index() {
	counts := make([]int, 2*p.n)
	p.uses, p.entries = make([][]use, 2*p.n), 0
	for _, k := range p.knapsacks {
		if p.run.Stopped() {
			break
		}
		p.entries += len(k.items)
		for _, it := range k.items {
			counts[it.literal]++
		}
	}
	block := make([]use, p.entries)
	for l, count := range counts {
		p.uses[l], block = block[:0:count], block[count:]
	}
	for i, k := range p.knapsacks {
		if p.run.Stopped() {
			p.knapsacks = p.knapsacks[:i]
			return
		}
		for _, it := range k.items {
			p.uses[it.literal] = append(p.uses[it.literal], use{i, it.weight})
		}
	}
}

// Beyond this size one pivot takes many milliseconds.
const largestTableau = 64 << 20

// tableauBytes is what one thread may spend on its tableau. Snapshots may take a few times as much.
func (p *Program) tableauBytes() int64 {
	return min(largestTableau, p.run.Memory/int64(8*p.run.Threads))
}

func (p *Program) dense() bool { return lp.Bytes(len(p.rows), p.n) <= p.tableauBytes() }

// Relaxation returns one thread's bounding, fixing and branching. It may be chained with others.
// Unless the objective is linear it raises no bound, but closes nodes that break the rows.
func (p *Program) Relaxation() branch.Relaxation {
	switch {
	case p.infeasible || p.cost == nil && (len(p.rows) <= 1 || !p.dense()):
		return &firstFree{propagator: newPropagator(p)}
	case p.dense():
		return newSimplex(p)
	}
	return newLagrangian(p)
}

// value turns a bound on cost·rank into one on the objective.
func (p *Program) value(bound float64) float64 {
	if p.cost == nil && !math.IsInf(bound, 1) {
		return math.Inf(-1)
	}
	return bound + p.offset
}

// cutoff turns a cutoff on the objective into one on cost·rank.
func (p *Program) cutoff(value float64) float64 {
	if p.cost == nil {
		return math.Inf(1)
	}
	return value - p.offset
}

// fixByCost fixes each free position whose reduced cost would take a bound past the cutoff.
func fixByCost(node *branch.Node, bound float64, reduced []float64) {
	cutoff := node.Cutoff()
	for j, d := range reduced {
		if bound+math.Abs(d) > cutoff && node.Point[j] == model.Free {
			node.Place(j, rankOf(d < 0))
		}
	}
}

func rankOf(high bool) int {
	if high {
		return 1
	}
	return 0
}
