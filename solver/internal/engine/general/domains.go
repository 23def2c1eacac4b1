package general

import (
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/graph"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// domains are the placements that are still open at a node. A rank's places are the columns of the same
// table, with one more row for being left out.
type domains struct {
	*branch.Node
	ranks   int
	full    bool
	closed  []bool // by position·ranks + rank
	trail   []int  // the cells that were closed, oldest first
	marks   []int  // by depth, the length of the trail when the node there was split
	changed bool

	// The values that each atom can take, as of the last call of list.
	ranksOf, placesOf [][]int
}

func newDomains(p *problem) domains {
	k := len(p.Values)
	d := domains{ranks: k, full: p.graph.Full, closed: append(slices.Clone(p.forbidden), make([]bool, k)...), ranksOf: make([][]int, p.N)}
	if p.Distinct() {
		d.placesOf = make([][]int, k)
	}
	for _, rule := range p.rules.Singles {
		if atom := rule.Atoms[0]; atom.Op == graph.Place && !d.full && !rule.Allows(rule.Grid.Values[p.N]) {
			d.closed[p.N*k+atom.Index] = true
		}
	}
	return d
}

// enter goes back to the state of the node's parent.
func (d *domains) enter(node *branch.Node) {
	d.Node, d.marks = node, d.marks[:node.Depth]
	kept := 0
	if node.Depth > 0 {
		kept = d.marks[node.Depth-1]
	}
	for _, cell := range d.trail[kept:] {
		d.closed[cell] = false
	}
	d.trail = d.trail[:kept]
}

// leave keeps the state for the node's children.
func (d *domains) leave() { d.marks = append(d.marks, len(d.trail)) }

// choices returns the values that an atom can take, ascending. Some may have been removed since.
func (d *domains) choices(atom *graph.Node) []int {
	if atom.Op == graph.Rank {
		return d.ranksOf[atom.Index]
	}
	return d.placesOf[atom.Index]
}

// remove records that no wanted point gives an atom a value.
func (d *domains) remove(atom *graph.Node, choice int) {
	if atom.Op == graph.Rank {
		d.forbid(atom.Index, choice)
	} else {
		d.forbid(choice, atom.Index)
	}
}

func (d *domains) forbid(position, rank int) {
	if cell := position*d.ranks + rank; !d.closed[cell] {
		d.closed[cell], d.trail, d.changed = true, append(d.trail, cell), true
	}
}

// list applies "all different": it lists what each atom can take, and fills a position that has one
// rank left or is the last for a rank that must be placed. It reports whether the node stays open.
func (d *domains) list() bool {
	for filled := -1; filled < len(d.Trail); {
		filled = len(d.Trail)
		d.Effort.Note(2 * (d.N + d.Open()*d.ranks))
		if !d.listRanks() || !d.listPlaces() || d.Run.Stopped() {
			return false
		}
	}
	d.changed = false
	return true
}

func (d *domains) listRanks() bool {
	for i, own := range d.Point {
		closed, ranks := d.closed[i*d.ranks:][:d.ranks], d.ranksOf[i][:0]
		if own != model.Free && !closed[own] {
			ranks = append(ranks, own)
		}
		for rank := 0; own == model.Free && rank < len(closed); rank++ {
			if !closed[rank] && d.Allows(i, rank) {
				ranks = append(ranks, rank)
			}
		}
		d.ranksOf[i] = ranks
		if len(ranks) == 0 || own == model.Free && len(ranks) == 1 && !d.Fix(i, ranks[0]) {
			d.Close()
			return false
		}
	}
	return true
}

func (d *domains) listPlaces() bool {
	if d.placesOf == nil {
		return true
	}
	for rank := range d.placesOf {
		d.placesOf[rank] = d.placesOf[rank][:0]
	}
	for i, ranks := range d.ranksOf {
		for _, rank := range ranks {
			d.placesOf[rank] = append(d.placesOf[rank], i)
		}
	}
	for rank, places := range d.placesOf {
		placed := len(places) == 1 && d.Point[places[0]] == rank
		switch {
		case placed:
		case !d.full && !d.closed[d.N*d.ranks+rank]:
			d.placesOf[rank] = append(places, d.N)
		case len(places) == 0, len(places) == 1 && (d.Point[places[0]] != model.Free || !d.Fix(places[0], rank)):
			d.Close()
			return false
		}
	}
	return true
}
