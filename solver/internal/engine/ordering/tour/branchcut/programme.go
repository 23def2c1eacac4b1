package branchcut

import (
	"maps"
	"slices"

	"github.com/permopt/permopt/solver/internal/engine/ordering/tour/separate"
	"github.com/permopt/permopt/solver/internal/engine/ordering/tour/simplex"
)

// A programme is the linear programme of one thread. Its columns are some of the edges, the fixed ones
// first. Its rows are the degree of each node, the problem's limits, and some cuts.
type programme struct {
	*graph
	lp       *simplex.LP
	edges    []edge
	incident [][]incidence // at each node
	cuts     []*separate.Cut
	idle     []int // for each cut, the solves since it last bound
	has      map[uint64]bool

	steps   int64 // besides those of the simplex
	inside  []bool
	counts  []float64 // for each column; all 0 between uses
	touched []int
}

type incidence struct{ column, other int }

// A value this near to 0 or 1 counts as that.
const tolerance = 1e-6

func newProgramme(g *graph) *programme {
	p := &programme{graph: g, lp: simplex.New(), has: map[uint64]bool{}, inside: make([]bool, g.nodes), incident: make([][]incidence, g.nodes)}
	for range g.nodes {
		p.lp.AddRow(nil, 2, 2)
	}
	for i, limit := range g.Limits {
		far := float64(g.nodes + 1) // no tour comes near
		within := func(x float64) float64 { return max(-far, min(x/g.limitSizes[i], far)) }
		p.lp.AddRow(nil, within(limit.Low), within(limit.High))
	}
	edges := slices.Clone(g.fixed)
	for from, near := range g.nearest {
		for _, to := range near {
			edges = append(edges, g.edgeOf(from, to))
		}
	}
	p.addEdges(edges)
	for column := range g.fixed {
		p.lp.SetBounds(column, 1, 1)
	}
	return p
}

// clone returns a copy for another thread.
func (p *programme) clone() *programme {
	c := &programme{
		graph: p.graph, lp: p.lp.Clone(), edges: slices.Clone(p.edges), incident: make([][]incidence, p.nodes),
		cuts: slices.Clone(p.cuts), idle: slices.Clone(p.idle), has: maps.Clone(p.has), inside: make([]bool, p.nodes),
	}
	c.link(0)
	return c
}

func (p *programme) firstCut() int { return p.nodes + len(p.Limits) }

// columnOf returns the column of an edge, or −1.
func (p *programme) columnOf(e edge) int {
	for _, at := range p.incident[e.u] {
		if at.other == e.v {
			return at.column
		}
	}
	return -1
}

// link enters the columns from a given one on into the lists of their nodes.
func (p *programme) link(first int) {
	for column := first; column < len(p.edges); column++ {
		e := p.edges[column]
		p.incident[e.u] = append(p.incident[e.u], incidence{column, e.v})
		p.incident[e.v] = append(p.incident[e.v], incidence{column, e.u})
		p.counts = append(p.counts[:column], 0)
	}
}

// addEdges makes columns of those that have none yet.
func (p *programme) addEdges(edges []edge) {
	var costs []float64
	for _, e := range edges {
		if p.columnOf(e) < 0 {
			p.edges, costs = append(p.edges, e), append(costs, (p.at(p.Cost, e)-p.shift)/p.scale)
			p.link(len(p.edges) - 1)
		}
	}
	if len(costs) > 0 {
		p.lp.AddColumns(costs)
		p.writeRows()
	}
}

// dropEdges removes the columns that are unwanted, and that the basis and the bounds do not need.
func (p *programme) dropEdges(unwanted func(column int) bool) {
	marked := make([]bool, len(p.edges))
	for column := range marked {
		lower, upper := p.lp.Bounds(column)
		marked[column] = lower < upper && !p.lp.Basic(column) && p.lp.Value(column) == 0 && unwanted(column)
	}
	if !slices.Contains(marked, true) {
		return
	}
	p.lp.DropColumns(marked)
	p.edges = simplex.Unmarked(p.edges, marked)
	for node := range p.incident {
		p.incident[node] = p.incident[node][:0]
	}
	p.link(0)
	p.writeRows()
}

