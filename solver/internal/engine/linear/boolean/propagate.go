package boolean

import (
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search/branch"
)

// A propagator keeps the room that a partial point leaves in each knapsack, and rules out the
// items that no longer fit.
type propagator struct {
	*Program
	room    []int64
	counted []literal // the start of the point's trail, whose weights have left room
	marks   []int     // for each depth, the length of counted in the last node there
}

func newPropagator(p *Program) *propagator {
	g := &propagator{Program: p, room: make([]int64, len(p.knapsacks)), counted: make([]literal, 0, p.n)}
	for i, k := range p.knapsacks {
		g.room[i] = k.capacity
	}
	return g
}

// Tighten implements [branch.Relaxation].
func (g *propagator) Tighten(node *branch.Node) {
	g.marks = append(g.marks[:node.Depth], 0)
	if node.Depth > 0 {
		g.undo(g.marks[node.Depth-1])
	} else if !g.restart(node.Partial) {
		node.Close()
		return
	}
	g.resume(node)
}

// resume takes in what has been fixed since Tighten, and reports whether the node is still open.
func (g *propagator) resume(node *branch.Node) bool {
	if !g.propagate(node.Partial) {
		node.Close()
	}
	g.marks[node.Depth] = len(g.counted)
	return !node.Closed()
}

// restart forgets the trail, and rules out the items that fit in no case.
func (g *propagator) restart(p *model.Partial) bool {
	g.undo(0)
	for i := range g.knapsacks {
		g.exclude(p, i)
	}
	return !g.infeasible
}

// propagate counts the rest of the trail as it grows. It stops, with false, at a literal that
// overfills a knapsack.
func (g *propagator) propagate(p *model.Partial) bool {
	fits := true
	for fits && len(g.counted) < len(p.Trail) {
		j := p.Trail[len(g.counted)]
		l := literalOf(j, p.Point[j])
		g.counted = append(g.counted, l)
		for _, u := range g.uses[l] {
			g.room[u.knapsack] -= u.weight
			if g.room[u.knapsack] < 0 {
				fits = false
			} else if fits {
				g.exclude(p, u.knapsack)
			}
		}
	}
	return fits
}

func (g *propagator) exclude(p *model.Partial, i int) {
	room := g.room[i]
	for _, it := range g.knapsacks[i].items {
		if it.weight <= room {
			return
		}
		if j := it.literal.position(); p.Point[j] == model.Free {
			p.Place(j, it.literal.not().rank())
		}
	}
}

func (g *propagator) undo(length int) {
	for _, l := range g.counted[length:] {
		for _, u := range g.uses[l] {
			g.room[u.knapsack] += u.weight
		}
	}
	g.counted = g.counted[:length]
}

// firstFree adds to propagation a split on the first free position, in constant time on average.
type firstFree struct {
	*propagator
	splits []int // by depth
}

// Tighten implements [branch.Relaxation].
func (f *firstFree) Tighten(node *branch.Node) {
	f.propagator.Tighten(node)
	if node.Closed() || node.Open() == 0 {
		return
	}
	j := 0
	if node.Depth > 0 {
		j = f.splits[node.Depth-1]
	}
	j += slices.Index(node.Point[j:], model.Free)
	f.splits = append(f.splits[:node.Depth], j)
	node.SplitFully(j)
}