// writeRows gives every row its entries for the current columns.
func (p *programme) writeRows() {
	entries := make([]simplex.Entry, 0, 2*len(p.edges))
	for node, incident := range p.incident {
		for _, at := range incident {
			entries = append(entries, simplex.Entry{Index: at.column, Value: 1})
		}
		p.lp.SetRow(node, entries[len(entries)-len(incident):])
	}
	for i, limit := range p.Limits {
		row := make([]simplex.Entry, 0, len(p.edges))
		for column, e := range p.edges {
			if use := p.at(limit.Use, e); use != 0 {
				row = append(row, simplex.Entry{Index: column, Value: use / p.limitSizes[i]})
			}
		}
		p.lp.SetRow(p.nodes+i, row)
	}
	for i, cut := range p.cuts {
		p.lp.SetRow(p.firstCut()+i, p.rowOf(cut))
	}
}

// rowOf counts, for each column, the sets of a cut that it leaves.
func (p *programme) rowOf(cut *separate.Cut) []simplex.Entry {
	touched := p.touched[:0]
	for _, set := range cut.Sets {
		for _, node := range set {
			p.inside[node] = true
		}
		for _, node := range set {
			for _, at := range p.incident[node] {
				if p.inside[at.other] {
					continue
				}
				if p.counts[at.column] == 0 {
					touched = append(touched, at.column)
				}
				p.counts[at.column]++
			}
			p.steps += int64(4 * len(p.incident[node]))
		}
		for _, node := range set {
			p.inside[node] = false
		}
	}
	row := make([]simplex.Entry, len(touched))
	for i, column := range touched {
		row[i], p.counts[column] = simplex.Entry{Index: column, Value: p.counts[column]}, 0
	}
	p.touched = touched
	return row
}

// addCuts makes rows of those that have none yet, and returns their number.
func (p *programme) addCuts(cuts []*separate.Cut) (added int) {
	for _, cut := range cuts {
		if p.has[cut.Key] {
			continue
		}
		p.has[cut.Key], p.cuts, p.idle = true, append(p.cuts, cut), append(p.idle, 0)
		p.lp.AddRow(p.rowOf(cut), cut.Least, cut.Least+float64(2*sizeOf(cut)))
		added++
	}
	return added
}

func sizeOf(cut *separate.Cut) (nodes int) {
	for _, set := range cut.Sets {
		nodes += len(set)
	}
	return nodes
}

// ageCuts drops the cuts that have not bound for some solves.
func (p *programme) ageCuts(patience int) {
	first := p.firstCut()
	marked := make([]bool, first+len(p.cuts))
	for i, cut := range p.cuts {
		p.idle[i]++
		if p.lp.Binds(first + i) {
			p.idle[i] = 0
		}
		if p.idle[i] > patience {
			marked[first+i] = true
			delete(p.has, cut.Key)
		}
	}
	if slices.Contains(marked, true) {
		p.lp.DropRows(marked)
		p.cuts, p.idle = simplex.Unmarked(p.cuts, marked[first:]), simplex.Unmarked(p.idle, marked[first:])
	}
}

// bindingCuts returns the cuts on which the current solution rests.
func (p *programme) bindingCuts() (cuts []*separate.Cut) {
	for i, cut := range p.cuts {
		if p.lp.Binds(p.firstCut() + i) {
			cuts = append(cuts, cut)
		}
	}
	return cuts
}

// support returns the edges of the current solution that are not 0.
func (p *programme) support() []separate.Edge {
	edges := make([]separate.Edge, 0, 2*p.nodes)
	for column, e := range p.edges {
		if x := p.lp.Value(column); x > tolerance {
			edges = append(edges, separate.Edge{U: e.u, V: e.v, X: x})
		}
	}
	return edges
}

// costOf turns an objective of the simplex into a cost, and objectiveOf does the reverse.
func (p *programme) costOf(objective float64) float64 {
	return objective*p.scale + float64(p.nodes)*p.shift
}

func (p *programme) objectiveOf(cost float64) float64 {
	return (cost - float64(p.nodes)*p.shift) / p.scale
}
